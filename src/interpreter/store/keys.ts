// A variable's name and subscripts as bytes that sort in M's order. Part of the store's format.
//
// The name ends with 00. Each subscript is a tag and then:
//   negative number  the bytes of its positive twin, each subtracted from FF
//   positive number  its magnitude plus 80, its significant digits, 00
//   string           its bytes with 00 and 01 escaped as 01 01 and 01 02, 00

/* eslint-disable no-control-regex -- the escapes are control bytes */

import { format, parse } from '../values/decimal.js';
import { isNumberKey, text, toKey, type Key } from '../values/value.js';

const [EMPTY, NEGATIVE, ZERO, POSITIVE, STRING] = ['\x08', '\x10', '\x20', '\x30', '\x40'];

/** As long as the longest key of a global that GT.M allows. */
export const MAX_KEY_LENGTH = 1018;

/** A key and this sorts after all the key's descendants. */
export const AFTER_DESCENDANTS = '\xfe';

const inverted = (bytes: string): string =>
  bytes.replace(/./gs, (byte) => String.fromCharCode(0xff - byte.charCodeAt(0)));

const NEEDS_ESCAPE = /[\0\x01]/;
const DIGIT_ZERO = 0x30;

function encodeSubscript(key: Key): string {
  if (typeof key === 'number' && key > 0) return encodeWholeNumber(key);
  if (key === '') return EMPTY;
  if (key === 0) return ZERO;
  if (typeof key === 'string' && !isNumberKey(key)) return `${STRING}${escaped(key)}\0`;
  const [, sign, whole = '', zeros = '', fraction = ''] = /^(-?)(\d*)\.?(0*)(\d*)$/.exec(text(key))!;
  const digits = (whole === '' ? fraction : whole + zeros + fraction).replace(/0+$/, '');
  const bytes = `${String.fromCharCode(0x80 + (whole.length || -zeros.length))}${digits}\0`;
  return sign ? NEGATIVE + inverted(bytes) : POSITIVE + bytes;
}

function encodeWholeNumber(number: number): string {
  const digits = `${number}`;
  let end = digits.length;
  while (digits.charCodeAt(end - 1) === DIGIT_ZERO) end--;
  return `${POSITIVE}${String.fromCharCode(0x80 + digits.length)}${digits.slice(0, end)}\0`;
}

const escaped = (bytes: string): string =>
  NEEDS_ESCAPE.test(bytes) ? bytes.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x01') : bytes;

const unescaped = (bytes: string): string =>
  bytes.includes('\x01') ? bytes.replace(/\x01(.)/gs, (_, byte: string) => (byte === '\x01' ? '\0' : '\x01')) : bytes;

/** The last name and subscripts that were encoded, and the key up to each. The next key mostly starts the same. */
const recent = { name: '', keys: [] as Key[], prefixes: ['\0'], depth: 0 };

/** The key of a node, or of its ancestor with `depth` subscripts. */
export function encodeKey(name: string, keys: readonly Key[], depth = keys.length): string {
  const { prefixes } = recent;
  if (name !== recent.name) {
    recent.name = name;
    recent.depth = 0;
    prefixes[0] = `${name}\0`;
  }
  let at = 0;
  while (at < depth && at < recent.depth && keys[at] === recent.keys[at]) at++;
  for (; at < depth; recent.depth = ++at) {
    prefixes[at + 1] = prefixes[at]! + encodeSubscript(keys[at]!);
    recent.keys[at] = keys[at]!;
  }
  return prefixes[depth]!;
}

/** The offset after the subscript that starts at `at`. */
export function endOfSubscript(bytes: string, at: number): number {
  const tag = bytes[at];
  if (tag === EMPTY || tag === ZERO) return at + 1;
  return bytes.indexOf(tag === NEGATIVE ? '\xff' : '\0', at) + 1 || bytes.length;
}

export function subscriptAt(bytes: string, at: number): Key {
  const tag = bytes[at];
  if (tag === EMPTY || tag === ZERO) return tag === ZERO ? 0 : '';
  const end = endOfSubscript(bytes, at) - 1;
  if (tag === STRING) return unescaped(bytes.slice(at + 1, end));
  const places = bytes.charCodeAt(at + 1) - 0x80;
  if (tag === POSITIVE && places >= end - at - 2 && places <= 15) {
    let number = 0;
    for (let digit = at + 2; digit < at + 2 + places; digit++)
      number = number * 10 + (digit < end ? bytes.charCodeAt(digit) - DIGIT_ZERO : 0);
    return number;
  }
  const body = tag === NEGATIVE ? inverted(bytes.slice(at + 1, end)) : bytes.slice(at + 1, end);
  return toKey(format(parse(`${tag === NEGATIVE ? '-' : ''}.${body.slice(1)}E${body.charCodeAt(0) - 0x80}`)));
}

export function decodeKey(bytes: string): { name: string; keys: Key[] } {
  const name = bytes.slice(0, bytes.indexOf('\0'));
  const keys: Key[] = [];
  for (let at = name.length + 1; at < bytes.length; at = endOfSubscript(bytes, at)) keys.push(subscriptAt(bytes, at));
  return { name, keys };
}
