// Numbers between M and JSON. YottaDB passes them through C's double and "%.15g", which can lose digits. zsocket keeps
// the digits, and says that they would have been lost.

import { numeric, text } from './value.js';

/** The hazard that it would have been. */
export type Loss = 'encode-rounds' | 'decode-cuts' | 'decode-exponent';
export type OnLoss = (loss: Loss) => void;

const DOUBLE_DIGITS = 15;
const LONGEST_INTEGER = 16;
const SHORTEST_STRING = 18;
/** The powers of ten that a number of M can start at. */
const [LEAST_EXPONENT, GREATEST_EXPONENT] = [-43, 46];

interface Scientific {
  readonly sign: string;
  /** Without zeros at either end, and so empty for 0. */
  readonly digits: string;
  /** The power of ten of the first digit. */
  readonly exponent: number;
}

function scientific(number: string): Scientific {
  const [, sign = '', whole = '', fraction = '', power = 0] = /^(-?)(\d*)\.?(\d*)(?:e(.*))?$/i.exec(number)!;
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return { sign, digits: first < 0 ? '' : all.slice(first, end), exponent: whole.length - first - 1 + Number(power) };
}

/** Whether "%.15g" writes an exponent. */
const needsExponent = ({ exponent }: Scientific): boolean => exponent < -4 || exponent >= DOUBLE_DIGITS;

/** The JSON for a canonical number. */
export function encodeNumber(canonical: string, onLoss: OnLoss): string {
  if (!canonical.includes('.')) {
    const { length } = canonical.replace('-', '');
    if (length <= LONGEST_INTEGER) return canonical;
    if (length >= SHORTEST_STRING) return `"${canonical}"`;
  }
  const parts = scientific(canonical);
  const { sign, digits, exponent } = parts;
  if (digits.length > DOUBLE_DIGITS) onLoss('encode-rounds');
  else if (needsExponent(parts)) return `${sign}${digits.replace(/(?<=^.)(?=.)/, '.')}e${exponent}`;
  return canonical.replace(/^(-?)\./, (_, minus: string) => `${minus}0.`);
}

/** The value for a number of JSON. One that M's numbers cannot hold stays as it was written. */
export function decodeNumber(token: string, onLoss: OnLoss): string {
  const parts = scientific(token);
  const { sign, digits, exponent } = parts;
  if (digits === '') return '0';
  if (/^-?\d+$/.test(token)) {
    if (exponent >= LONGEST_INTEGER) onLoss('decode-cuts');
    return token;
  }
  if (needsExponent(parts)) onLoss('decode-exponent');
  else if (digits.length > DOUBLE_DIGITS) onLoss('decode-cuts');
  if (exponent < LEAST_EXPONENT || exponent > GREATEST_EXPONENT) return token;
  return text(numeric(`${sign}.${digits}E${exponent + 1}`));
}
