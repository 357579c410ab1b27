// What the processes of one sandbox share: a host, a folder, a database, routines and an environment.

import { appendFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { chooseDialect, defaultDialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import type { DialectName, Environment } from '../index.js';
import { checkList, Strings, wrongType } from '../runtime/arguments.js';
import { checkFolder, checkNames, checkPath, type Path } from './checks.js';
import { Child, type ChildOptions, type Command } from './child.js';
import { checkGtmDist, gtmHost, zsocketHost, type Host } from './hosts.js';
import { installedFile } from './installed.js';
import { ANSWER, Mailbox } from './mailbox.js';
import type { ProcessId } from './procfs.js';
import { Scratch } from './scratch.js';
import { checkSignal, checkTimeout, Deadline, DEFAULT_TIMEOUT, type Limits } from './waiting.js';

export interface SandboxOptions {
  /** The folders of your routines. Nothing is written to them. The working folder is searched after them. */
  readonly routines?: readonly Path[] | undefined;
  /** The folder of a GT.M installation, to run on it. Default: zsocket's own M host. */
  readonly gtmDist?: string | undefined;
  /** The program that zsocket's host is to be. Default: ZSOCKET_DIALECT, or else none. Not with `gtmDist`. */
  readonly dialect?: DialectName | undefined;
  /** Added to this process's environment. `gtm_chset: 'UTF-8'` makes strings text instead of bytes. */
  readonly env?: Environment | undefined;
  /** The working folder of the M processes. Default: the sandbox's own. */
  readonly cwd?: Path | undefined;
  /** A file in lcov's format, to which each M process adds the lines that it ran. Not with `gtmDist`. */
  readonly coverage?: Path | undefined;
  /** Seconds that a wait may take unless it is given a timeout of its own. Default: 30. */
  readonly timeout?: number | undefined;
  /** Disposes of the sandbox. */
  readonly signal?: AbortSignal | undefined;
}

type ProcessOptions = Partial<Omit<ChildOptions, 'cwd'>> & { readonly cwd?: Path | undefined };

/** They lead to routines and data, so those of the test's own environment must not reach a sandbox. */
const OWN_VARIABLES = /^(?:(?:gtm|ydb)_?(?:dist|routines|gbldir)|ZSOCKET_(?:TEMPORARY_)?DB)$/;

function checkEnvironment(env: Environment = {}): Environment {
  if (typeof env !== 'object' || (env as unknown) === null) throw wrongType('env', 'an object', env);
  const taken = Object.keys(env).find((name) => OWN_VARIABLES.test(name));
  if (taken)
    throw new TypeError(`env cannot set ${taken}: a sandbox has its own database, \`routines\` and \`gtmDist\``);
  return env;
}

/** It is never emptied, since the other sandboxes of a suite add to it too. */
function coverageFile(given: Path, gtmDist: string | undefined): string {
  if (gtmDist !== undefined) throw new TypeError("coverage cannot go with gtmDist: only zsocket's host counts lines");
  const path = checkPath('The coverage file', given);
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, '');
  return path;
}

function inheritedEnvironment(): Environment {
  const entries = Object.entries(process.env);
  return Object.fromEntries(entries.filter(([name]) => !OWN_VARIABLES.test(name) && !name.endsWith('_zinterrupt')));
}

export class Workplace {
  readonly host: Host;
  readonly scratch: Scratch;
  readonly strings: Strings;
  readonly timeout: number;
  readonly #cwd: string;
  readonly #routines: readonly string[];
  readonly #env: Environment;
  readonly #children = new Set<Child>();
  readonly #mailboxes = new Map<string, Mailbox>();
  readonly #releases: (() => void)[] = [];
  #disposal: Promise<void> | undefined;

  constructor(options: SandboxOptions) {
    checkNames(options, ['routines', 'gtmDist', 'dialect', 'env', 'cwd', 'coverage', 'timeout', 'signal']);
    const { routines = [], gtmDist, cwd, coverage, timeout = DEFAULT_TIMEOUT } = options;
    const env = { ...inheritedEnvironment(), ...checkEnvironment(options.env) };
    if (options.dialect !== undefined && gtmDist !== undefined)
      throw new TypeError("dialect cannot go with gtmDist: it is for zsocket's host, and a real program is what it is");
    const dialect = gtmDist === undefined ? chooseDialect(options.dialect, env) : defaultDialect();
    const utf8 = new EnvironmentVariables(dialect, env).isUtf8Mode;
    const dist = gtmDist === undefined ? undefined : checkGtmDist(gtmDist, utf8);
    const folders = checkList('routines', routines).map((folder) => checkFolder('The routine folder', folder));
    const givenCwd = cwd === undefined ? undefined : checkFolder('The cwd', cwd);
    this.timeout = checkTimeout(timeout);
    const counting = coverage !== undefined && { ZSOCKET_COVERAGE: coverageFile(coverage, dist) };
    this.strings = new Strings(utf8);
    this.host = dist === undefined ? zsocketHost() : gtmHost(dist, utf8);
    this.scratch = new Scratch(dist);
    this.#cwd = givenCwd ?? this.scratch.folder;
    this.#routines = [installedFile('testing'), ...folders, this.#cwd];
    // A search path cannot hold a space or a bracket, so it names links, through a variable.
    const searchPath = this.#routines.map((_, index) => `$ZSOCKET_SANDBOX/.routines/${index}`).join(' ');
    this.#env = {
      ...this.host.defaults,
      gtm_zinterrupt: ANSWER,
      ...env,
      ...counting,
      ...(options.dialect && { ZSOCKET_DIALECT: options.dialect }),
      ...this.host.environment(this.scratch.folder, searchPath),
      ZSOCKET_SANDBOX: this.scratch.folder,
    };
  }

  async setUp(limits: Limits): Promise<void> {
    const { folder } = this.scratch;
    for (const name of ['.routines', '.objects', '.messages']) mkdirSync(join(folder, name));
    for (const [index, path] of this.#routines.entries()) symlinkSync(path, join(folder, `.routines/${index}`));
    for (const { name, command, input } of this.host.setUp) {
      const child = await this.run(name, command, { input }, limits);
      if (child.exit!.status !== 0) throw child.endedError('as it made the database');
    }
  }

  start(name: string, command: Command, options: ProcessOptions = {}): Child {
    this.checkInUse();
    const cwd = checkFolder('The cwd', options.cwd ?? this.#cwd);
    const env = { ...this.#env, ...checkEnvironment(options.env) };
    const child = new Child(name, this.scratch, command, { ...options, cwd, env });
    this.#children.add(child);
    return child;
  }

  /** Starts a process and waits for its end. Its JOBs run on. */
  async run(name: string, command: Command, options: ProcessOptions, limits: Limits): Promise<Child> {
    const deadline = this.deadline(limits);
    const child = this.start(name, command, options);
    await child.finish(deadline).finally(() => this.#children.delete(child));
    this.checkInUse();
    return child;
  }

  deadline(limits: Limits): Deadline {
    return new Deadline(limits, this.timeout);
  }

  mailboxOf(target: ProcessId): Mailbox {
    const key = `${target.pid} ${target.started}`;
    const { host, strings, timeout } = this;
    const folder = join(this.scratch.folder, '.messages');
    if (!this.#mailboxes.has(key)) this.#mailboxes.set(key, new Mailbox(target, { host, strings, folder, timeout }));
    return this.#mailboxes.get(key)!;
  }

  /** Throws if the signal is aborted already. It is let go of with the sandbox. */
  onAbort(signal: AbortSignal | undefined, stop: () => Promise<void> | undefined): void {
    checkSignal(signal);
    // What cannot be stopped is reported by dispose().
    const listener = (): void => void stop()?.catch(() => {});
    signal?.addEventListener('abort', listener, { once: true });
    this.#releases.push(() => signal?.removeEventListener('abort', listener));
  }

  checkInUse(): void {
    if (this.#disposal) throw new Error('The sandbox has been disposed of');
  }

  /** The children go first, so that their last output is read before the folder is removed. */
  dispose(): Promise<void> {
    for (const release of this.#releases.splice(0)) release();
    this.#disposal ??= Promise.allSettled([...this.#children].map((child) => child.stop())).then(() =>
      this.scratch.dispose(),
    );
    return this.#disposal;
  }
}
