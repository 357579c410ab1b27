// READ and WRITE by lines or fixed records, as GT.M does them on files, pipes and the principal device.

import { partOf } from '../../common/parts.js';
import { isAscii } from '../../common/text.js';
import { utf8Size } from '../../common/utf8.js';
import { DeviceStatus, MError } from '../../index.js';
import type { Device, DeviceParameter, Format, Outcome, ReadRequest, ReadResult, Steps } from '../../index.js';
import { SystemError } from '../../os/ffi.js';
import { badCharacter, findMalformed } from '../values/characters.js';
import type { Arrival, Channel } from './channel.js';
import type { Owner } from './owner.js';
import { RecordFormat } from './record-format.js';

const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const LONGEST_CHARACTER = 4;
/** LF, CR, FF, NEL, LS and PS. */
const UNICODE_LINE_END = /[\n\r\f]|\xc2\x85|\xe2\x80[\xa8\xa9]/;

/** Where a READ ends in the bytes that have come. */
interface Cut {
  readonly bytes: number;
  readonly characters: number;
  /** The line end that follows those bytes, if that is what ended the READ. */
  readonly terminator: string;
}

export abstract class RecordDevice implements Device {
  readonly status = Object.assign(new DeviceStatus(), { device: '' });
  readonly format: RecordFormat;
  isReadOnly = false;
  isWriteOnly = false;
  /** Whether the last thing done was a WRITE, whose line CLOSE would end. */
  protected isWriting = false;
  /** Whether a byte order mark may come next. */
  protected isAtStart = true;
  /** What $ZEOF is after a READ that gets data. */
  protected seemsAtEnd = false;
  #hasException = false;
  /** After a CR, an LF is the rest of the same line end. */
  #followsReturn = false;

  constructor(
    protected channel: Channel,
    protected readonly owner: Owner,
  ) {
    this.format = new RecordFormat(this.status, owner, channel.isFifo, () => this.isWriting);
  }

  abstract close(parameters: readonly DeviceParameter[]): void;

  /** The deviceparameters of the OPEN that made the device. */
  configure(parameters: readonly DeviceParameter[]): void {
    for (const parameter of parameters) this.format.applyAtFirst(parameter);
    this.use(parameters);
  }

  use(parameters: readonly DeviceParameter[]): void {
    for (const parameter of parameters) this.apply(parameter);
  }

  protected apply(parameter: DeviceParameter): void {
    const { name, text } = parameter;
    if (name === 'EXCEPTION') this.#hasException = text !== '';
    else if (name === 'READONLY' || name === 'NOREADONLY') this.isReadOnly = name === 'READONLY';
    else if (name === 'WRITEONLY' || name === 'NOWRITEONLY') this.isWriteOnly = name === 'WRITEONLY';
    else this.format.apply(parameter);
  }

  read(request: ReadRequest): Outcome<ReadResult> {
    if (this.isWriteOnly) throw new MError('DEVICEWRITEONLY');
    if (this.isWriting) this.turnToReading();
    this.isWriting = false;
    return this.#readUnread(request, 'data') ?? this.#awaitRecord(request);
  }

