// WIDTH, LENGTH, WRAP and FILTER: how a WRITE moves $X and $Y, and where a line is broken. Text is bytes.
//
// Each kind of device is a subclass, which gives its policy: what ends a line and a page, and how much text fits on a line.
// A line is broken only when more comes than fits, so $X can stand at WIDTH.

import { MError } from '../errors.js';
import { Escapes } from './escapes.js';
import type { Format } from './format.js';
import { encodeUtf8, MAX_STRING_LENGTH } from './text.js';
import { isCharacterCode } from './utf8.js';

export interface Cursor {
  x: number;
  y: number;
}

interface Parameter {
  readonly name: string;
  readonly text: string;
  readonly integer: number;
}

const DEFAULT_WIDTH = 255;
export const PRINTABLE_ASCII = /^[ -~]*$/;

export abstract class Layout {
  width = DEFAULT_WIDTH;
  length = 66;
  wrap = true;
  writesUtf8 = false;
  filtersCharacters = false;
  filtersEscapes = false;
  protected readonly escapes = new Escapes();

  /** `filterWords` matches what FILTER takes. Its groups are any NO, and any word for CHARACTERS. */
  constructor(
    protected readonly cursor: Cursor,
    private readonly filterWords?: RegExp,
  ) {}

  /** Takes a deviceparameter, if it is one that shapes the page. */
  apply({ name, text, integer }: Parameter): void {
    if ((name === 'WIDTH' || name === 'LENGTH') && integer < 0) throw new MError('DEVPARMNEG');
    if (name === 'WIDTH') [this.width, this.wrap] = [integer || DEFAULT_WIDTH, integer > 0];
    else if (name === 'LENGTH') this.length = integer;
    else if (name === 'WRAP' || name === 'NOWRAP') this.wrap = name === 'WRAP';
    else if (name === 'NOFILTER') this.filtersCharacters = this.filtersEscapes = false;
    else if (name === 'FILTER') {
      const word = this.filterWords?.exec(text.toUpperCase());
      if (word) this[word[2] ? 'filtersCharacters' : 'filtersEscapes'] = !word[1];
    }
  }

  /** Moves the cursor over one argument of WRITE, and returns the text that it stands for. */
  layOut(item: string | Format): string {
    if (typeof item === 'string') return this.text(item);
    switch (item.control) {
      case '!':
        return this.endLine();
      case '#': {
        const text = this.pageEnding();
        this.newPage();
        return text;
      }
      case '?': {
        if (item.column <= this.cursor.x) return '';
        const text = this.text(' '.repeat(Math.min(item.column - this.cursor.x, MAX_STRING_LENGTH)));
        this.endTab(item.column);
        return text;
      }
      case '*':
        if (!this.writesUtf8) return this.text(String.fromCharCode(item.code & 0xff));
        if (!isCharacterCode(item.code)) throw new MError('INVDLRCVAL', item.code < 0 ? item.code >>> 0 : item.code);
        return this.text(encodeUtf8(String.fromCodePoint(item.code)));
    }
  }

  newLine(lines = 1): void {
    this.escapes.reset();
    this.cursor.x = 0;
    this.moveDown(lines);
  }

  moveDown(lines: number): void {
    const y = this.cursor.y + lines;
    this.cursor.y = this.length > 0 ? y % this.length : y;
  }

  /** Turns each WIDTH of $X into a line of $Y. */
  carry(): void {
    this.moveDown(Math.floor(this.cursor.x / this.width));
    this.cursor.x %= this.width;
  }

  /** Moves the cursor over text, and returns what is to be sent. Text that may not fit goes on to `flow`. */
  protected abstract text(text: string): string;

  /**
   * Moves the cursor over some of the text from `at` on, and returns that part, or "" if the line has no room for any.
   * `must`: the line was just broken, so it takes a character however wide.
   */
  protected abstract fit(text: string, at: number, must: boolean): string;

  /** What WRITE # sends. */
  protected abstract pageEnding(): string;

  /** Returns the text with a break wherever a line is full, or under NOWRAP cut off there. */
  protected flow(text: string): string {
    let laidOut = '';
    for (let at = 0, must = false; at < text.length;) {
      const part = this.fit(text, at, must);
      must = part === '';
      if (must && !this.wrap) break;
      laidOut += must ? this.breakLine() : part;
      at += part.length;
    }
    return laidOut;
  }

  /** Does WRITE !, and returns what it sends. */
  protected endLine(): string {
    this.newLine();
    return '\n';
  }

  /** The same for a line that is full. */
  protected breakLine(): string {
    return this.endLine();
  }

  protected newPage(): void {
    this.escapes.reset();
    this.cursor.x = this.cursor.y = 0;
  }

  /** GT.M works out where a tab ends from its column alone, even after it has counted the lines that it broke. */
  protected endTab(column: number): void {
    this.cursor.x = column;
    if (this.wrap) this.carry();
  }

  /** Whether the filters let a decoded character take room. One that does not may move the cursor in its own way. */
  protected takesRoom(character: string, isUtf8: boolean): boolean {
    const { cursor } = this;
    if (this.filtersEscapes && this.escapes.take(character)) return false;
    if (!this.filtersCharacters) return true;
    if (character === '\b') cursor.x = Math.max(cursor.x - 1, 0);
    else if (character === '\r') cursor.x = 0;
    else if (character === '\n') this.moveDown(1);
    else if (character === '\f') this.newPage();
    return (isUtf8 ? /[^\p{C}\p{Zl}\p{Zp}]/u : /[ -~\xa0-\xfe]/).test(character);
  }
}
