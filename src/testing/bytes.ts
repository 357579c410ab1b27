// Between a test's strings and Buffers and the bytes of M and of sockets, with no loss either way. In UTF-8, a byte
// that is part of no character stands as a lone surrogate, U+DC00 plus the byte, as in Python's file names.

import { isUtf8 } from 'node:buffer';
import { isUint8Array } from 'node:util/types';
import { decodeUtf8, encodeUtf8, toBuffer } from '../common/text.js';
import { Strings, wrongType } from '../runtime/arguments.js';
import { checkNames } from './checks.js';
import type { Limits } from './waiting.js';

export type TextEncoding = 'utf8' | 'latin1';
export type Encoding = TextEncoding | 'buffer';
export type Decoded<As extends Encoding> = As extends 'buffer' ? Buffer : string;

export interface ReadOptions<As extends Encoding = TextEncoding> extends Limits {
  /** How bytes come back: as text, as a string with one for each code unit ("latin1"), or in Buffers. */
  readonly encoding?: As | undefined;
}

const STRAY = 0xdc00;
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const CUT_SHORT = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '"': '\\"', '\\': '\\\\' };

export function checkTextEncoding(encoding: unknown): TextEncoding {
  if (encoding === 'utf8' || encoding === 'latin1') return encoding;
  throw wrongType('encoding', '"utf8" or "latin1"', encoding);
}

/** Takes the options apart. `usual` is the encoding if they name none. */
export function readOptions<As extends Encoding>(options: ReadOptions<As>, usual: TextEncoding): [As, Limits] {
  checkNames(options, ['encoding', 'timeout', 'signal']);
  const { encoding = usual, ...limits } = options;
  if (['utf8', 'latin1', 'buffer'].includes(encoding)) return [encoding as As, limits];
  throw wrongType('encoding', '"utf8", "latin1" or "buffer"', encoding);
}

/** For what must be a string even where Buffers were asked for. */
export const textEncoding = (encoding: Encoding, usual: TextEncoding): TextEncoding =>
  encoding === 'buffer' ? usual : encoding;

export function decode<As extends Encoding>(bytes: string, encoding: As): Decoded<As> {
  if (encoding === 'latin1') return bytes as Decoded<As>;
  const buffer = toBuffer(bytes);
  if (encoding === 'buffer') return buffer as Decoded<As>;
  const stray = (byte: string): string => String.fromCharCode(STRAY + byte.charCodeAt(0));
  const character = (each: string): string => (isUtf8(toBuffer(each)) ? decodeUtf8(each) : each.replace(/./gs, stray));
  return (isUtf8(buffer) ? buffer.toString() : bytes.replace(SEQUENCE, character)) as Decoded<As>;
}

export function encode(what: string, data: unknown, encoding: TextEncoding): string {
  if (isUint8Array(data)) return Buffer.from(data.buffer, data.byteOffset, data.length).toString('latin1');
  if (typeof data !== 'string') throw wrongType(what, 'a string or a Buffer', data);
  if (encoding === 'latin1') return new Strings(false).toBytes(what, data);
  return data.replace(/(\p{Cs})|\P{Cs}{1,4096}/gu, (text, lone: string | undefined, at: number) => {
    if (!lone) return encodeUtf8(text);
    const byte = lone.charCodeAt(0) - STRAY;
    if (byte >= 0x80 && byte <= 0xff) return String.fromCharCode(byte);
    throw new RangeError(`${what} has half a surrogate pair at index ${at}, which UTF-8 cannot hold`);
  });
}

/** The text of a stream that goes on, without a last character whose other bytes are still to come. */
export function decodeSoFar(bytes: string, encoding: TextEncoding): string {
  const cut = encoding === 'utf8' ? (CUT_SHORT.exec(bytes.slice(-3))?.[0].length ?? 0) : 0;
  return decode(bytes.slice(0, bytes.length - cut), encoding);
}

const hex = (character: string): string => `\\x${(character.charCodeAt(0) & 0xff).toString(16).padStart(2, '0')}`;

/** For a message: text in which every byte shows, with its lines and tabs left as they are. */
export const legible = (bytes: string): string =>
  decode(bytes, 'utf8').replace(/(?![\n\t])[\p{Cc}\p{Cs}]/gu, (character) => ESCAPES[character] ?? hex(character));

/** For a message: one line in quotes, much as JavaScript would have it. Beyond `most` bytes the middle is left out. */
export function quoted(bytes: string, encoding: TextEncoding, most = Infinity): string {
  if (bytes.length > most) {
    const [start, end] = [bytes.slice(0, most / 2), bytes.slice(-most / 2)].map((part) => quoted(part, encoding));
    return `${start} ... ${bytes.length - most} bytes ... ${end}`;
  }
  const escaped = bytes.replace(
    encoding === 'utf8' ? /["\\\n\t]/g : /["\\\n\t\x80-\xff]/g,
    (c) => ESCAPES[c] ?? hex(c),
  );
  return `"${legible(escaped)}"`;
}
