// Checks at the door. A wrong argument is a TypeError or RangeError that names it, and never reaches a device.

import { inspect } from 'node:util';
import { OVERFLOW, toCanonical, toNumber } from '../common/numbers.js';
import { decodeUtf8, encodeUtf8, isBytes } from '../common/text.js';
import type { Format } from '../devices/device.js';
import { isParameterName, resolveParameter, unknownParameter } from '../devices/parameters.js';
import type { Command, DeviceParameter, HostParameters } from '../devices/parameters.js';
import type { Dialect } from '../dialect/dialect.js';
import { MError } from '../errors.js';

export function wrongType(what: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${what} must be ${expected}, not ${inspect(value, { depth: 0, maxStringLength: 40 })}`);
}

export function checkString(what: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongType(what, 'a string', value);
  return value;
}

export function checkNumber(what: string, value: unknown): number {
  if (typeof value !== 'number' || Number.isNaN(value)) throw wrongType(what, 'a number', value);
  return value;
}

/** A number, or a string with M's numeric interpretation. */
export function numberOf(what: string, value: unknown): number {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  if (typeof value !== 'string') throw wrongType(what, 'a number or a string', value);
  return withinRange(what, toNumber(value));
}

function withinRange(what: string, number: number): number {
  if (Math.abs(number) >= OVERFLOW) throw new MError('NUMOFLOW').withHint(`${what} must be below 1E47`);
  return number;
}

export function optionalNumber(what: string, value: unknown): number | undefined {
  return value === undefined ? undefined : numberOf(what, value);
}

export function optionalInteger(what: string, value: unknown): number | undefined {
  return value === undefined ? undefined : Math.trunc(numberOf(what, value));
}

/** A string, or a number in M's canonical form. */
export function textOf(what: string, value: string | number): string {
  if (typeof value === 'string') return value;
  if (!Number.isFinite(value)) throw new RangeError(`${what} must be finite: M has no ${value}`);
  return toCanonical(withinRange(what, value));
}

/** A boolean, or a value with M's truth: whether its number is other than 0. */
export function truthOf(what: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string' || (typeof value === 'number' && !Number.isNaN(value)))
    return numberOf(what, value) !== 0;
  throw wrongType(what, 'a boolean, a number or a string', value);
}

export function checkFunction(what: string, value: unknown): void {
  if (typeof value !== 'function') throw wrongType(what, 'a function', value);
}

export function checkList<Item>(what: string, value: readonly Item[]): readonly Item[] {
  if (!Array.isArray(value)) throw wrongType(what, 'an array', value);
  return value as readonly Item[];
}

export function checkOptions<Options extends object>(options: Options): Options {
  if (typeof options !== 'object' || (options as unknown) === null)
    throw wrongType('The options', 'an object', options);
  return options;
}

export function checkFormat(item: unknown): Format {
  const format = item as Format | null | undefined;
  switch (format?.control) {
    case '!':
    case '#':
      return format;
    case '?':
      return { control: '?', column: Math.trunc(checkNumber('The column', format.column)) };
    case '*':
      return { control: '*', code: Math.trunc(checkNumber('The character code', format.code)) };
    default:
      throw wrongType('Each item of a WRITE', 'a string, a number, a Uint8Array or a Format', item);
  }
}

/** Converts between the caller's strings and the bytes that devices hold. */
export class Strings {
  /** `areText`: whether the caller's strings are ordinary text, to be held as UTF-8. */
  constructor(
    readonly areText: boolean,
    readonly hostParameters?: HostParameters,
  ) {}

  toBytes(what: string, value: unknown, isText = this.areText): string {
    const string = checkString(what, value);
    if (isText) return encodeUtf8(string);
    if (isBytes(string)) return string;
    const at = string.search(/[^\0-\xff]/);
    throw new RangeError(`${what} has code ${string.charCodeAt(at)} at index ${at}, but in M mode a string is bytes`);
  }

  optionalBytes(what: string, value: unknown): string | undefined {
    return value === undefined ? undefined : this.toBytes(what, value);
  }

  fromBytes(bytes: string, isText = this.areText): string {
    return isText ? decodeUtf8(bytes) : bytes;
  }

  parameters(command: Command, given: object, dialect: Dialect): DeviceParameter[] {
    const list: unknown[] = Array.isArray(given) ? given : listOf(checkOptions(given), this.hostParameters);
    const resolved = list.map((pair) => {
      if (!Array.isArray(pair)) throw wrongType('Each deviceparameter in a list', 'a [name, value] pair', pair);
      const name = checkString('The name of a deviceparameter', pair[0]);
      const value: unknown = pair[1];
      const checked = typeof value === 'number' ? checkNumber(name, value) : this.optionalBytes(name, value);
      return resolveParameter(command, name, checked, dialect, this.hostParameters);
    });
    return resolved.filter((parameter) => parameter !== undefined);
  }
}

const OPPOSITES: Readonly<Record<string, string>> = { ZDELAY: 'ZNODELAY', ZFF: 'ZNOFF' };

/** An object takes full names only, so that a misspelling is never mistaken for an abbreviation. */
function listOf(parameters: object, own: HostParameters | undefined): unknown[][] {
  const isKnown = (name: string): boolean => isParameterName(name) || own?.has(name) === true;
  return Object.entries(parameters).flatMap(([key, value]: [string, unknown]): unknown[][] => {
    const name = key.toUpperCase();
    if (!isKnown(name)) throw unknownParameter(key);
    if (value === undefined) return [];
    if (value === true) return [[name]];
    if (value === false) return [[OPPOSITES[name] ?? `NO${name}`]].filter(([opposite]) => isKnown(opposite!));
    if (name !== 'DELIMITER' || !Array.isArray(value)) return [[name, value]];
    return [[name, value.map((item) => checkString('Each delimiter', item).replace(/[:/]/g, '/$&')).join(':')]];
  });
}
