// CHSET: how characters lie on the wire. Nothing here knows of I/O.
// "Wire" is bytes as sent; "text" is bytes as M holds them, which is UTF-8 for every CHSET but M.

import { decodeUtf8, encodeUtf8, isAscii, MAX_STRING_LENGTH, toBuffer } from '../../common/text.js';
import { isCharacterCode, utf8Size } from '../../common/utf8.js';
import { MError } from '../../errors.js';

/** A run of whole, valid characters at the front of some wire bytes. */
interface Span {
  readonly bytes: number;
  readonly characters: number;
  /** The size of the malformed sequence that ended the run, or 0. */
  readonly malformed: number;
}

export interface Charset {
  readonly name: string;
  /** Characters start at multiples of this. */
  readonly unit: 1 | 2;
  /** The most wire bytes that always fit in an M string. */
  readonly capacity: number;
  measure(wire: string, maxCharacters: number): Span;
  decode(wire: string): string;
  encode(text: string): string;
}

const unchanged = (bytes: string): string => bytes;

export const M: Charset = {
  name: 'M',
  unit: 1,
  capacity: MAX_STRING_LENGTH,
  measure(wire, maxCharacters) {
    const bytes = Math.min(wire.length, maxCharacters);
    return { bytes, characters: bytes, malformed: 0 };
  },
  decode: unchanged,
  encode: unchanged,
};

export const UTF8: Charset = {
  ...M,
  name: 'UTF-8',
  measure: (wire, maxCharacters) =>
    isAscii(wire) ? M.measure(wire, maxCharacters) : scan(wire, maxCharacters, utf8SizeOnWire),
};

function utf16(name: string, bigEndian: boolean): Charset {
  const ordered = (buffer: Buffer): Buffer => (bigEndian ? buffer.swap16() : buffer);
  return {
    name,
    unit: 2,
    capacity: Math.floor(MAX_STRING_LENGTH / 3) * 2,
    measure: (wire, maxCharacters) => scan(wire, maxCharacters, (_, at) => utf16Size(wire, at, bigEndian ? 0 : 1)),
    decode: (wire) => encodeUtf8(ordered(toBuffer(wire)).toString('utf16le')),
    encode: (text) => ordered(Buffer.from(decodeUtf8(text), 'utf16le')).toString('latin1'),
  };
}

export const UTF16BE = utf16('UTF-16BE', true);
export const UTF16LE = utf16('UTF-16LE', false);
/** Stands until the first READ or WRITE settles the byte order. */
export const UTF16 = utf16('UTF-16', true);

export const BYTE_ORDER_MARK = encodeUtf8('\ufeff');

export function charsetNamed(name: string): Charset {
  const charset = [M, UTF8, UTF16, UTF16BE, UTF16LE].find((known) => known.name === name.toUpperCase());
  if (!charset) throw new MError('BADCHSET', name);
  return charset;
}

export function badCharacter(bytes: string, charset: Charset): MError {
  return new MError('BADCHAR', [...toBuffer(bytes)].join(','), charset.name);
}

/** Throws unless `text` is whole UTF-8 characters. Returns how many there are. */
export function countCharacters(text: string): number {
  const { bytes, characters } = UTF8.measure(text, Infinity);
  if (bytes === text.length) return characters;
  const malformed = -utf8Size(text, bytes);
  throw badCharacter(text.slice(bytes, malformed ? bytes + malformed : undefined), UTF8);
}

/** The ICHSET or OCHSET of a device. Once it has had a UTF-16 byte order, it cannot have the other. */
export class CharsetChoice {
  #byteOrder: Charset | undefined;

  constructor(public current: Charset) {}

  /** The charset that asking for `wanted` would give. */
  resolve(wanted = this.current): Charset {
    const settled = this.#byteOrder;
    if (!settled || wanted.unit === 1) return wanted;
    if (wanted !== UTF16 && wanted !== settled) throw new MError('UTF16ENDIAN', settled.name, wanted.name);
    return settled;
  }

  choose(wanted: Charset | undefined): void {
    this.current = this.resolve(wanted);
    if (this.current === UTF16BE || this.current === UTF16LE) this.#byteOrder = this.current;
  }
}

/** Follows the convention of `utf8Size`. */
type SizeOf = (wire: string, at: number) => number;

function scan(wire: string, maxCharacters: number, sizeOf: SizeOf): Span {
  let bytes = 0;
  let characters = 0;
  while (bytes < wire.length && characters < maxCharacters) {
    const size = sizeOf(wire, bytes);
    if (size <= 0) return { bytes, characters, malformed: Math.abs(size) };
    bytes += size;
    characters++;
  }
  return { bytes, characters, malformed: 0 };
}

/** GT.M judges a character only once all the bytes that its first byte promises have come. */
function utf8SizeOnWire(wire: string, at: number): number {
  const size = utf8Size(wire, at);
  if (size > 0) return size;
  return at + promisedSize(wire.charCodeAt(at)) > wire.length ? 0 : -malformedSize(wire, at);
}

/** The size of a UTF-8 character, by its first byte. */
export function promisedSize(lead: number): number {
  return lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/** A bad character is its promised bytes, up to the first good character that lies among them. */
function malformedSize(wire: string, at: number): number {
  const bytes = wire.slice(at, at + promisedSize(wire.charCodeAt(at)));
  let size = 1;
  while (size < bytes.length && utf8Size(bytes, size) <= 0) size++;
  return size;
}

function utf16Size(wire: string, at: number, highByte: 0 | 1): number {
  if (at + 2 > wire.length) return 0;
  const unitAt = (from: number): number =>
    (wire.charCodeAt(from + highByte) << 8) | wire.charCodeAt(from + 1 - highByte);
  const first = unitAt(at);
  if ((first & 0xfc00) !== 0xd800) return isCharacterCode(first) ? 2 : -2;
  if (at + 4 > wire.length) return 0;
  return (unitAt(at + 2) & 0xfc00) === 0xdc00 ? 4 : -2;
}
