// Between M's text and JavaScript's numbers, for the arguments of I/O. M's own arithmetic is the host's.

const NUMERIC_PREFIX = /^([+-]*)0*(\d*)(?:\.(\d*))?(E[+-]?\d+)?/;
const EXACT_DIGITS = 15;

/** The size below which M takes a number for 0. */
export const SMALLEST = 1e-43;
/** The size from which a number is too large for M. */
export const OVERFLOW = 1e47;

/** The number that M reads from the front of a text: 2.9 from "2.9 apples", 0 from "x". */
export function toNumber(text: string): number {
  const [, signs = '', whole = '', fraction = '', power = ''] = NUMERIC_PREFIX.exec(text)!;
  // More digits than a double holds would round 10/3*3, which M has as 9.99999999999999999, up to 10.
  const places = whole === '' ? EXACT_DIGITS + fraction.search(/[1-9]/) : Math.max(EXACT_DIGITS - whole.length, 0);
  const size = Number(`0${whole}.${fraction.slice(0, places)}${power}`);
  return signs.replaceAll('+', '').length % 2 === 1 ? 0 - size : size;
}

/** A finite number as M writes it: with no exponent, and no zero before the point. */
export function toCanonical(number: number): string {
  if (Number.isSafeInteger(number)) return `${number}`;
  const size = Math.abs(number);
  if (size < SMALLEST) return '0';
  const [mantissa = '', power] = size.toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const point = Number(power) + 1;
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '';
  const fraction = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits;
  return `${number < 0 ? '-' : ''}${whole}${fraction && '.'}${fraction}`;
}
