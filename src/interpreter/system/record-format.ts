// The shape of the records of a file or a pipe, and how a WRITE is laid out in them.
// In M mode WIDTH and RECORDSIZE are one number. In UTF-8, the first counts columns and the second bytes.

import { decodeUtf8, MAX_STRING_LENGTH } from '../../common/text.js';
import { utf8Size } from '../../common/utf8.js';
import { MError, type DeviceParameter, type DeviceStatus, type Format } from '../../index.js';
import { badCharacter, findMalformed, Utf8Characters } from '../values/characters.js';
import { columnsOf } from '../values/columns.js';
import { unsupported } from '../values/unsupported.js';
import { Layout, PRINTABLE_ASCII } from './layout.js';
import type { Owner } from './owner.js';

export const DEFAULT_WIDTH = 32_767;

export class RecordFormat extends Layout {
  /** Undefined until it is given. */
  recordSize: number | undefined;
  isStream = false;
  isFixed = false;
  pad = ' ';
  readsUtf8: boolean;
  writesUtf8: boolean;
  /** FFLF */
  #endsFormFeed: boolean;
  readonly #utf8: boolean;
  #hasOwnWidth = false;
  /** The bytes of the record in progress. */
  filled = 0;

  constructor(
    cursor: DeviceStatus,
    { env, utf8 }: Owner,
    private readonly isPipe: boolean,
  ) {
    super(cursor, DEFAULT_WIDTH);
    this.#utf8 = this.readsUtf8 = this.writesUtf8 = utf8;
    this.#endsFormFeed = !env.isOn('nofflf');
  }

  /** The most bytes in a record of UTF-8. */
  get capacity(): number {
    return this.recordSize ?? (this.isFixed ? DEFAULT_WIDTH : Infinity);
  }

  /** Those that only the OPEN of a closed device can give. */
  applyAtFirst({ name, integer }: DeviceParameter): void {
    if (name === 'STREAM') this.isStream = true;
    else if (name === 'FIXED' || name === 'NOFIXED' || name === 'VARIABLE') this.isFixed = name === 'FIXED';
    else if (name === 'PAD') {
      if (integer < 0 || integer > 127) throw new MError('PADCHARINVALID');
      this.pad = String.fromCharCode(integer);
    }
  }

  apply({ name, text, integer }: DeviceParameter): void {
    if (name === 'WIDTH' || name === 'RECORDSIZE') this.#resize(name, integer);
    else if (name === 'WRAP' || name === 'NOWRAP') this.wrap = name === 'WRAP';
    else if (name === 'FFLF' || name === 'NOFFLF') this.#endsFormFeed = name === 'FFLF';
    else if (name === 'LENGTH') {
      if (integer < 0) throw new MError('DEVPARMNEG');
      this.length = integer;
    } else if (name === 'M') this.readsUtf8 = this.writesUtf8 = false;
    else if (name.endsWith('CHSET') && this.#utf8) {
      if (/^UTF-16(?:[BL]E)?$/i.test(text)) throw unsupported('UTF-16 on anything but a socket');
      if (!/^(?:M|UTF-8)$/i.test(text)) throw new MError('BADCHSET', text);
      if (name !== 'OCHSET') this.readsUtf8 = text.length > 1;
      if (name !== 'ICHSET') this.writesUtf8 = text.length > 1;
    } else if (name.endsWith('KEY') && text !== '') throw unsupported(`encryption, which ${name} asks for`);
  }

