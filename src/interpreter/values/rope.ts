// A long string that is growing at its end.
//
// V8 appends without copying, but then copies the whole string as soon as any of it is read. A program that appends and
// looks by turns would take quadratic time. A rope keeps the parts beside the whole, and answers from them.

import { isAscii } from '../../common/text.js';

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

  /** $EXTRACT, of bytes. */
  extract(first: number, last: number): string {
    const starts = this.#starts;
    const start = Math.max(first - 1, 0);
    let result = '';
    for (let index = this.#partAt(start); index < starts.length && starts[index]! < last; index++) {
      result += this.#parts[index]!.slice(Math.max(start - starts[index]!, 0), last - starts[index]!);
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
