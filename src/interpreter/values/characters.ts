// What a character is: a byte in M mode and for the $Z functions, or a UTF-8 sequence.

import { decodeUtf8, encodeUtf8, isAscii, toBuffer } from '../../common/text.js';
import { isCharacterCode, utf8Size } from '../../common/utf8.js';
import { MError } from '../../index.js';

export interface Characters {
  /** Something that can be measured and sliced by character: the string itself, where that will do. */
  split(bytes: string, most?: number): string | string[];
  /** Returns the string unless it has a malformed character. */
  checked(bytes: string): string;
  /** The code of one character, or -1 if it is malformed. */
  code(character: string): number;
  /** The character of a code that is not negative. */
  fromCode(code: number): string;
}

export const join = (characters: string | readonly string[]): string =>
  typeof characters === 'string' ? characters : characters.join('');

export const BYTES: Characters = {
  split: (bytes) => bytes,
  checked: (bytes) => bytes,
  code: (character) => character.charCodeAt(0),
  fromCode: (code) => (code < 256 ? String.fromCharCode(code) : ''),
};

const SHORT = 64;
const LONGEST_CHARACTER = 4;

export const badCharacter = (bytes: string): MError => new MError('BADCHAR', [...toBuffer(bytes)].join(','), 'UTF-8');

/** The first bytes that are not UTF-8. */
export function findMalformed(text: string): { at: number; bytes: string } | undefined {
  if (isAscii(text)) return undefined;
  for (let at = 0, size; at < text.length; at += size) {
    size = utf8Size(text, at);
    if (size <= 0) return { at, bytes: text.slice(at, size ? at - size : undefined) };
  }
  return undefined;
}

export class Utf8Characters implements Characters {
  /** VIEW "BADCHAR". Without it, each malformed byte counts as a character. */
  refusesMalformed = true;

  /** A parser asks about one long string again and again. */
  #last = { bytes: '', split: '' as string | string[], wasChecked: true };

  split(bytes: string, most = Infinity): string | string[] {
    if (bytes.length <= SHORT) return this.#cut(bytes, most);
    const last = this.#last;
    if (bytes === last.bytes && (last.wasChecked || !this.refusesMalformed)) return last.split;
    if (most <= SHORT) return this.#cut(bytes.slice(0, LONGEST_CHARACTER * Math.max(most, 0)), most);
    try {
      this.#last = { bytes, split: this.#cut(bytes, Infinity), wasChecked: this.refusesMalformed };
      return this.#last.split;
    } catch {
      return this.#cut(bytes, most); // The malformed character may lie beyond those that are wanted.
    }
  }

  #cut(bytes: string, most: number): string | string[] {
    if (isAscii(bytes)) return bytes;
    const characters: string[] = [];
    for (let at = 0; at < bytes.length && characters.length < most;) {
      const size = utf8Size(bytes, at);
      if (size <= 0 && this.refusesMalformed) throw badCharacter(bytes.slice(at, size ? at - size : undefined));
      characters.push(bytes.slice(at, (at += Math.max(size, 1))));
    }
    return characters;
  }

  checked(bytes: string): string {
    if (this.refusesMalformed) this.split(bytes);
    return bytes;
  }

  code(character: string): number {
    return utf8Size(character, 0) > 0 ? decodeUtf8(character).codePointAt(0)! : -1;
  }

  fromCode(code: number): string {
    if (isCharacterCode(code)) return encodeUtf8(String.fromCodePoint(code));
    if (this.refusesMalformed) throw new MError('INVDLRCVAL', code);
    return '';
  }
}