  *#awaitRecord(request: ReadRequest): Steps<ReadResult> {
    const deadline = request.timeout === undefined ? Infinity : performance.now() + request.timeout * 1000;
    for (;;) {
      const result = this.#readUnread(request, yield* this.channel.fill(deadline));
      if (result) return result;
    }
  }

  /** Undefined if the READ needs more than has come. `arrival` is how the last wait ended. */
  #readUnread({ length, character = false }: ReadRequest, arrival: Arrival): ReadResult | undefined {
    const { channel, status, format } = this;
    const room = Math.max(format.width - status.x, 1);
    const limit = length !== undefined ? Math.min(length, room) : format.isFixed ? room : format.width;
    this.#skipMarks(character);
    if (arrival === 'end' && !channel.hasUnread) return this.reachEnd();
    if (format.isFixed && format.readsUtf8) {
      const isWhole = channel.unread.length >= format.capacity - format.filled;
      return isWhole || arrival !== 'data' ? this.#takePadded(limit, arrival === 'timeout') : undefined;
    }
    const cut = this.#cut(limit);
    if (cut.terminator !== '' || cut.characters === limit) return this.#take(cut, character, false);
    if (arrival === 'end') return this.#take({ ...cut, bytes: channel.unread.length }, character, false);
    return arrival === 'timeout' ? this.#take(cut, character, true) : undefined;
  }

  write(items: readonly (string | Format)[]): Outcome<void> {
    const { status } = this;
    if (items.every((item) => typeof item !== 'string' && item.control === '?' && item.column <= status.x)) return;
    if (items.some((item) => typeof item === 'string' || item.control !== '!')) status.device = '0';
    if (this.isReadOnly) throw new MError('DEVICEREADONLY');
    status.zeof = false;
    status.za = 0;
    const { x, y } = status;
    let bytes = '';
    try {
      for (const item of items) {
        bytes += this.format.layOut(item);
        this.isWriting = true;
      }
    } catch (error) {
      // What came before a malformed character is still written.
      if (bytes !== '') this.channel.writeBlocking(bytes);
      throw error;
    }
    if (bytes === '') return;
    try {
      const rest = this.channel.write(bytes);
      if (rest) return this.#finishWriting(rest, x, y);
    } catch (error) {
      throw this.#writeFailed(error, x, y);
    }
  }

  *#finishWriting(rest: Steps<void>, x: number, y: number): Steps<void> {
    try {
      yield* rest;
    } catch (error) {
      throw this.#writeFailed(error, x, y);
    }
  }

  #writeFailed(error: unknown, x: number, y: number): unknown {
    if (error instanceof MError && error.code === `ENO${error.number}`)
      Object.assign(this.status, { x, y, za: 9, device: `1,${new SystemError('write', error.number).description}` });
    return error;
  }

  /** Ends a line that a WRITE left open. */
  finishLine(): void {
    if (this.isWriting && this.status.x > 0 && this.channel.output !== undefined)
      this.channel.writeBlocking(this.format.endLine());
  }

  /** The same, where a reader that has gone is no error. Another failure comes once, and the next call goes through. */
  protected finishLastLine(): void {
    try {
      this.finishLine();
    } catch (error) {
      if (!(error instanceof MError && error.code === 'ENO32')) throw error;
    }
  }

  show(): string[] {
    const words = [...this.kind(), ...this.format.describe(this.isReadOnly)];
    return [`${words.filter(Boolean).join(' ')} `];
  }

  /** The first words of its line in ZSHOW "D". */
  protected abstract kind(): (string | false)[];

  /** A READ follows a WRITE. */
  protected turnToReading(): void {
    this.status.x = this.format.filled = 0;
  }

  /** The next READ or WRITE is somewhere else. */
  protected startAfresh(): void {
    Object.assign(this.status, { x: 0, y: 0, zeof: false });
    this.format.filled = 0;
    this.isWriting = this.#followsReturn = false;
  }

  protected reachEnd(): ReadResult {
    const { status } = this;
    const isError = status.zeof || this.#hasException;
    Object.assign(status, { zeof: true, za: 9, device: '1,Device detected EOF', zb: '', key: '' });
    this.#endRecord();
    if (isError) throw new MError('IOEOF').withPartial('');
    return { text: '', timedOut: false };
  }

  #skipMarks(keepsLineFeed: boolean): void {
    const { channel } = this;
    if (!channel.hasUnread) return;
    if (this.isAtStart && this.format.readsUtf8 && channel.unread.startsWith(BYTE_ORDER_MARK))
      channel.unread = channel.unread.slice(BYTE_ORDER_MARK.length);
    if (this.#followsReturn && !keepsLineFeed && channel.unread.startsWith('\n'))
      channel.unread = channel.unread.slice(1);
    this.isAtStart = this.#followsReturn = false;
  }

  #cut(limit: number): Cut {
    const { isFixed, readsUtf8 } = this.format;
    // A short READ must not search all that was read ahead.
    const unread = this.channel.unread.slice(0, (limit + 1) * LONGEST_CHARACTER);
    const end = isFixed ? -1 : readsUtf8 ? unread.search(UNICODE_LINE_END) : unread.indexOf('\n');
    const { bytes, characters } = this.#measure(end < 0 ? unread : unread.slice(0, end), limit);
    const isLineEnd = end >= 0 && characters < limit;
    if (!isLineEnd) return { bytes, characters, terminator: '' };
    return { bytes: end, characters, terminator: unread.slice(end, end + (readsUtf8 ? utf8Size(unread, end) : 1)) };
  }

  /** The size and the count of the first `most` whole characters. */
  #measure(text: string, most: number): { bytes: number; characters: number } {
    const plain = Math.min(text.length, most);
    if (!this.format.readsUtf8 || isAscii(text.slice(0, plain))) return { bytes: plain, characters: plain };
    let [bytes, characters] = [0, 0];
    for (let size; characters < most && bytes < text.length && (size = utf8Size(text, bytes)) !== 0; characters++)
      bytes += Math.max(size, 1);
    return { bytes, characters };
  }

  #take({ bytes, characters, terminator }: Cut, keepsTerminator: boolean, timedOut: boolean): ReadResult {
    const { channel, status, format } = this;
    const kept = keepsTerminator ? terminator.length : 0;
    const text = channel.take(bytes + kept, terminator.length - kept);
    this.#followsReturn = terminator === '\r';
    this.#noteRead(this.#followsReturn && channel.unread.startsWith('\n') ? '\r\n' : terminator);
    if (format.readsUtf8) this.#refuseMalformed(text);
    status.x += characters;
    if (terminator !== '') this.#endRecord();
    else if ((format.wrap || format.isFixed) && status.x >= format.width) format.carry();
    return { text, timedOut };
  }

  /** From a fixed record of UTF-8, whose PAD at the end is no part of the text. */
  #takePadded(limit: number, timedOut: boolean): ReadResult {
    const { channel, status, format } = this;
    const rest = partOf(channel.unread, 0, format.capacity - format.filled);
    let size = rest.length;
    while (!timedOut && rest[size - 1] === format.pad) size--;
    const { bytes, characters } = this.#measure(rest.slice(0, size), limit);
    const taken = bytes === size ? rest.length : bytes;
    channel.unread = partOf(channel.unread, taken);
    format.filled = (format.filled + taken) % format.capacity;
    this.#noteRead('');
    status.x += characters;
    if (status.x >= format.width) this.#endRecord();
    return { text: partOf(rest, 0, bytes), timedOut };
  }

  /** The variable gets what came before the malformed character, and $ZB that character. */
  #refuseMalformed(text: string): void {
    const malformed = findMalformed(text);
    if (!malformed) return;
    const { at, bytes } = malformed;
    Object.assign(this.status, { za: 9, zb: bytes, key: bytes, device: '1,BADCHAR error raised on input' });
    throw badCharacter(bytes).withPartial(partOf(text, 0, at));
  }

  #noteRead(terminator: string): void {
    const { status } = this;
    status.zeof = this.seemsAtEnd && !this.channel.follows;
    status.za = 0;
    status.device = '0';
    status.zb = status.key = terminator;
  }

  /** LENGTH does not bring $Y back to 0 here, as it does for a WRITE. */
  #endRecord(): void {
    this.status.x = this.format.filled = 0;
    this.status.y++;
  }
}
