// WIDTH, LENGTH, WRAP and FILTER: how text moves $X and $Y, and where a line is broken.

import { decodeUtf8, encodeUtf8, MAX_STRING_LENGTH } from '../../common/text.js';
import { isCharacterCode } from '../../common/utf8.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../errors.js';
import type { DeviceStatus, Format } from '../device.js';
import { unsigned, type DeviceParameter } from '../parameters.js';
import { countCharacters, M, UTF8, type Charset } from './charsets.js';
import { Escapes } from './escapes.js';

const DEFAULT_WIDTH = 255;
const DEFAULT_LENGTH = 66;

const FILTERS: Readonly<Record<string, Partial<Page>>> = {
  CHARACTERS: { filtersCharacters: true },
  NOCHARACTERS: { filtersCharacters: false },
  ESCAPE: { filtersEscapes: true },
  NOESCAPE: { filtersEscapes: false },
};

interface Breaks {
  readonly lineBreak: string;
  readonly pageBreak: string;
  /** Whether a full line is still broken, though nothing can be sent. */
  readonly canWrap: boolean;
}

/** A line or a line break of wrapped text, and where the cursor was before it. */
export interface Piece {
  readonly text: string;
  readonly x: number;
  readonly y: number;
}

type Quirks = Pick<Dialect, 'countsBytesInX' | 'wrapsInsideEscape'>;

const NO_QUIRKS: Quirks = { countsBytesInX: false, wrapsInsideEscape: true };

export class Page {
  width = DEFAULT_WIDTH;
  length = DEFAULT_LENGTH;
  wrap = true;
  filtersCharacters = false;
  filtersEscapes = false;
  readonly #cursor: DeviceStatus;
  readonly #quirks: Quirks;
  readonly #escapes = new Escapes();

  constructor(cursor: DeviceStatus, quirks = NO_QUIRKS) {
    this.#quirks = quirks;
    this.#cursor = cursor;
  }

  /** Takes a deviceparameter, if it is one that shapes the page. */
  apply({ name, text, integer }: DeviceParameter): void {
    if (name === 'WIDTH') Object.assign(this, { width: unsigned(integer) || DEFAULT_WIDTH, wrap: integer > 0 });
    else if (name === 'LENGTH') this.length = unsigned(integer);
    else if (name === 'WRAP' || name === 'NOWRAP') this.wrap = name === 'WRAP';
    else if (name === 'FILTER') Object.assign(this, FILTERS[text.toUpperCase()]);
    else if (name === 'NOFILTER') Object.assign(this, FILTERS.NOCHARACTERS, FILTERS.NOESCAPE);
  }

  /** Moves the cursor over one argument of WRITE, and returns the text that it stands for. If that wraps, `pieces` gets it too. */
  layOut(item: string | Format, charset: Charset, lineBreak: string, pageBreak: string, pieces?: Piece[]): string {
    if (typeof item === 'string') return this.#wrapText(item, charset, lineBreak, pieces);
    const cursor = this.#cursor;
    switch (item.control) {
      case '!': {
        // The line break is text like any other, so one that is wider than the page is itself wrapped.
        cursor.x = 0;
        const lineFeeds = this.#countedLineFeeds(lineBreak);
        if (lineBreak.length <= this.width) {
          this.newLine(lineFeeds || 1);
          return lineBreak;
        }
        const text = this.#wrapText(lineBreak, charset, lineBreak, pieces);
        this.newLine(lineFeeds > 0 ? 0 : 1);
        return text;
      }
      case '#': {
        const text = this.#wrapText(pageBreak, charset, lineBreak, pieces);
        this.#newPage();
        return text;
      }
      case '?': {
        if (item.column <= cursor.x) return '';
        const column = Math.min(item.column, cursor.x + MAX_STRING_LENGTH);
        const text = this.#wrapText(' '.repeat(column - cursor.x), charset, lineBreak, pieces);
        this.#endTab(column);
        return text;
      }
      case '*':
        return this.#wrapText(character(item.code, charset), charset, lineBreak, pieces);
    }
  }

