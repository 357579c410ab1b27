// The layout of a terminal or of the null device: WIDTH counts columns, and X and Y place the cursor.

import { Layout, PRINTABLE_ASCII, type Cursor } from '../../common/layout.js';
import { decodeUtf8, encodeUtf8 } from '../../common/text.js';
import type { DeviceParameter } from '../../index.js';
import { columnsOf } from '../values/columns.js';

export const FILTER_WORDS = /^(NO)?(?:(CHAR)|ESC)/i;

export class Screen extends Layout {
  constructor(cursor: Cursor, utf8: boolean) {
    super(cursor, FILTER_WORDS);
    this.writesUtf8 = utf8;
  }

  override apply(parameter: DeviceParameter): void {
    const { cursor } = this;
    const place = Math.max(parameter.integer, 0);
    if (parameter.name === 'X') {
      cursor.x = place;
      if (this.wrap && place > this.width) this.carry();
    } else if (parameter.name === 'Y') this.moveDown(place - cursor.y);
    else super.apply(parameter);
  }

  protected text(text: string): string {
    const { cursor, writesUtf8 } = this;
    const isPlain = !(writesUtf8 || this.filtersCharacters || this.filtersEscapes) || PRINTABLE_ASCII.test(text);
    if (!isPlain || this.escapes.isInside || (this.wrap && cursor.x + text.length > this.width))
      return writesUtf8 ? encodeUtf8(this.flow(decodeUtf8(text))) : this.flow(text);
    cursor.x += text.length;
    return text;
  }

  protected fit(decoded: string, at: number, must: boolean): string {
    const character = String.fromCodePoint(decoded.codePointAt(at)!);
    const columns = !this.takesRoom(character, this.writesUtf8) ? 0 : this.writesUtf8 ? columnsOf(character) : 1;
    if (!must && this.wrap && columns > 0 && this.cursor.x + columns > this.width) return '';
    this.cursor.x += columns;
    return character;
  }

  protected pageEnding(): string {
    return '\f';
  }
}
