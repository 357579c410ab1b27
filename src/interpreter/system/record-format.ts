// The shape of the records of a file or a pipe, and how a WRITE is laid out in them.
// In M mode WIDTH and RECORDSIZE are one number. In UTF-8, the first counts columns and the second bytes.

import { Layout, PRINTABLE_ASCII, type Cursor } from '../../common/layout.js';
import { decodeUtf8, MAX_STRING_LENGTH } from '../../common/text.js';
import { utf8Size } from '../../common/utf8.js';
import { MError, type DeviceParameter } from '../../index.js';
import { badCharacter, findMalformed } from '../values/characters.js';
import { columnsOf } from '../values/columns.js';
import { unsupported } from '../values/unsupported.js';
import type { Owner } from './owner.js';

export const DEFAULT_WIDTH = 32_767;

export class RecordFormat extends Layout {
  override width = DEFAULT_WIDTH;
  /** Undefined until it is given. */
  recordSize: number | undefined;
  isStream = false;
  isFixed = false;
  pad = ' ';
  readsUtf8: boolean;
  /** FFLF */
  #endsFormFeed: boolean;
  readonly #utf8: boolean;
  #hasOwnWidth = false;
  /** The bytes of the record in progress. */
  filled = 0;

  constructor(
    cursor: Cursor,
    { env, utf8 }: Owner,
    private readonly isPipe: boolean,
    /** Whether a WRITE came last. */
    private readonly isWriting: () => boolean,
  ) {
    super(cursor);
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

  override apply(parameter: DeviceParameter): void {
    const { name, text, integer } = parameter;
    if (name === 'WIDTH' || name === 'RECORDSIZE') this.#resize(name, integer);
    else if (name === 'FFLF' || name === 'NOFFLF') this.#endsFormFeed = name === 'FFLF';
    else if (name === 'M') this.readsUtf8 = this.writesUtf8 = false;
    else if (name.endsWith('CHSET') && this.#utf8) {
      if (/^UTF-16(?:[BL]E)?$/i.test(text)) throw unsupported('UTF-16 on anything but a socket');
      if (!/^(?:M|UTF-8)$/i.test(text)) throw new MError('BADCHSET', text);
      if (name !== 'OCHSET') this.readsUtf8 = text.length > 1;
      if (name !== 'ICHSET') this.writesUtf8 = text.length > 1;
    } else if (name.endsWith('KEY') && text !== '') throw unsupported(`encryption, which ${name} asks for`);
    else super.apply(parameter);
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

  override endLine(): string {
    const { cursor } = this;
    let ending = '\n';
    if (this.isFixed) {
      const blanks = this.writesUtf8
        ? Math.min(this.width - cursor.x, this.capacity - this.filled)
        : this.width - cursor.x;
      ending = ' '.repeat(Math.max(blanks, 0));
      if (this.writesUtf8) ending = ending.padEnd(this.capacity - this.filled, this.pad);
    }
    this.filled = 0;
    this.newLine();
    return ending;
  }

  /** A fixed record of UTF-8 that the next character does not fit ends in PAD, and not in blanks. */
  protected override breakLine(): string {
    const ending = this.endLine();
    return this.isFixed ? this.pad.repeat(ending.length) : ending;
  }

  protected pageEnding(): string {
    let bytes = this.isWriting() && this.cursor.x > 0 ? this.endLine() : '';
    bytes += this.text('\f');
    if (this.#endsFormFeed && !this.isPipe) bytes += this.endLine();
    this.filled = 0;
    return bytes;
  }

  protected text(text: string): string {
    const { cursor, writesUtf8 } = this;
    const isEndless = this.isStream && !this.isFixed && !this.wrap;
    const fits = cursor.x + text.length <= this.width && (!writesUtf8 || this.filled + text.length <= this.capacity);
    if ((isEndless || fits) && (!writesUtf8 || PRINTABLE_ASCII.test(text))) {
      cursor.x += text.length;
      this.filled += text.length;
      return text;
    }
    const malformed = writesUtf8 && findMalformed(text);
    if (malformed) throw badCharacter(malformed.bytes);
    if (!isEndless) return this.flow(text);
    cursor.x += columnsOf(decodeUtf8(text));
    return text;
  }

  protected fit(text: string, at: number, must: boolean): string {
    const { cursor, writesUtf8 } = this;
    const room = this.width - cursor.x;
    const part = text.slice(at, at + (writesUtf8 ? utf8Size(text, at) : Math.max(room, 0)));
    const columns = !writesUtf8 || (part >= ' ' && part <= '~') ? part.length : columnsOf(decodeUtf8(part));
    if (writesUtf8 && !must && (columns > room || this.filled + part.length > this.capacity)) return '';
    cursor.x += columns;
    if (writesUtf8) this.filled += part.length;
    return part;
  }
}