  /** Moves the cursor over text being written, and returns the text with `lineBreak` wherever it wraps. */
  #wrapText(text: string, charset: Charset, lineBreak: string, pieces: Piece[] | undefined): string {
    const cursor = this.#cursor;
    const counting = charset === M ? M : UTF8;
    const length = charset === M ? text.length : countCharacters(text);
    if (!this.wrap || cursor.x + length <= this.width) {
      this.#advance(text, length, charset);
      return text;
    }
    let laidOut = '';
    for (let at = 0; at < text.length;) {
      const wraps = this.#quirks.wrapsInsideEscape || !this.#escapes.isInside;
      const { x, y } = cursor;
      if (wraps && this.#breakFullLine() && lineBreak !== '') {
        pieces?.push({ text: lineBreak, x, y });
        laidOut += lineBreak;
      }
      const columns = wraps ? this.width - cursor.x : Infinity;
      const { bytes, characters } = counting.measure(text.slice(at, at + columns * 4), columns);
      const line = text.slice(at, (at += bytes));
      pieces?.push({ text: line, x: cursor.x, y: cursor.y });
      this.#advance(line, characters, charset);
      laidOut += line;
    }
    return laidOut;
  }

  /**
   * Moves the cursor over an argument of WRITE that could not be sent. Text takes no room, but a format ends where it
   * always does. `fail` is called at the point where the first byte would have gone, and may throw.
   */
  passUnsent(item: string | Format, { lineBreak, pageBreak, canWrap }: Breaks, fail?: () => void): void {
    const format = typeof item === 'string' ? undefined : item;
    const column = format?.control === '?' && format.column > this.#cursor.x ? format.column : 0;
    const hasText = format ? format.control === '*' || column > 0 || (format.control === '#' && pageBreak) : item;
    if (format?.control === '!') this.#cursor.x = 0;
    if (canWrap && hasText) this.#breakFullLine();
    fail?.();
    if (format?.control === '!') this.newLine(this.#countedLineFeeds(lineBreak) > 0 ? 0 : 1);
    else if (format?.control === '#') this.#newPage();
    else if (column > 0) this.#endTab(column);
  }

  /** GT.M works out where a tab ends from its column alone, even after it has counted the lines that it broke. */
  #endTab(column: number): void {
    this.#cursor.x = 0;
    this.passOver(column);
  }

  /** Starts a new line if no more fits on this one, and returns whether it did. */
  #breakFullLine(): boolean {
    if (!this.wrap || this.#cursor.x < this.width) return false;
    this.#cursor.x = 0;
    this.#cursor.y++;
    return true;
  }

  /** Under FILTER="CHARACTERS", the line feeds of a line break move $Y themselves, if it has any. */
  #countedLineFeeds(lineBreak: string): number {
    return this.filtersCharacters ? lineBreak.split('\n').length - 1 : 0;
  }

  newLine(lines = 1): void {
    this.#escapes.reset();
    this.#cursor.x = 0;
    this.#moveDown(lines);
  }

  #newPage(): void {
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

  #advance(text: string, characters: number, charset: Charset): void {
    if (charset.unit === 2 && this.#quirks.countsBytesInX) {
      const wire = charset.encode(text);
      return this.#advance(wire, wire.length, M);
    }
    if (this.filtersCharacters || this.filtersEscapes) this.#advanceFiltered(text, charset === M ? M : UTF8);
    else this.#cursor.x += characters;
    // Only a quirk lets text run past the end of its line.
    if (this.wrap && this.#cursor.x > this.width) this.passOver(0);
  }

  #advanceFiltered(text: string, counting: Charset): void {
    const cursor = this.#cursor;
    const printable = counting === M ? /[ -~\xa0-\xfe]/ : /[^\p{C}\p{Zl}\p{Zp}]/u;
    for (const character of counting === M ? text : decodeUtf8(text)) {
      if (this.filtersEscapes && this.#escapes.take(character)) continue;
      if (!this.filtersCharacters || printable.test(character)) cursor.x++;
      else if (character === '\b') cursor.x = Math.max(cursor.x - 1, 0);
      else if (character === '\r') cursor.x = 0;
      else if (character === '\n') this.#moveDown(1);
      else if (character === '\f') this.#newPage();
    }
  }
}

function character(code: number, charset: Charset): string {
  if (charset === M) return String.fromCharCode(code & 0xff);
  if (!isCharacterCode(code)) throw new MError('INVDLRCVAL', code < 0 ? code >>> 0 : code);
  return encodeUtf8(String.fromCodePoint(code));
}
