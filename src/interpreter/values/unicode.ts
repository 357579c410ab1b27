// The functions that know about case, encodings and the width of characters.

import { partOf } from '../../common/parts.js';
import { decodeUtf8, encodeUtf8, toBuffer } from '../../common/text.js';
import { utf8Size } from '../../common/utf8.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import { convertBase, isBase } from './bases.js';
import type { Characters } from './characters.js';
import { columnsOf } from './columns.js';
import { lacking } from './unsupported.js';
import { integer, limited, text, type Value } from './value.js';

interface Mode {
  readonly utf8: boolean;
  readonly characters: Characters;
  readonly dialect: Dialect;
}

const ENCODING = /^UTF-(?:8|16(?:[BL]E)?)$/i;

const CASES: Readonly<Record<string, (letters: string) => string>> = {
  U: (letters) => letters.toUpperCase(),
  L: (letters) => letters.toLowerCase(),
  T: (letters) => letters.toLowerCase().replace(/(?<![\p{L}\d'])\p{L}/gu, (first) => first.toUpperCase()),
};

export function convert(
  { utf8, characters, dialect }: Mode,
  string: string,
  code: string,
  to: Value | undefined,
): string {
  if (to !== undefined) {
    if (isBase(code) || isBase(text(to))) {
      if (dialect.convertsBases) return convertBase(string, code, text(to));
      const error = new MError('BADCHSET', ENCODING.test(code) ? to : code);
      throw lacking(error, '$ZCONVERT between "DEC" and "HEX"', (other) => other.convertsBases);
    }
    if (!utf8) throw new MError('INVFCN').withHint('$ZCONVERT between encodings needs UTF-8 mode');
    return limited(encode(decode(string, encoding(code)), encoding(text(to))));
  }
  const change = code.length === 1 ? CASES[code.toUpperCase()] : undefined;
  if (!change) throw new MError('BADCASECODE', code);
  return utf8 ? encodeUtf8(change(decodeUtf8(characters.checked(string)))) : string.replace(/[ -~]+/g, change);
}

function encoding(name: string): string {
  if (!ENCODING.test(name)) throw new MError('BADCHSET', name);
  return name.toUpperCase();
}

function decode(bytes: string, from: string): string {
  if (from === 'UTF-8') return decodeUtf8(bytes);
  const units = toBuffer(bytes.slice(0, bytes.length & ~1));
  const isLittleEndian = from === 'UTF-16LE' || (from === 'UTF-16' && bytes.startsWith('\xff\xfe'));
  const decoded = (isLittleEndian ? units : units.swap16()).toString('utf16le');
  return from === 'UTF-16' ? decoded.replace(/^\ufeff/, '') : decoded;
}

function encode(string: string, to: string): string {
  if (to === 'UTF-8') return encodeUtf8(string);
  const units = Buffer.from(to === 'UTF-16' ? `\ufeff${string}` : string, 'utf16le');
  return (to === 'UTF-16BE' ? units.swap16() : units).toString('latin1');
}

/** As many whole characters as fit in `size` bytes. */
export function substring({ utf8, characters }: Mode, string: Value, from: Value, size: Value = Infinity): string {
  const whole = characters.checked(text(string));
  const start = characters.offset(whole, Math.max(integer(from), 1) - 1);
  const limit = Math.min(start + integer(size), whole.length);
  let end = start;
  for (let next; end < limit && (next = end + (utf8 ? Math.max(utf8Size(whole, end), 1) : 1)) <= limit;) end = next;
  return partOf(whole, start, end);
}

/** Cuts a string into parts of up to `size` bytes. With `utf8`, no cut falls inside a character. */
export function chunksOf(whole: string, size: number, utf8: boolean): string[] {
  const chunks = [];
  let start = 0;
  while (whole.length - start > size) {
    let end = start + size;
    if (utf8) end -= [1, 2, 3].find((back) => utf8Size(whole, end - back) > back) ?? 0;
    chunks.push(partOf(whole, start, end));
    start = end;
  }
  return [...chunks, partOf(whole, start, whole.length)];
}

export const width = ({ utf8, characters }: Mode, string: Value): number =>
  utf8 ? columnsOf(decodeUtf8(characters.checked(text(string)))) : text(string).replace(/[^ -~\xa0-\xfe]/g, '').length;
