// What a character is: a byte in M mode and for the $Z functions, or a UTF-8 sequence.

import { apartFrom, partOf } from '../../common/parts.js';
import { encodeUtf8, isAscii, toBuffer } from '../../common/text.js';
import { isCharacterCode, utf8Size } from '../../common/utf8.js';
import { MError } from '../../index.js';
import { admit, type Bookmark } from './bookmarks.js';
import { Utf8Index } from './utf8-index.js';

/** Each method refuses a malformed character among those that it has to pass. Positions count from 1. */
export interface Characters {
  /** The same, for one place in a program to keep its own bookmark in. */
  fork(): Characters;
  count(bytes: string): number;
  /** The offset after `count` characters, or the end. */
  offset(bytes: string, count: number): number;
  /** It needs 1 <= first <= last. */
  extract(bytes: string, first: number, last: number): string;
  /** Puts `value` in the place of those characters, after spaces if they lie beyond the end. */
  replace(bytes: string, first: number, last: number, value: string): string;
  /** Something that can be indexed by character: the string itself, where that will do. */
  split(bytes: string): string | string[];
  /** Returns the string unless it has a malformed character. */
  checked(bytes: string): string;
  /** The code of one character, or -1 if it is malformed. */
  code(character: string): number;
  /** The character of a code that is not negative. */
  fromCode(code: number): string;
}

function replaceIn(characters: Characters, old: string, first: number, last: number, value: string): string {
  const padding = ' '.repeat(Math.max(first - 1 - characters.count(old), 0));
  const before = old.slice(0, characters.offset(old, first - 1));
  return apartFrom(old, before + padding + value + old.slice(characters.offset(old, last)));
}

export const BYTES: Characters = {
  fork: () => BYTES,
  count: (bytes) => bytes.length,
  offset: (bytes, count) => Math.min(count, bytes.length),
  extract: (bytes, first, last) =>
    first === last && first <= bytes.length ? bytes[first - 1]! : partOf(bytes, first - 1, last),
  replace: (bytes, first, last, value) => replaceIn(BYTES, bytes, first, last, value),
  split: (bytes) => bytes,
  checked: (bytes) => bytes,
  code: (character) => character.charCodeAt(0),
  fromCode: (code) => (code < 256 ? String.fromCharCode(code) : ''),
};

/** Up to this many characters, a walk from the start costs less than an index. */
const SHORT = 64;
/** The indexes that all places in a program share: of strings from this length on, how many, and of how many bytes. */
const [SHORTEST_SHARED, MOST_SHARED, SHARED_BYTES] = [256, 64, 8 << 20];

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

/** What the forks of one `Utf8Characters` have in common. */
class Shared {
  refusesMalformed = true;
  /** The last to be used comes first. */
  readonly #indexes: Utf8Index[] = [];
  #bytes = 0;

  find(bytes: string): Utf8Index | undefined {
    const indexes = this.#indexes;
    const at = bytes.length < SHORTEST_SHARED ? -1 : indexes.findIndex((index) => index.bytes === bytes);
    if (at > 0) indexes.unshift(indexes.splice(at, 1)[0]!);
    return at < 0 ? undefined : indexes[0];
  }

  keep(index: Utf8Index): Utf8Index {
    if (index.bytes.length < SHORTEST_SHARED) return index;
    const indexes = this.#indexes;
    indexes.unshift(index);
    this.#bytes += index.bytes.length;
    while (indexes.length > MOST_SHARED || this.#bytes > SHARED_BYTES) this.#bytes -= indexes.pop()!.bytes.length;
    return index;
  }
}

const NO_INDEX = new Utf8Index('', 0);

/** A parser asks about a few long strings again and again, so each gets an index, which its long parts inherit. */
export class Utf8Characters implements Characters, Bookmark {
  readonly #shared: Shared;
  /** The last long string. V8 knows it again at once, while to tell it from its like means to compare the two. */
  #bytes = '';
  #index = NO_INDEX;

  constructor(shared = new Shared()) {
    this.#shared = shared;
  }

  /** VIEW "BADCHAR". Without it, each malformed byte counts as a character. */
  get refusesMalformed(): boolean {
    return this.#shared.refusesMalformed;
  }

