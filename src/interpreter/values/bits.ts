// The $ZBIT functions. The first byte of a bit string counts the unused bits of its last.

import { MError } from '../../index.js';
import { integer, text, type Value } from './value.js';

const MAX_BITS = 253_952;

export function lengthOf(bits: Value): number {
  const string = text(bits);
  if (!(string.charCodeAt(0) < 8)) throw new MError('INVBITSTR');
  return Math.max((string.length - 1) * 8 - string.charCodeAt(0), 0);
}

function build(length: number, byteAt: (index: number) => number): string {
  const bytes = Array.from({ length: Math.ceil(length / 8) }, (_, index) => byteAt(index + 1));
  return Buffer.from([-length & 7, ...bytes]).toString('latin1');
}

export function combine(a: Value, b: Value, pick: typeof Math.min, operator: (x: number, y: number) => number): string {
  const [left, right] = [text(a), text(b)];
  return build(pick(lengthOf(a), lengthOf(b)), (index) => operator(left.charCodeAt(index), right.charCodeAt(index)));
}

/** With its unused bits clear. */
export const trimmed = (bits: string): string =>
  build(lengthOf(bits), (index) => bits.charCodeAt(index) & (0xff << Math.max(index * 8 - lengthOf(bits), 0)));

export function filled(length: number, bit: Value): string {
  if (length < 1 || length > MAX_BITS) throw new MError('INVBITLEN');
  return build(length, (index) => (integer(bit) ? 0xff << Math.max(index * 8 - length, 0) : 0));
}

export function digitsOf(bits: Value): string {
  const bytes = [...text(bits).slice(1)].map((byte) => byte.charCodeAt(0).toString(2).padStart(8, '0'));
  return bytes.join('').slice(0, lengthOf(bits));
}

export function find(bits: Value, bit: Value, from: number): number {
  const [string, length, wanted] = [text(bits), lengthOf(bits), integer(bit) ? 1 : 0];
  for (let at = Math.max(from - 1, 0); at < length; at++) {
    if (((string.charCodeAt((at >> 3) + 1) >> (7 - (at & 7))) & 1) === wanted) return at + 2;
  }
  return 0;
}

export function locate(bits: Value, position: Value): { index: number; mask: number; isSet: boolean } {
  const offset = integer(position) - 1;
  if (offset >= lengthOf(bits) || offset < 0) throw new MError('INVBITPOS');
  const [index, mask] = [(offset >> 3) + 1, 0x80 >> (offset & 7)];
  return { index, mask, isSet: (text(bits).charCodeAt(index) & mask) !== 0 };
}

export function withBit(bits: Value, position: Value, bit: Value): string {
  const [string, { index, mask }] = [text(bits), locate(bits, position)];
  const byte = (string.charCodeAt(index) & ~mask) | (integer(bit) ? mask : 0);
  return string.slice(0, index) + String.fromCharCode(byte) + string.slice(index + 1);
}