  #resize(name: 'WIDTH' | 'RECORDSIZE', size: number): void {
    const countsColumns = name === 'WIDTH' && (this.readsUtf8 || this.writesUtf8);
    this.#hasOwnWidth ||= countsColumns;
    if (size === 0 && countsColumns) {
      [this.width, this.wrap] = [this.recordSize ?? DEFAULT_WIDTH, false];
      return;
    }
    if (size <= 0) throw new MError('RMWIDTHPOS');
    if (size > MAX_STRING_LENGTH) throw new MError('RMWIDTHTOOBIG');
    if (size < 2 && countsColumns) throw new MError('WIDTHTOOSMALL');
    this.width = size;
    if (!countsColumns) this.recordSize = size;
    if (name === 'WIDTH') this.wrap = true;
  }

  /** Its words in ZSHOW "D". */
  describe(isReadOnly: boolean): (string | false)[] {
    const { recordSize = DEFAULT_WIDTH, width } = this;
    return [
      this.isFixed ? 'FIXED' : this.isStream && 'STREAM',
      isReadOnly && 'READ',
      recordSize !== DEFAULT_WIDTH && `REC=${recordSize}`,
      (width !== recordSize || this.#hasOwnWidth) && `WIDTH=${width}`,
      !this.wrap && 'NOWRAP',
      this.#utf8 && !this.readsUtf8 && 'ICHSET=M',
      this.#utf8 && !this.writesUtf8 && 'OCHSET=M',
    ];
  }

  /** Moves $X and $Y over an argument of WRITE, and returns its bytes. `isWriting`: a WRITE came last. */
  layOut(item: string | Format, isWriting: boolean): string {
    if (typeof item === 'string') return this.text(item);
    switch (item.control) {
      case '!':
        return this.newLine();
      case '#':
        return this.#newPage(isWriting);
      case '?':
        return this.tab(item.column);
      case '*':
        return this.text(
          this.writesUtf8 ? new Utf8Characters().fromCode(item.code) : String.fromCharCode(item.code & 0xff),
        );
    }
  }

  newLine(): string {
    const { cursor } = this;
    let ending = '\n';
    if (this.isFixed) {
      const blanks = this.writesUtf8
        ? Math.min(this.width - cursor.x, this.capacity - this.filled)
        : this.width - cursor.x;
      ending = ' '.repeat(Math.max(blanks, 0));
      if (this.writesUtf8) ending = ending.padEnd(this.capacity - this.filled, this.pad);
    }
    cursor.x = this.filled = 0;
    this.moveDown(1);
    return ending;
  }

  #newPage(isWriting: boolean): string {
    const { cursor } = this;
    let bytes = isWriting && cursor.x > 0 ? this.newLine() : '';
    bytes += this.text('\f');
    if (this.#endsFormFeed && !this.isPipe) bytes += this.newLine();
    cursor.x = cursor.y = this.filled = 0;
    return bytes;
  }

  protected text(text: string): string {
    const { cursor, width } = this;
    const isEndless = this.isStream && !this.isFixed && !this.wrap;
    if (this.writesUtf8) {
      const fits = isEndless || (cursor.x + text.length <= width && this.filled + text.length <= this.capacity);
      if (!fits || !PRINTABLE_ASCII.test(text)) return this.#characters(text, isEndless);
    } else if (!isEndless && cursor.x + text.length > width) return this.#bytes(text);
    cursor.x += text.length;
    this.filled += text.length;
    return text;
  }

  #bytes(text: string): string {
    const { cursor, width } = this;
    let laidOut = '';
    for (let at = 0; at < text.length && (this.wrap || cursor.x < width);) {
      if (cursor.x >= width) laidOut += this.newLine();
      const part = text.slice(at, (at += width - cursor.x));
      laidOut += part;
      cursor.x += part.length;
    }
    return laidOut;
  }

  #characters(text: string, isEndless: boolean): string {
    const { cursor, width, capacity } = this;
    const malformed = findMalformed(text);
    if (malformed) throw badCharacter(malformed.bytes);
    if (isEndless) {
      cursor.x += columnsOf(decodeUtf8(text));
      return text;
    }
    let laidOut = '';
    for (let at = 0; at < text.length;) {
      const character = text.slice(at, (at += utf8Size(text, at)));
      const columns = character >= ' ' && character <= '~' ? 1 : columnsOf(decodeUtf8(character));
      if (cursor.x + columns > width || this.filled + character.length > capacity) {
        if (!this.wrap) break;
        laidOut += this.#breakRecord();
      }
      laidOut += character;
      cursor.x += columns;
      this.filled += character.length;
    }
    return laidOut;
  }

  /** A fixed record that the next character does not fit ends in PAD, and not in blanks. */
  #breakRecord(): string {
    const ending = this.newLine();
    return this.isFixed ? this.pad.repeat(ending.length) : ending;
  }
}
