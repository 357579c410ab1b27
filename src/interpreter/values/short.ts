// Short numbers: the decimals that fit a double's integers, which are nearly all that programs use.
//
// A short number is a safe integer, or a fraction of at most 15 digits and 15 places. It is held as the nearest double,
// and no two such fractions share one. The arithmetic scales both sides to integers, so it is exact.
// Each function returns NaN where its result would not be short, and the caller then turns to decimal.ts.

const MAX_DIGITS = 15;
const LIMIT = 1e15;
const POWERS = Float64Array.from({ length: MAX_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** The count of digits after the point. */
export function placesOf(number: number): number {
  if (Number.isInteger(number)) return 0;
  let places = 1;
  while (places < MAX_DIGITS && digitsAt(number, places) / POWERS[places]! !== number) places++;
  return places;
}

/** The number times ten to the power of `places`, which must be no fewer than it has. */
export const digitsAt = (number: number, places: number): number => Math.round(number * POWERS[places]!);

const fits = (digits: number): boolean => Math.abs(digits) < LIMIT;

/** Adding zero turns -0 into 0. */
function fromDigits(digits: number, places: number): number {
  if (places === 0) return Number.isSafeInteger(digits) ? digits + 0 : NaN;
  return fits(digits) && places <= MAX_DIGITS ? digits / POWERS[places]! + 0 : NaN;
}

/** The digits of an operand, or NaN if scaling could have changed them. */
function scaled(number: number, places: number): number {
  const digits = digitsAt(number, places);
  return places === 0 || fits(digits) ? digits : NaN;
}

const commonPlaces = (a: number, b: number): number => Math.max(placesOf(a), placesOf(b));

/** The number at the front of a text, if it is written plainly: digits, with perhaps a minus and a point. */
export function parse(text: string): number {
  const isNegative = text.charCodeAt(0) === 0x2d;
  let digits = 0;
  let count = 0;
  let point = -1;
  for (let at = isNegative ? 1 : 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x30 && code <= 0x39) {
      if (++count > MAX_DIGITS) return NaN;
      digits = digits * 10 + (code - 0x30);
    } else if (code === 0x2e && point < 0) point = count;
    else if (code === 0x45 || (count === 0 && (code === 0x2b || code === 0x2d))) return NaN;
    else break;
  }
  const size = point < 0 ? digits : digits / POWERS[count - point]!;
  return isNegative ? 0 - size : size;
}

/** A fraction as M writes it, with no zero before the point. */
export function formatFraction(number: number): string {
  const places = placesOf(number);
  return withPoint(Math.abs(digitsAt(number, places)), places, number < 0, '');
}

/** The digits of a number's size at that many places, rounded half up. */
function roundedDigits(number: number, places: number): number {
  const own = placesOf(number);
  const digits = Math.abs(scaled(number, Math.max(own, places)));
  return own > places ? Math.floor((digits + POWERS[own - places]! / 2) / POWERS[own - places]!) : digits;
}

/** Half goes away from zero. */
export function round(number: number, places: number): number {
  const digits = places > MAX_DIGITS ? NaN : roundedDigits(number, places);
  return fits(digits) ? fromDigits(number < 0 ? -digits : digits, places) : NaN;
}

/** Rounds, and keeps a zero before the point, as $JUSTIFY does. Undefined if it is not short. */
export function formatFixed(number: number, places: number): string | undefined {
  const digits = places > MAX_DIGITS ? NaN : roundedDigits(number, places);
  return fits(digits) ? withPoint(digits, places, number < 0 && digits !== 0, '0') : undefined;
}

function withPoint(digits: number, places: number, isNegative: boolean, zero: string): string {
  const unit = POWERS[places]!;
  const whole = Math.floor(digits / unit);
  const front = (isNegative ? '-' : '') + (whole === 0 ? zero : `${untagged(whole)}`);
  if (places === 0) return front;
  const fraction = `${untagged(digits - whole * unit)}`;
  return `${front}.${fraction.length < places ? fraction.padStart(places, '0') : fraction}`;
}

/** V8 keeps an integer that came from floating point in a box, which is slow to print and to look up, unless told. */
export const untagged = (number: number): number => ((number | 0) === number ? number | 0 : number);

export function add(a: number, b: number): number {
  const places = commonPlaces(a, b);
  return fromDigits(scaled(a, places) + scaled(b, places), places);
}

export function multiply(a: number, b: number): number {
  const left = placesOf(a);
  const right = placesOf(b);
  return fromDigits(digitsAt(a, left) * digitsAt(b, right), left + right);
}

/** A quotient is short if some power of ten makes the dividend a multiple of the divisor. */
export function divide(a: number, b: number): number {
  if (b === 0) return NaN;
  const common = commonPlaces(a, b);
  const divisor = scaled(b, common);
  for (let dividend = scaled(a, common), places = 0; Number.isSafeInteger(dividend); dividend *= 10, places++) {
    if (Number.isInteger(dividend / divisor)) return fromDigits(dividend / divisor, places);
    if (places === MAX_DIGITS) break;
  }
  return NaN;
}

export function divideWhole(a: number, b: number): number {
  const places = commonPlaces(a, b);
  const dividend = scaled(a, places);
  const divisor = scaled(b, places);
  return fromDigits((dividend - (dividend % divisor)) / divisor, 0);
}

/** The result has the sign of the divisor. */
export function modulo(a: number, b: number): number {
  const places = commonPlaces(a, b);
  const rest = scaled(a, places) % scaled(b, places);
  return fromDigits(rest !== 0 && a < 0 !== b < 0 ? rest + scaled(b, places) : rest, places);
}

export function power(a: number, b: number): number {
  const isSmall = Number.isInteger(a) && Number.isInteger(b) && b > 0 && b < 53 && Math.abs(a ** b) < 2 ** 53;
  return isSmall ? fromDigits(Number(BigInt(a) ** BigInt(b)), 0) : NaN;
}
