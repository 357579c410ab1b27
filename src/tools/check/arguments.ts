// Checks the arguments of checkTlsConfig, for callers that have no compiler to do it.

import { statSync } from 'node:fs';
import { nearest } from '../../common/text.js';
import { isRule, RULE_NAMES } from './rules.js';

const isName = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isPair = (value: unknown): boolean => Array.isArray(value) && value.length === 2 && value.every(isName);
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const OPTIONS = new Map<string, readonly [wanted: string, fits: (value: unknown) => boolean]>([
  ['pairs', ['an array of [serverId, clientId]', (value) => Array.isArray(value) && value.every(isPair)]],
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
  if (isName(options.root) && !isFolder(options.root)) throw new RangeError(`The root ${options.root} is not a folder`);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
