// The options of a sandbox, checked before anything is made.

import { appendFileSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { chooseDialect, defaultDialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import type { DialectName, Environment } from '../index.js';
import { checkList, wrongType } from '../runtime/arguments.js';
import { checkFolder, checkNames, checkPath, type Path } from './checks.js';
import { givenEnvironment, inheritedEnvironment, layered } from './environment.js';
import { checkGtmDist } from './hosts.js';
import { checkTimeout, DEFAULT_TIMEOUT } from './waiting.js';

export interface SandboxOptions {
  /** The folders of your routines, or on a real host a `.so` of them. The working folder is searched after them. */
  readonly routines?: readonly Path[] | undefined;
  /** The folder of a GT.M or YottaDB installation, to run on it. Default: zsocket's own M host. */
  readonly gtmDist?: string | undefined;
  /** The program that zsocket's host is to be. Default: ZSOCKET_DIALECT, or else none. Not with `gtmDist`. */
  readonly dialect?: DialectName | undefined;
  /** Added to this process's environment, of which M's own settings are left out. `gtm_chset: 'UTF-8'` makes strings text instead of bytes. */
  readonly env?: Environment | undefined;
  /** The working folder of the M processes. Default: the sandbox's own. */
  readonly cwd?: Path | undefined;
  /** A file in lcov's format, to which each M process adds the lines that it ran. Not with `gtmDist`. */
  readonly coverage?: Path | undefined;
  /** Makes `dispose()` and `reset()` reject if there was an error or a hazard that the test did not read. */
  readonly failOnErrors?: boolean | undefined;
  /** Leaves the folder after `dispose()`, with the whole report in report.txt. */
  readonly keep?: boolean | undefined;
  /** Records every device operation in the folder's trace.log, and shows the last in reports. Not with `gtmDist`. */
  readonly trace?: boolean | undefined;
  /** Seconds that a wait may take unless it is given a timeout of its own. Default: 30. */
  readonly timeout?: number | undefined;
  /** Disposes of the sandbox. */
  readonly signal?: AbortSignal | undefined;
}

export interface Settings {
  /** Whole paths, like `cwd`. */
  readonly routines: readonly string[];
  readonly cwd: string | undefined;
  /** The installation of a real host, for the character set. */
  readonly dist: string | undefined;
  readonly dialect: DialectName | undefined;
  readonly env: Environment;
  readonly utf8: boolean;
  readonly timeout: number;
  readonly failOnErrors: boolean;
  readonly keep: boolean;
  readonly trace: boolean;
}

const FLAGS = ['failOnErrors', 'keep', 'trace'] as const;
/** Why each of these options cannot go with `gtmDist`. */
const OF_OUR_HOST = {
  dialect: "it is for zsocket's host, and a real program is what it is",
  coverage: "only zsocket's host counts lines",
  trace: "only zsocket's host records its device operations",
};

export const isLibrary = (path: string): boolean =>
  path.endsWith('.so') && statSync(path, { throwIfNoEntry: false })?.isFile() === true;

export function checkSettings(options: SandboxOptions): Settings {
  checkNames(options, ['routines', 'gtmDist', 'dialect', 'env', 'cwd', 'coverage', ...FLAGS, 'timeout', 'signal']);
  const { routines = [], gtmDist, cwd, coverage, timeout = DEFAULT_TIMEOUT } = options;
  const { failOnErrors = false, keep = false, trace = false } = options;
  const isReal = gtmDist !== undefined;
  for (const name of FLAGS) {
    if (typeof (options[name] ?? false) !== 'boolean') throw wrongType(name, 'true or false', options[name]);
  }
  for (const [name, reason] of Object.entries(OF_OUR_HOST)) {
    if (isReal && options[name as keyof typeof OF_OUR_HOST])
      throw new TypeError(`${name} cannot go with gtmDist: ${reason}`);
  }
  const given = layered(inheritedEnvironment(), givenEnvironment(options.env));
  const dialect = isReal ? defaultDialect() : chooseDialect(options.dialect, given);
  const utf8 = new EnvironmentVariables(dialect, given).isUtf8Mode;
  const checked = {
    dist: isReal ? checkGtmDist(gtmDist, utf8) : undefined,
    routines: checkList('routines', routines).map((each) => checkRoutines(each, isReal)),
    cwd: cwd === undefined ? undefined : checkFolder('The cwd', cwd),
    timeout: checkTimeout(timeout),
  };
  const env = {
    ...given,
    // A real host does not start in UTF-8 mode under another locale.
    ...(isReal && utf8 && !/utf-?8/i.test(given.LC_ALL ?? '') && { LC_ALL: options.env?.LC_ALL ?? 'C.UTF-8' }),
    ...(coverage !== undefined && { ZSOCKET_COVERAGE: coverageFile(coverage) }),
    ...(options.dialect && { ZSOCKET_DIALECT: options.dialect }),
  };
  return { ...checked, dialect: dialect.name, env, utf8, failOnErrors, keep, trace };
}

function checkRoutines(given: Path, isReal: boolean): string {
  const path = checkPath('The routine folder', given);
  if (!isLibrary(path)) return checkFolder(path.endsWith('.so') ? 'The library' : 'The routine folder', path);
  if (isReal) return path;
  throw new Error(`${path} holds compiled routines, which only a real host can run: give gtmDist, or their sources`);
}

/** It is never emptied, since the other sandboxes of a suite add to it too. */
function coverageFile(given: Path): string {
  const path = checkPath('The coverage file', given);
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, '');
  return path;
}