  set refusesMalformed(refuses: boolean) {
    this.#shared.refusesMalformed = refuses;
  }

  fork(): Characters {
    return new Utf8Characters(this.#shared);
  }

  forget(): void {
    this.#bytes = '';
    this.#index = NO_INDEX;
  }

  count(bytes: string): number {
    if (bytes.length > SHORT) {
      const index = this.#indexOf(bytes);
      const { count } = index;
      this.#refuseBefore(index, bytes.length);
      return count;
    }
    let count = 0;
    for (let at = 0; at < bytes.length; count++) at += this.#sizeAt(bytes, at);
    return count;
  }

  offset(bytes: string, count: number): number {
    if (bytes.length <= SHORT || (count <= SHORT && bytes !== this.#bytes)) return this.#walk(bytes, 0, count);
    const index = this.#indexOf(bytes);
    const offset = index.offset(count);
    this.#refuseBefore(index, offset);
    return offset;
  }

  extract(bytes: string, first: number, last: number): string {
    const start = this.offset(bytes, first - 1);
    if (last - first < SHORT) return partOf(bytes, start, this.#walk(bytes, start, last - first + 1));
    const part = partOf(bytes, start, this.offset(bytes, last));
    const count = part.length >= SHORTEST_SHARED && part.length < bytes.length ? this.#index.soundCount : undefined;
    if (count !== undefined) this.#derive(part, Math.min(last, count) - first + 1, first === 1 ? last : 0);
    return part;
  }

  replace(bytes: string, first: number, last: number, value: string): string {
    const result = replaceIn(this, bytes, first, last, value);
    const count = bytes.length >= SHORTEST_SHARED ? this.#indexOf(bytes).soundCount : undefined;
    if (count === undefined) return result;
    const added = new Utf8Index(value);
    const total = first - 1 + added.count + Math.max(count - last, 0);
    if (added.soundCount !== undefined) this.#derive(result, total, first - 1);
    return result;
  }

  split(bytes: string): string | string[] {
    if (bytes.length > SHORT ? this.#indexOf(bytes).soundCount === bytes.length : isAscii(bytes)) return bytes;
    const characters: string[] = [];
    for (let at = 0; at < bytes.length;) characters.push(bytes.slice(at, (at += this.#sizeAt(bytes, at))));
    return characters;
  }

  checked(bytes: string): string {
    if (this.refusesMalformed && (bytes.length >= SHORTEST_SHARED || !isAscii(bytes))) this.count(bytes);
    return bytes;
  }

  #sizeAt(bytes: string, at: number): number {
    const size = utf8Size(bytes, at);
    if (size > 0) return size;
    if (this.refusesMalformed) throw badCharacter(bytes.slice(at, size ? at - size : undefined));
    return 1;
  }

  /** The offset `count` characters after `start`, or the end. */
  #walk(bytes: string, start: number, count: number): number {
    let at = start;
    for (let left = count; left > 0 && at < bytes.length; left--) at += this.#sizeAt(bytes, at);
    return at;
  }

  #refuseBefore({ bytes, malformedAt }: Utf8Index, end: number): void {
    if (malformedAt < end) this.#sizeAt(bytes, malformedAt);
  }

  #indexOf(bytes: string): Utf8Index {
    if (bytes !== this.#bytes) {
      admit(this, bytes);
      const shared = this.#shared;
      this.#index = shared.find(bytes) ?? shared.keep(new Utf8Index(bytes, isAscii(bytes) ? bytes.length : undefined));
    }
    this.#bytes = bytes;
    return this.#index;
  }

  /** Gives an index to a string that was made from the last one. */
  #derive(bytes: string, count: number, same: number): void {
    this.#shared.keep(this.#index.derive(bytes, count, same));
  }

  code(character: string): number {
    const size = utf8Size(character, 0);
    let code = character.charCodeAt(0) & (size > 1 ? 0x7f >> size : 0x7f);
    for (let at = 1; at < size; at++) code = (code << 6) | (character.charCodeAt(at) & 0x3f);
    return size > 0 ? code : -1;
  }

  fromCode(code: number): string {
    if (isCharacterCode(code)) return encodeUtf8(String.fromCodePoint(code));
    if (this.refusesMalformed) throw new MError('INVDLRCVAL', code);
    return '';
  }
}
