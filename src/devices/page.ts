// WIDTH, LENGTH, WRAP and FILTER: how text moves $X and $Y, and where a line is broken.

import { decodeUtf8 } from '../common/text.js';
import { countCharacters, M, UTF8, type Charset } from './charsets.js';
import type { DeviceStatus } from './device.js';
import { Escapes } from './escapes.js';

export const DEFAULT_WIDTH = 255;
const DEFAULT_LENGTH = 66;

const PRINTABLE_BYTE = /[ -~\xa0-\xfe]/;
const PRINTABLE_CHARACTER = /[^\p{C}\p{Zl}\p{Zp}]/u;

export class Page {
  width = DEFAULT_WIDTH;
  length = DEFAULT_LENGTH;
  wrap = true;
  filtersCharacters = false;
  filtersEscapes = false;
  readonly #cursor: DeviceStatus;
  readonly #escapes = new Escapes();

  constructor(cursor: DeviceStatus) {
    this.#cursor = cursor;
  }

  /** Moves the cursor over text being written, and returns the text with `lineBreak` wherever it wraps. */
  layOut(text: string, charset: Charset, lineBreak: string): string {
    const cursor = this.#cursor;
    const counting = charset === M ? M : UTF8;
    const length = charset === M ? text.length : countCharacters(text);
    if (!this.wrap || cursor.x + length <= this.width) {
      this.#advance(text, length, counting);
      return text;
    }
    let laidOut = '';
    for (let at = 0; at < text.length;) {
      if (cursor.x >= this.width) {
        laidOut += lineBreak;
        cursor.x = 0;
        cursor.y++;
      }
      const columns = this.width - cursor.x;
      const { bytes, characters } = counting.measure(text.slice(at, at + columns * 4), columns);
      const line = text.slice(at, (at += bytes));
      this.#advance(line, characters, counting);
      laidOut += line;
    }
    return laidOut;
  }

  /** GT.M works out where a tab ends from its column alone, even after it has counted the lines that it broke. */
  endTab(column: number): void {
    this.#cursor.x = 0;
    this.passOver(column);
  }

  newLine(): void {
    this.#escapes.reset();
    this.#cursor.x = 0;
    this.#moveDown(1);
  }

  newPage(): void {
    this.#escapes.reset();
    this.#cursor.x = this.#cursor.y = 0;
  }

  /** Moves the cursor over characters that were read. */
  passOver(characters: number): void {
    const cursor = this.#cursor;
    cursor.x += characters;
    if (!this.wrap || cursor.x < this.width) return;
    this.#moveDown(Math.floor(cursor.x / this.width));
    cursor.x %= this.width;
  }

  #moveDown(lines: number): void {
    const y = this.#cursor.y + lines;
    this.#cursor.y = this.length > 0 ? y % this.length : y;
  }

  #advance(text: string, characters: number, counting: Charset): void {
    if (this.filtersCharacters || this.filtersEscapes) this.#advanceFiltered(text, counting);
    else this.#cursor.x += characters;
  }

  #advanceFiltered(text: string, counting: Charset): void {
    const cursor = this.#cursor;
    const printable = counting === M ? PRINTABLE_BYTE : PRINTABLE_CHARACTER;
    for (const character of counting === M ? text : decodeUtf8(text)) {
      if (this.filtersEscapes && this.#escapes.take(character)) continue;
      if (!this.filtersCharacters || printable.test(character)) cursor.x++;
      else if (character === '\b') cursor.x = Math.max(cursor.x - 1, 0);
      else if (character === '\r') cursor.x = 0;
      else if (character === '\n') this.#moveDown(1);
      else if (character === '\f') this.newPage();
    }
  }
}
