// The layout of a socket: WIDTH counts characters, and each WRITE says what breaks a line and a page.

import { Layout, type Cursor } from '../../common/layout.js';
import { decodeUtf8 } from '../../common/text.js';
import type { Dialect } from '../../dialect/dialect.js';
import type { Format } from '../device.js';
import { countCharacters, M, UTF8, type Charset } from './charsets.js';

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

export class Page extends Layout {
  readonly #quirks: Quirks;
  // Those of the argument that is being laid out.
  #charset = M;
  #lineBreak = '';
  #pageBreak = '';
  #pieces: Piece[] | undefined;

  constructor(cursor: Cursor, quirks = NO_QUIRKS) {
    super(cursor, /^(NO)?(?:(CHARACTERS)|ESCAPE)$/);
    this.#quirks = quirks;
  }

  /** `layOut` for one socket. If the text wraps, `pieces` gets it too. */
  layOutAs(item: string | Format, charset: Charset, lineBreak: string, pageBreak: string, pieces?: Piece[]): string {
    // Most text is plain bytes that fit, and needs none of the rest.
    const isPlain = typeof item === 'string' && charset === M && !this.filtersCharacters && !this.filtersEscapes;
    if (isPlain && (!this.wrap || this.cursor.x + item.length <= this.width)) {
      this.cursor.x += item.length;
      return item;
    }
    this.writesUtf8 = charset !== M;
    this.#charset = charset;
    this.#lineBreak = lineBreak;
    this.#pageBreak = pageBreak;
    this.#pieces = pieces;
    const text = this.layOut(item);
    this.#pieces = undefined;
    return text;
  }

  /**
   * Moves the cursor over an argument of WRITE that could not be sent. Text takes no room, but a format ends where it
   * always does. `fail` is called at the point where the first byte would have gone, and may throw.
   */
  passUnsent(item: string | Format, { lineBreak, pageBreak, canWrap }: Breaks, fail?: () => void): void {
    const { cursor } = this;
    const format = typeof item === 'string' ? undefined : item;
    const column = format?.control === '?' && format.column > cursor.x ? format.column : 0;
    const hasText = format ? format.control === '*' || column > 0 || (format.control === '#' && pageBreak) : item;
    if (format?.control === '!') cursor.x = 0;
    if (canWrap && hasText && this.wrap && cursor.x >= this.width) this.breakLine();
    fail?.();
    if (format?.control === '!') this.newLine(this.#countedLineFeeds(lineBreak) > 0 ? 0 : 1);
    else if (format?.control === '#') this.newPage();
    else if (column > 0) this.endTab(column);
  }

  /** Moves the cursor over characters that were read. */
  passOver(characters: number): void {
    this.cursor.x += characters;
    if (this.wrap && this.cursor.x >= this.width) this.carry();
  }

  protected text(text: string): string {
    const length = this.writesUtf8 ? countCharacters(text) : text.length;
    if (this.wrap && this.cursor.x + length > this.width) return this.flow(text);
    this.#advance(text, length, this.#charset);
    return text;
  }

  protected fit(text: string, at: number): string {
    const { x, y } = this.cursor;
    const room = this.escapes.isInside && !this.#quirks.wrapsInsideEscape ? Infinity : this.width - x;
    if (room <= 0) return '';
    const { bytes, characters } = (this.writesUtf8 ? UTF8 : M).measure(text.slice(at, at + room * 4), room);
    const part = text.slice(at, at + bytes);
    this.#pieces?.push({ text: part, x, y });
    this.#advance(part, characters, this.#charset);
    return part;
  }

  /** The line break is text like any other, so one that is wider than the page is itself wrapped. */
  protected override endLine(): string {
    const lineBreak = this.#lineBreak;
    const lineFeeds = this.#countedLineFeeds(lineBreak);
    const fits = lineBreak.length <= this.width;
    this.cursor.x = 0;
    const text = fits ? lineBreak : this.text(lineBreak);
    this.newLine(lineFeeds === 0 ? 1 : fits ? lineFeeds : 0);
    return text;
  }

  /** LENGTH does not bring $Y back to 0 here, and an escape sequence goes on. */
  protected override breakLine(): string {
    const { cursor } = this;
    if (this.#lineBreak !== '') this.#pieces?.push({ text: this.#lineBreak, x: cursor.x, y: cursor.y });
    cursor.x = 0;
    cursor.y++;
    return this.#lineBreak;
  }

  protected pageEnding(): string {
    return this.text(this.#pageBreak);
  }

  /** Under FILTER="CHARACTERS", the line feeds of a line break move $Y themselves, if it has any. */
  #countedLineFeeds(lineBreak: string): number {
    return this.filtersCharacters ? lineBreak.split('\n').length - 1 : 0;
  }

  #advance(text: string, characters: number, charset: Charset): void {
    const { cursor } = this;
    if (charset.unit === 2 && this.#quirks.countsBytesInX) {
      const wire = charset.encode(text);
      return this.#advance(wire, wire.length, M);
    }
    if (!this.filtersCharacters && !this.filtersEscapes) cursor.x += characters;
    else
      for (const character of charset === M ? text : decodeUtf8(text))
        if (this.takesRoom(character, charset !== M)) cursor.x++;
    // Only a quirk lets text run past the end of its line.
    if (this.wrap && cursor.x > this.width) this.carry();
  }
}
