// Where the characters of a long UTF-8 string are. It reads the string only as far as it is asked, and marks every
// so many characters, so that none is far from a mark. Each malformed byte counts as a character.

import { utf8Size, type Bytes } from '../../common/utf8.js';

const STEP = 16;

export class Utf8Index<Source extends Bytes = string> {
  /** The offset of the first malformed byte that has been read. */
  malformedAt = Infinity;
  /** The count of the characters, if they are known to be well formed without reading them. */
  readonly #given: number | undefined;
  #marks = [0];
  /** How far it has read, in bytes and in characters. */
  #bytesRead = 0;
  #charactersRead = 0;
  /** The last question and its answer, since a loop will ask for the next character. */
  #lastCount = 0;
  #lastOffset = 0;

  /** `bytes` may grow at its end while it is well formed, unless the count is given. */
  constructor(
    readonly bytes: Source,
    count?: number,
  ) {
    this.#given = count;
  }

  get count(): number {
    if (this.#given === undefined) this.#readTo(Infinity);
    return this.#given ?? this.#charactersRead;
  }

  /** The count, if it takes no more reading to know it and that all is well formed. */
  get soundCount(): number | undefined {
    const isSound = this.#bytesRead === this.bytes.length && this.malformedAt === Infinity;
    return isSound ? this.#charactersRead : this.#given;
  }

  /** The offset after `count` characters, or the end. */
  offset(count: number): number {
    const { bytes } = this;
    const given = this.#given;
    if (given === bytes.length) return Math.min(count, given);
    if (given !== undefined && count > given - STEP) return this.#beforeLast(given - count);
    this.#readTo(count);
    if (count >= this.#charactersRead) return this.#bytesRead;
    const pastMark = count % STEP;
    const pastLast = count - this.#lastCount;
    const goesOn = pastLast >= 0 && pastLast < pastMark;
    let at = goesOn ? this.#lastOffset : this.#marks[(count - pastMark) / STEP]!;
    for (let left = goesOn ? pastLast : pastMark; left > 0; left--) at += Math.max(utf8Size(bytes, at), 1);
    this.#lastCount = count;
    return (this.#lastOffset = at);
  }

  /** The index of another string, which is well formed, has `count` characters and starts with `same` of these. */
  derive(bytes: string, count: number, same: number): Utf8Index {
    const index = new Utf8Index(bytes, count);
    const marks = (index.#marks = this.#marks.slice(0, Math.floor(same / STEP) + 1));
    index.#bytesRead = marks[marks.length - 1]!;
    index.#charactersRead = (marks.length - 1) * STEP;
    return index;
  }

  #beforeLast(count: number): number {
    const { bytes } = this;
    let at = bytes.length;
    for (let left = count; left > 0;) if ((bytes.charCodeAt(--at) & 0xc0) !== 0x80) left--;
    return at;
  }

  #readTo(wanted: number): void {
    const { bytes } = this;
    let at = this.#bytesRead;
    let count = this.#charactersRead;
    while (count < wanted && at < bytes.length) {
      const size = utf8Size(bytes, at);
      if (size <= 0 && at < this.malformedAt) this.malformedAt = at;
      at += Math.max(size, 1);
      if (++count % STEP === 0) this.#marks.push(at);
    }
    this.#bytesRead = at;
    this.#charactersRead = count;
  }
}
