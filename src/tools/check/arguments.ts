// The options of checkTlsConfig, and their check for callers that have no compiler to do it.

import { statSync } from 'node:fs';
import { nearest } from '../../common/text.js';
import type { DialectName } from '../../dialect/columns.js';
import type { Fix } from './fix.js';
import { PROFILES, type ProfileName } from './hardening.js';
import { isRule, RULE_NAMES } from './rules.js';

export interface CheckOptions {
  /** The program to check for, or several. Without it that is ZSOCKET_DIALECT, or else GT.M V7.0-005. */
  readonly dialect?: DialectName | readonly DialectName[] | undefined;
  /** Tlsids that must be able to shake hands. What would stop them is an error. */
  readonly pairs?: readonly (readonly [serverId: string, clientId: string])[] | undefined;
  /** The path of the configuration that has the clients of the pairs. */
  readonly peer?: string | undefined;
  /** True judges each pair as a receiver and a source of replication. */
  readonly replication?: boolean | undefined;
  /** What falls short of it is a warning. */
  readonly profile?: ProfileName | undefined;
  /** A certificate that expires within this many days is a warning. The default is 14. */
  readonly expiresWithin?: number | undefined;
  /** False leaves out all that needs a certificate, a key or a password, and says so in one note. */
  readonly files?: boolean | undefined;
  /** The folder under which the absolute paths in the file are found, as in an image or a chroot. */
  readonly root?: string | undefined;
  /** The same for the peer's file, if it is not `root`. */
  readonly peerRoot?: string | undefined;
  /** The rules whose findings are left out. */
  readonly ignore?: readonly string[] | undefined;
  /** The content of the file. The path is then only its name. */
  readonly text?: string | Uint8Array | undefined;
  /** True first makes the changes that have one right answer, in the file itself. */
  readonly fix?: boolean | undefined;
  /** Called for each of those changes, once they are written. */
  readonly onFix?: ((fix: Fix) => void) | undefined;
}

const isName = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isPair = (value: unknown): boolean => Array.isArray(value) && value.length === 2 && value.every(isName);
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The options that mean nothing without another. */
const NEEDS = { peer: 'pairs', replication: 'pairs', peerRoot: 'peer' };

const OPTIONS = new Map<string, readonly [wanted: string, fits: (value: unknown) => boolean]>([
  ['pairs', ['an array of [serverId, clientId]', (value) => Array.isArray(value) && value.every(isPair)]],
  ['dialect', ['the name of a dialect, or an array of some', (value) => [value].flat().length > 0]],
  ['peer', ['the path of a file', isName]],
  ['peerRoot', ['the path of a folder', isName]],
  ['replication', ['true or false', (value) => typeof value === 'boolean']],
  ['profile', [PROFILES.join(' or '), (value) => PROFILES.includes(value as ProfileName)]],
  ['expiresWithin', ['a number of days, 0 or more', (value) => Number.isFinite(value) && (value as number) >= 0]],
  ['files', ['true or false', (value) => typeof value === 'boolean']],
  ['root', ['the path of a folder', isName]],
  ['ignore', ['an array of rule names', (value) => Array.isArray(value) && value.every(isName)]],
  ['text', ['a string or a Uint8Array', (value) => typeof value === 'string' || value instanceof Uint8Array]],
  ['fix', ['true or false', (value) => typeof value === 'boolean']],
  ['onFix', ['a function', (value) => typeof value === 'function']],
]);

export function checkArguments(path: unknown, env: unknown, options: unknown): void {
  if (typeof path !== 'string') throw new TypeError('The path of the configuration must be a string');
  if (!isRecord(env)) throw new TypeError('The environment must be an object, such as process.env');
  const misplaced = [...OPTIONS.keys()].find((name) => !['string', 'undefined'].includes(typeof env[name]));
  if (misplaced) throw new TypeError(`${misplaced} is an option, and options come third, after the environment`);
  if (!isRecord(options)) throw new TypeError('The options must be an object');
  for (const [name, value] of Object.entries(options)) {
    const [wanted, fits] = OPTIONS.get(name) ?? [];
    if (!fits) throw new TypeError(`${name} is not an option; did you mean ${nearest(name, OPTIONS.keys())}?`);
    if (value !== undefined && !fits(value)) throw new TypeError(`The option ${name} must be ${wanted}`);
  }
  if (options.fix && options.text !== undefined) throw new TypeError('fix changes a file, so it cannot go with text');
  const unknown = (options.ignore as string[] | undefined)?.find((name) => !isRule(name));
  if (unknown) throw new RangeError(`${unknown} is not a rule; did you mean ${nearest(unknown, RULE_NAMES)}?`);
  for (const root of [options.root, options.peerRoot])
    if (isName(root) && !isFolder(root)) throw new RangeError(`The root ${root} is not a folder`);
  for (const [name, needed] of Object.entries(NEEDS))
    if (options[name] && !(options[needed] as ArrayLike<unknown> | undefined)?.length)
      throw new TypeError(`The option ${name} needs ${needed}`);
  if (options.expiresWithin !== undefined && options.files === false)
    throw new TypeError('expiresWithin needs the certificates, so it cannot go with files: false');
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
