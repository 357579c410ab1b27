// The cursor of a terminal or of the null device: WIDTH, LENGTH, WRAP, FILTER, X and Y.

import { decodeUtf8, encodeUtf8 } from '../../common/text.js';
import { MError, type DeviceParameter, type DeviceStatus, type Format } from '../../index.js';
import { Utf8Characters } from '../values/characters.js';
import { columnsOf } from '../values/columns.js';
import { Layout, PRINTABLE_ASCII } from './layout.js';

const DEFAULT_WIDTH = 255;
const LONGEST_SEQUENCE = 32;
export const ESCAPE_SEQUENCE = '\x1b(?:\\[[0-?]*[ -/]*[@-~]|[O?][ -~]|[ -/]*[0->@-NP-Z\\\\-~])';
const WHOLE_SEQUENCE = new RegExp(`^${ESCAPE_SEQUENCE}$`);

export const isFilter = (word: string): boolean => /^(?:NO)?(?:CHAR|ESC)/i.test(word);

export class Screen extends Layout {
  #filtersCharacters = false;
  #filtersEscapes = false;
  /** The escape sequence so far, which may go on in the next WRITE. */
  #sequence = '';

  constructor(
    cursor: DeviceStatus,
    private readonly utf8: boolean,
  ) {
    super(cursor, DEFAULT_WIDTH);
  }

  apply({ name, text, integer }: DeviceParameter): void {
    const { cursor } = this;
    if ((name === 'WIDTH' || name === 'LENGTH') && integer < 0) throw new MError('DEVPARMNEG');
    if (name === 'WIDTH') [this.width, this.wrap] = [integer || DEFAULT_WIDTH, integer > 0];
    else if (name === 'LENGTH') this.length = integer;
    else if (name === 'WRAP' || name === 'NOWRAP') this.wrap = name === 'WRAP';
    else if (name === 'X') this.#moveRight(Math.max(integer, 0));
    else if (name === 'Y') this.moveDown(Math.max(integer, 0) - cursor.y);
    else if (name === 'NOFILTER') this.#filtersCharacters = this.#filtersEscapes = false;
    else if (name === 'FILTER') this.#filter(text.toUpperCase());
  }

  /** As ZSHOW names them. */
  get filters(): string[] {
    return [this.#filtersCharacters && 'CHARACTERS', this.#filtersEscapes && 'ESCAPES'].filter(
      (name) => name !== false,
    );
  }

  #filter(word: string): void {
    if (/^(?:NO)?CHAR/.test(word)) this.#filtersCharacters = !word.startsWith('NO');
    else if (/^(?:NO)?ESC/.test(word)) this.#filtersEscapes = !word.startsWith('NO');
  }

  #moveRight(column: number): void {
    const wraps = this.wrap && column > this.width;
    this.cursor.x = wraps ? column % this.width : column;
    if (wraps) this.moveDown(Math.floor(column / this.width));
  }

  /** Moves $X and $Y over an argument of WRITE, and returns its bytes. */
  layOut(item: string | Format): string {
    const { cursor } = this;
    if (typeof item === 'string') return this.text(item);
    switch (item.control) {
      case '!':
        return this.#newLine();
      case '#':
        cursor.x = cursor.y = 0;
        return '\f';
      case '?':
        return this.tab(item.column);
      case '*':
        return this.text(this.utf8 ? new Utf8Characters().fromCode(item.code) : String.fromCharCode(item.code & 0xff));
    }
  }

  protected text(text: string): string {
    const { cursor, utf8 } = this;
    const isPlain = !(utf8 || this.#filtersCharacters || this.#filtersEscapes) || PRINTABLE_ASCII.test(text);
    if (isPlain && this.#sequence === '' && (!this.wrap || cursor.x + text.length <= this.width)) {
      cursor.x += text.length;
      return text;
    }
    let laidOut = '';
    for (const character of utf8 ? decodeUtf8(text) : text) {
      const columns = this.#isInSequence(character) ? 0 : this.#columnsOf(character);
      if (this.wrap && columns > 0 && cursor.x + columns > this.width) laidOut += this.#newLine();
      cursor.x += columns;
      laidOut += character;
    }
    return utf8 ? encodeUtf8(laidOut) : laidOut;
  }

  #isInSequence(character: string): boolean {
    if (!PRINTABLE_ASCII.test(character)) this.#sequence = '';
    if (this.#sequence === '' && !(this.#filtersEscapes && character === '\x1b')) return false;
    this.#sequence += character;
    if (WHOLE_SEQUENCE.test(this.#sequence) || this.#sequence.length >= LONGEST_SEQUENCE) this.#sequence = '';
    return true;
  }

  /** Under FILTER="CHARACTERS" it also moves the cursor as a control character would. */
  #columnsOf(character: string): number {
    const { cursor } = this;
    if (!this.#filtersCharacters) return this.utf8 ? columnsOf(character) : 1;
    if (character === '\b') cursor.x = Math.max(cursor.x - 1, 0);
    else if (character === '\r') cursor.x = 0;
    else if (character === '\n') this.moveDown(1);
    else if (character === '\f') cursor.x = cursor.y = 0;
    return columnsOf(character);
  }

  #newLine(): string {
    this.cursor.x = 0;
    this.moveDown(1);
    return '\n';
  }
}
