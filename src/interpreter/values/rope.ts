// A long string that is growing at its end.
//
// V8 appends without copying, but then copies the whole string as soon as any of it is read. A program that appends and
// looks by turns would take quadratic time. A rope keeps the parts beside the whole, and answers from them.

import { partOf } from '../../common/parts.js';
import { isAscii } from '../../common/text.js';
import { Utf8Index } from './utf8-index.js';

/** Below this length, copying is cheaper. */
export const ROPE_LENGTH = 512;
/** About as many bytes as are copied in the time of one look at the parts. */
const BYTES_PER_LOOK = 256;

export class Rope {
  #whole: string;
  /** All but the last part. Short additions join that one, so that the collector has few strings to keep. */
  #front: string;
  readonly #parts: string[];
  /** The offset at which each part starts. */
  readonly #starts: number[];
  /** How many bytes, from the first, are known to be ASCII. -1 once one is known not to be. */
  #asciiLength = 0;
  #looks = 0;
  #index: Utf8Index<Rope> | undefined = undefined;

  constructor(start: string) {
    this.#whole = this.#front = start;
    this.#parts = [start, ''];
    this.#starts = [0, start.length];
  }

  holds(string: string): boolean {
    return string === this.#whole;
  }

  /** Returns the new whole. */
  append(more: string): string {
    const parts = this.#parts;
    if (parts[parts.length - 1]!.length >= BYTES_PER_LOOK) {
      this.#front = this.#whole;
      this.#starts.push(this.#whole.length);
      parts.push('');
    }
    this.#looks = 0;
    return (this.#whole = this.#front + (parts[parts.length - 1] += more));
  }

  /** Counts a look at a string, and tells whether the rope should answer it. After many, one copy is cheaper. */
  answersFor(string: string): boolean {
    return ++this.#looks <= 4 + this.#whole.length / BYTES_PER_LOOK && this.holds(string);
  }

  get isAscii(): boolean {
    const { length } = this.#whole;
    if (this.#asciiLength >= 0) this.#asciiLength = isAscii(this.extract(this.#asciiLength + 1, length)) ? length : -1;
    return this.#asciiLength >= 0;
  }

  /** Whether it is well-formed UTF-8. Once it is not, that is not asked again. */
  get isUtf8(): boolean {
    if (this.isAscii) return true;
    const index = (this.#index ??= new Utf8Index<Rope>(this));
    return index.malformedAt === Infinity && index.count === index.soundCount;
  }

  /** The count of its characters, if `isUtf8`. */
  get count(): number {
    return this.#index?.count ?? this.length;
  }

  /** $EXTRACT of characters, if `isUtf8`. */
  extractCharacters(first: number, last: number): string {
    const index = this.#index;
    if (!index) return this.extract(first, last);
    return this.extract(index.offset(Math.max(first - 1, 0)) + 1, index.offset(Math.max(last, 0)));
  }

  get length(): number {
    return this.#whole.length;
  }

  charCodeAt(offset: number): number {
    const index = this.#partAt(offset);
    return this.#parts[index]!.charCodeAt(offset - this.#starts[index]!);
  }

  /** $EXTRACT, of bytes. */
  extract(first: number, last: number): string {
    const starts = this.#starts;
    const start = Math.max(first - 1, 0);
    let result = '';
    for (let index = this.#partAt(start); index < starts.length && starts[index]! < last; index++) {
      result += partOf(this.#parts[index]!, Math.max(start - starts[index]!, 0), last - starts[index]!);
    }
    return result;
  }

  #partAt(offset: number): number {
    const starts = this.#starts;
    let high = starts.length - 1;
    let low = starts[high]! <= offset ? high : 0;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
