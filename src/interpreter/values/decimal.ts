// GT.M's numbers: 18 significant digits, from 1E-43 up to 1E47. Digits beyond the 18th are dropped, never rounded.

import { MError } from '../../index.js';

/** digits × 10^exponent */
export interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

const PRECISION = 18;
const LARGEST_MAGNITUDE = 47;
const SMALLEST_MAGNITUDE = -42;
const NUMERIC_PREFIX = /^([+-]*)0*(\d*)(?:\.(\d*))?(?:E([+-]?\d+))?/;
const FRACTION = /^-?(?:[1-9]\d*)?\.\d*[1-9]$/;
const ZERO: Decimal = { digits: 0n, exponent: 0 };
const ONE: Decimal = { digits: 1n, exponent: 0 };

const powersOfTen: bigint[] = [];
const tenTo = (power: number): bigint => (powersOfTen[power] ??= 10n ** BigInt(power));
const absolute = (digits: bigint): bigint => (digits < 0n ? -digits : digits);

/** The count of digits before the point; negative for zeros after it. */
function magnitude({ digits, exponent }: Decimal): number {
  const size = absolute(digits);
  const nearest = Math.round(Math.log10(Number(size) || 1));
  return (size < tenTo(nearest) ? nearest : nearest + 1) + exponent;
}

/** Its digits at another exponent, cut off if that is coarser. */
function digitsAt({ digits, exponent }: Decimal, wanted: number): bigint {
  return exponent >= wanted ? digits * tenTo(exponent - wanted) : digits / tenTo(wanted - exponent);
}

function normalized(digits: bigint, exponent: number): Decimal {
  const exact = { digits, exponent };
  const size = magnitude(exact);
  if (digits === 0n || size < SMALLEST_MAGNITUDE) return ZERO;
  if (size > LARGEST_MAGNITUDE) throw new MError('NUMOFLOW');
  const finest = size - PRECISION;
  return exponent >= finest ? exact : { digits: digitsAt(exact, finest), exponent: finest };
}

/** Whether it is a canonical number with a point, and too short to have too many digits. */
export const isPlainFraction = (text: string): boolean => text.length <= PRECISION + 1 && FRACTION.test(text);

/** The number at the front of any text. */
export function parse(text: string): Decimal {
  if (isPlainFraction(text)) {
    const point = text.indexOf('.');
    return { digits: BigInt(text.slice(0, point) + text.slice(point + 1)), exponent: point + 1 - text.length };
  }
  const [, signs = '', whole = '', fraction = '', power = '0'] = NUMERIC_PREFIX.exec(text)!;
  const significant = (whole + fraction).replace(/^0+/, '');
  const kept = significant.slice(0, PRECISION);
  const digits = BigInt(kept);
  const isNegative = signs.replaceAll('+', '').length % 2 === 1;
  return normalized(isNegative ? -digits : digits, Number(power) - fraction.length + significant.length - kept.length);
}

export function format({ digits, exponent }: Decimal): string {
  if (exponent >= 0) return (digits * tenTo(exponent)).toString();
  const padded = absolute(digits).toString().padStart(-exponent, '0');
  let end = padded.length;
  while (padded[end - 1] === '0') end--;
  const fraction = padded.slice(exponent, end);
  return digits === 0n ? '0' : `${digits < 0n ? '-' : ''}${padded.slice(0, exponent)}${fraction && '.'}${fraction}`;
}

/** Rounds half away from zero, and keeps a zero before the point, as $JUSTIFY does. */
export function formatFixed(number: Decimal, places: number): string {
  const exact = Math.min(places, Math.max(-number.exponent, 0));
  const rounded = (absolute(digitsAt(number, -exact - 1)) + 5n) / 10n;
  const padded = rounded.toString().padStart(exact + 1, '0');
  const point = padded.length - exact;
  const fraction = places === 0 ? '' : `.${padded.slice(point).padEnd(places, '0')}`;
  return `${number.digits < 0n && rounded !== 0n ? '-' : ''}${padded.slice(0, point)}${fraction}`;
}

export function negate({ digits, exponent }: Decimal): Decimal {
  return { digits: -digits, exponent };
}

/** The smaller operand loses the digits that lie beyond the larger one's 18. */
export function add(a: Decimal, b: Decimal): Decimal {
  if (a.digits === 0n || b.digits === 0n) return a.digits === 0n ? b : a;
  const exponent = Math.max(Math.min(a.exponent, b.exponent), Math.max(magnitude(a), magnitude(b)) - PRECISION);
  return normalized(digitsAt(a, exponent) + digitsAt(b, exponent), exponent);
}

export function multiply(a: Decimal, b: Decimal): Decimal {
  return normalized(a.digits * b.digits, a.exponent + b.exponent);
}

export function divide(a: Decimal, b: Decimal): Decimal {
  if (b.digits === 0n) throw new MError('DIVZERO');
  const shift = 2 * PRECISION;
  return normalized((a.digits * tenTo(shift)) / b.digits, a.exponent - b.exponent - shift);
}

export function truncate(number: Decimal): Decimal {
  return number.exponent >= 0 ? number : { digits: digitsAt(number, 0), exponent: 0 };
}

/** a - b × floor(a / b), in this same arithmetic. */
export function modulo(a: Decimal, b: Decimal): Decimal {
  const quotient = divide(a, b);
  const whole = truncate(quotient);
  const floor = compare(whole, quotient) > 0 ? add(whole, negate(ONE)) : whole;
  return add(a, negate(multiply(b, floor)));
}

export function power(base: Decimal, exponent: Decimal): Decimal {
  if (compare(truncate(exponent), exponent) !== 0) return fractionalPower(base, exponent);
  const count = digitsAt(exponent, 0);
  let result = ONE;
  let square = count < 0n ? divide(ONE, base) : base;
  for (let left = absolute(count); left > 0n; left >>= 1n) {
    if (left & 1n) result = multiply(result, square);
    if (left > 1n) square = multiply(square, square);
  }
  return result;
}

/** GT.M uses floating point here too, and drops its noise from a result that is nearly round. */
function fractionalPower(base: Decimal, exponent: Decimal): Decimal {
  if (base.digits < 0n) throw new MError('NEGFRACPWR');
  if (base.digits === 0n && exponent.digits < 0n) throw new MError('DIVZERO');
  const result = Number(format(base)) ** Number(format(exponent));
  if (!Number.isFinite(result)) throw new MError('NUMOFLOW');
  const rounded = result.toExponential(14);
  return parse((rounded.includes('0000e') ? rounded : result.toExponential(PRECISION - 1)).toUpperCase());
}

export function compare(a: Decimal, b: Decimal): number {
  const exponent = Math.min(a.exponent, b.exponent);
  return Math.sign(Number(digitsAt(a, exponent) - digitsAt(b, exponent)));
}
