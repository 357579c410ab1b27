// Checks of what a test gives the helpers.

import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { nearest } from '../common/text.js';
import { wrongType } from '../runtime/arguments.js';

/** A path, which may be relative to the test's working folder, or a file URL. */
export type Path = string | URL;

const MAX_PORT = 65_535;

/** A misspelt option would otherwise do nothing, and say nothing. `where` is the option that holds these, if one does. */
export function checkNames(options: unknown, known: readonly string[], where?: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType(where ?? 'The options', `an object, with ${known.join(' or ')}`, options);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const guess = nearest(unknown, known, 3);
  const advice = guess ? `did you mean ${guess}?` : `there are ${known.join(', ')}`;
  throw new TypeError(`"${unknown}" is not an option${where ? ` of ${where}` : ''}; ${advice}`);
}

/** The same, where an object that has more in it, such as a whole `temporaryPki()`, may serve as the options. */
export function checkSpelling(options: object, known: readonly string[]): void {
  const isMeant = (name: string): boolean => nearest(name, known, name.length > 4 ? 2 : 1) !== undefined;
  const isRecord = typeof options === 'object' && options !== null && !Array.isArray(options);
  checkNames(isRecord ? Object.fromEntries(Object.entries(options).filter(([name]) => isMeant(name))) : options, known);
}

/** Returns the full path. */
export function checkPath(what: string, path: unknown): string {
  if (typeof path === 'string' && path !== '') return resolve(path);
  // Under jest, a URL is not always an instance of this module's class.
  if ((path as Partial<URL> | null | undefined)?.protocol === 'file:')
    return resolve(fileURLToPath((path as URL).href));
  throw wrongType(what, 'a path or a file URL', path);
}

/** Returns the full path. Node itself would blame the program for a folder that is missing. */
export function checkFolder(what: string, path: unknown): string {
  const full = checkPath(what, path);
  let problem;
  try {
    if (statSync(full).isDirectory()) return full;
    problem = 'is not a folder';
  } catch (error) {
    problem = (error as NodeJS.ErrnoException).code === 'EACCES' ? 'may not be read' : 'does not exist';
  }
  throw new Error(`${what} ${full} ${problem}`);
}

/** It may be digits, as $ZSOCKET gives it. */
export function checkPort(port: unknown): number {
  const number = typeof port === 'string' && /^\d+$/.test(port) ? Number(port) : port;
  if (typeof number !== 'number') throw wrongType('The port', 'a number', port);
  if (Number.isInteger(number) && number >= 1 && number <= MAX_PORT) return number;
  throw new RangeError(`The port must be from 1 to ${MAX_PORT}, not ${number}`);
}
