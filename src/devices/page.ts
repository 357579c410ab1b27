// WIDTH, LENGTH, WRAP and FILTER: how text moves $X and $Y, and where a line is broken.

import { badCharacter, M, UTF8, type Charset } from './charsets.js';
import type { DeviceStatus } from './device.js';

export const DEFAULT_WIDTH = 255;
const DEFAULT_LENGTH = 66;

// eslint-disable-next-line no-control-regex -- these are what the filter looks for
const ESCAPE_SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]?|[O?].?|[ -/]*[0-~]?)/gs;

export class Page {
  width = DEFAULT_WIDTH;
  length = DEFAULT_LENGTH;
  wrap = true;
  filtersCharacters = false;
  filtersEscapes = false;
  readonly #cursor: DeviceStatus;

  constructor(cursor: DeviceStatus) {
    this.#cursor = cursor;
  }

  /** Moves the cursor over text being written, and returns the text with `lineBreak` wherever it wraps. */
  layOut(text: string, charset: Charset, lineBreak: string): string {
    const cursor = this.#cursor;
    const counting = charset === M ? M : UTF8;
    const whole = counting.measure(text, Infinity);
    if (whole.bytes < text.length) {
      throw badCharacter(text.slice(whole.bytes, whole.malformed ? whole.bytes + whole.malformed : undefined), UTF8);
    }
    if (!this.wrap || cursor.x + whole.characters <= this.width) {
      this.#advance(text, whole.characters, counting);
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

  newLine(): void {
    this.#cursor.x = 0;
    this.#moveDown(1);
  }

  newPage(): void {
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
    for (const byte of this.filtersEscapes ? text.replace(ESCAPE_SEQUENCE, '') : text) {
      const continuesCharacter = counting !== M && byte >= '\x80' && byte < '\xc0';
      if (byte >= ' ' || !this.filtersCharacters) cursor.x += continuesCharacter ? 0 : 1;
      else if (byte === '\b') cursor.x = Math.max(cursor.x - 1, 0);
      else if (byte === '\r') cursor.x = 0;
      else if (byte === '\n') this.#moveDown(1);
      else if (byte === '\f') this.newPage();
    }
  }
}
