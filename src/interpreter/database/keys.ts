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

/** A key and this sorts after the key, and before its descendants. */
export const JUST_AFTER = '\x01';
/** A key and this sorts after all the key's descendants. */
export const AFTER_DESCENDANTS = '\xfe';

const inverted = (bytes: string): string =>
  bytes.replace(/./gs, (byte) => String.fromCharCode(0xff - byte.charCodeAt(0)));

function encodeSubscript(key: Key): string {
  if (key === '') return EMPTY;
  if (key === 0) return ZERO;
  if (!isNumberKey(key))
    return `${STRING}${text(key).replace(/[\0\x01]/g, (byte) => (byte === '\0' ? '\x01\x01' : '\x01\x02'))}\0`;
  const [, sign, whole = '', zeros = '', fraction = ''] = /^(-?)(\d*)\.?(0*)(\d*)$/.exec(text(key))!;
  const digits = (whole === '' ? fraction : whole + zeros + fraction).replace(/0+$/, '');
  const bytes = `${String.fromCharCode(0x80 + (whole.length || -zeros.length))}${digits}\0`;
  return sign ? NEGATIVE + inverted(bytes) : POSITIVE + bytes;
}

export function encodeKey(name: string, keys: readonly Key[]): string {
  return `${name}\0${keys.map(encodeSubscript).join('')}`;
}

function decodeSubscript(tag: string, body: string): Key {
  if (tag === STRING) return body.replace(/\x01(.)/gs, (_, byte: string) => (byte === '\x01' ? '\0' : '\x01'));
  const bytes = tag === NEGATIVE ? inverted(body) : body;
  return toKey(format(parse(`${tag === NEGATIVE ? '-' : ''}.${bytes.slice(1)}E${bytes.charCodeAt(0) - 0x80}`)));
}

export function decodeKey(bytes: string): { name: string; keys: Key[] } {
  const name = bytes.slice(0, bytes.indexOf('\0'));
  const keys: Key[] = [];
  for (let at = name.length + 1; at < bytes.length;) {
    const tag = bytes[at++]!;
    if (tag === EMPTY || tag === ZERO) {
      keys.push(tag === ZERO ? 0 : '');
      continue;
    }
    const end = bytes.indexOf(tag === NEGATIVE ? '\xff' : '\0', at);
    keys.push(decodeSubscript(tag, bytes.slice(at, end)));
    at = end + 1;
  }
  return { name, keys };
}
