// M's values, and the conversions between them. The files of this folder are pure functions of values.
//
// A value is a string of bytes. One that spells a short number (see short.ts) may be held as a JavaScript number
// instead, which is only ever a matter of speed. So a value becomes text through `text()`, never through a template.

import { MAX_STRING_LENGTH } from '../../common/text.js';
import { isCanonicalNumber } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import * as decimal from './decimal.js';
import * as short from './short.js';

export type Value = string | number;

/** A subscript: a number if it is a safe integer and otherwise a string, so that equal subscripts are identical. */
export type Key = Value;

/** Whether it is an integer of 32 bits, for which V8 is fastest. */
export const isSmall = (value: Value): value is number & { readonly small?: never } =>
  typeof value === 'number' && (value | 0) === value;

export function text(value: Value): string {
  if (typeof value === 'string') return value;
  return Number.isInteger(value) ? `${value}` : short.formatFraction(value);
}

/** A value for the library, which would write a fraction as JavaScript does. */
export const forLibrary = (value: Value): Value => (Number.isInteger(value) ? value : text(value));

export function toDecimal(value: Value): decimal.Decimal {
  if (typeof value === 'string') return decimal.parse(value);
  const places = short.placesOf(value);
  return { digits: BigInt(short.digitsAt(value, places)), exponent: -places };
}

export function fromDecimal(number: decimal.Decimal): Value {
  return compact(decimal.format(number));
}

function compact(canonical: string): Value {
  const number = canonical.includes('.') ? NaN : Number(canonical);
  return Number.isSafeInteger(number) ? number : canonical;
}

/** Unary plus. */
export const numeric = (value: Value): Value => (typeof value === 'number' ? value : readNumber(value));

function readNumber(value: string): Value {
  if (!mayBeNumeric(value)) return 0;
  const number = short.parse(value);
  if (!Number.isNaN(number)) return short.untagged(number);
  return decimal.isPlainFraction(value) ? value : fromDecimal(decimal.parse(value));
}

/** Whether it starts with a digit, a sign or a point. */
function mayBeNumeric(value: string): boolean {
  const first = value.length > 0 ? value.charCodeAt(0) : 0;
  return first >= 0x2b && first <= 0x39;
}

/** As a JavaScript number, for a timeout. */
export const approximate = (value: Value): number => Number(numeric(value));

export const integer = (value: Value): number => (isSmall(value) ? value : truncated(value));

function truncated(value: Value): number {
  const number = numeric(value);
  return Math.trunc(typeof number === 'number' ? number : Number(number.replace(/\.\d*/, '.0'))) + 0;
}

export const truth = (value: Value): boolean => numeric(value) !== 0;

export function equals(a: Value, b: Value): boolean {
  if (typeof a === 'string') return typeof b === 'string' ? a === b : spells(a, b);
  return typeof b === 'string' ? spells(b, a) : a === b;
}

const spells = (string: string, number: number): boolean => mayBeNumeric(string) && string === text(number);

export function checkLength(length: number): void {
  if (length > MAX_STRING_LENGTH) throw new MError('MAXSTRLEN');
}

/** Returns a result unless it is too long for M. */
export function limited(result: string): string {
  checkLength(result.length);
  return result;
}

export function toKey(value: Value): Key {
  if (typeof value === 'number') return forLibrary(value);
  if (!mayBeNumeric(value)) return value;
  const number = short.untagged(short.parse(value));
  if (Number.isNaN(number)) return isCanonicalNumber(value) ? compact(value) : value;
  return Number.isInteger(number) && `${number}` === value ? number : value;
}

export function isNumberKey(key: Key): boolean {
  return typeof key === 'number' || (mayBeNumeric(key) && isCanonicalNumber(key));
}

export function compareNumbers(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const left = numeric(a);
  const right = numeric(b);
  // Floating point never puts two numbers in the wrong order; it can only fail to tell them apart.
  const difference = Number(left) - Number(right);
  return difference !== 0 || left === right ? difference : decimal.compare(toDecimal(left), toDecimal(right));
}

/** Whether an empty subscript comes before the numbers, as the standard has it, and not after them. */
export let nullsSortFirst = false;

/** An array that already exists must then forget its order. */
export function sortNullsFirst(isOn: boolean): void {
  nullsSortFirst = isOn;
}

/** GT.M's order of subscripts: numbers, then strings by their bytes. The empty one is just the first string. */
export function collate(a: Key, b: Key): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const isNumber = isNumberKey(a);
  if (isNumber !== isNumberKey(b)) return isNumber === (nullsSortFirst && (a === '' || b === '')) ? 1 : -1;
  return isNumber ? compareNumbers(a, b) : a < b ? -1 : a > b ? 1 : 0;
}

/** The ]] operator, for which the empty string comes before everything. */
export function sortsAfter(a: Value, b: Value): boolean {
  return a !== '' && (b === '' || collate(toKey(a), toKey(b)) > 0);
}
