// An M value is a string of bytes. One that spells a safe integer may be held as a number instead, which is only
// ever a matter of speed.

import { MAX_STRING_LENGTH } from '../../common/text.js';
import { isCanonicalNumber } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import * as decimal from './decimal.js';

export type Value = string | number;

/** A subscript: always a number if it can be, so that equal subscripts are identical. */
export type Key = Value;

const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;

export const text = (value: Value): string => (typeof value === 'string' ? value : `${value}`);

export function toDecimal(value: Value): decimal.Decimal {
  return typeof value === 'number' ? { digits: BigInt(value), exponent: 0 } : decimal.parse(value);
}

export function fromDecimal(number: decimal.Decimal): Value {
  return compact(decimal.format(number));
}

function compact(canonical: string): Value {
  const number = canonical.includes('.') ? NaN : Number(canonical);
  return Number.isSafeInteger(number) ? number : canonical;
}

/** Unary plus. */
export function numeric(value: Value): Value {
  if (typeof value === 'number') return value;
  if (!mayBeNumeric(value)) return 0;
  if (SHORT_INTEGER.test(value)) return Number(value);
  return decimal.isPlainFraction(value) ? value : fromDecimal(decimal.parse(value));
}

/** Whether it starts with a digit, a sign or a point. */
function mayBeNumeric(value: string): boolean {
  const first = value.charCodeAt(0);
  return first >= 0x2b && first <= 0x39;
}

/** As a JavaScript number, for a timeout. */
export const approximate = (value: Value): number => Number(numeric(value));

export function integer(value: Value): number {
  const number = numeric(value);
  return typeof number === 'number' ? number : Math.trunc(Number(number.replace(/\.\d*/, '.0'))) + 0;
}

export const truth = (value: Value): boolean => numeric(value) !== 0;

export function equals(a: Value, b: Value): boolean {
  return a === b || (typeof a !== typeof b && text(a) === text(b));
}

export function checkLength(length: number): void {
  if (length > MAX_STRING_LENGTH) throw new MError('MAXSTRLEN');
}

/** Returns a result unless it is too long for M. */
export function limited(result: string): string {
  checkLength(result.length);
  return result;
}

export function toKey(value: Value): Key {
  return isNumberKey(value) && typeof value === 'string' ? compact(value) : value;
}

export function isNumberKey(key: Key): boolean {
  return typeof key === 'number' || (mayBeNumeric(key) && isCanonicalNumber(key));
}

export function compareNumbers(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const [left, right] = [numeric(a), numeric(b)];
  // Floating point never puts two numbers in the wrong order; it can only fail to tell them apart.
  const difference = Number(left) - Number(right);
  return difference !== 0 || left === right ? difference : decimal.compare(toDecimal(left), toDecimal(right));
}

/** GT.M's order of subscripts: numbers, then strings by their bytes. The empty one is just the first string. */
export function collate(a: Key, b: Key): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const isNumber = isNumberKey(a);
  if (isNumber !== isNumberKey(b)) return isNumber ? -1 : 1;
  return isNumber ? compareNumbers(a, b) : a < b ? -1 : a > b ? 1 : 0;
}

/** The ]] operator, for which the empty string comes before everything. */
export function sortsAfter(a: Value, b: Value): boolean {
  return a !== '' && (b === '' || collate(toKey(a), toKey(b)) > 0);
}
