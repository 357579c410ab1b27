// $ZCONVERT between "DEC" and "HEX", on whole numbers of up to 64 bits.

import { MError } from '../../index.js';
import { numeric, text } from './value.js';

export const isBase = (name: string): boolean => /^(?:DEC|HEX)$/i.test(name);

export function convertBase(digits: string, from: string, to: string): string {
  const pair = `${from} ${to}`.toUpperCase();
  if (pair === 'DEC HEX') return hexOf(within64Bits(wholeNumber(digits)));
  if (pair === 'HEX DEC') return String(within64Bits(BigInt(`0x0${/^(?:0x)?([\da-f]*)/i.exec(digits)![1]}`)));
  throw new MError('INVZCONVERT', from, to).withHint('the pairs are "DEC","HEX" and "HEX","DEC"');
}

/** A string of digits may have more of them than a number of M keeps. */
const wholeNumber = (digits: string): bigint =>
  BigInt(
    /^-?\d{1,20}$/.test(digits)
      ? digits
      : text(numeric(digits))
          .replace(/^-?\.\d*/, '0')
          .replace(/\.\d*/, ''),
  );

function within64Bits(number: bigint): bigint {
  if (number >= 2n ** 64n || number < -(2n ** 63n))
    throw new MError('NUMOFLOW').withHint('$ZCONVERT takes up to 64 bits');
  return number;
}

/** A negative number gives the shortest two's complement that still has its sign. */
function hexOf(number: bigint): string {
  const digits = BigInt.asUintN(64, number).toString(16).toUpperCase();
  return number < 0n ? digits.replace(/^F+(?=[89A-F])/, '') : digits;
}
