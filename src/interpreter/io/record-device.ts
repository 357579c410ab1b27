// READ and WRITE by lines or fixed records, as GT.M does them on files, pipes and the principal device.

import { isAscii, MAX_STRING_LENGTH, toBuffer } from '../../common/text.js';
import { utf8Size } from '../../common/utf8.js';
import { DeviceStatus, MError } from '../../index.js';
import type { Device, DeviceParameter, Format, Outcome, ReadRequest, ReadResult, Steps } from '../../index.js';
import { unsupported } from '../compiler/source.js';
import { Utf8Characters } from '../values/characters.js';
import type { Channel } from './channel.js';

const DEFAULT_WIDTH = 32_767;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

export class RecordDevice implements Device {
  readonly status = Object.assign(new DeviceStatus(), { device: '' });
  width = DEFAULT_WIDTH;
  length = 66;
  wrap = true;
  isStream = false;
  isFixed = false;
  protected hasException = false;
  /** Whether the last thing done was a WRITE, whose line CLOSE would end. */
  protected isWriting = false;
  #isFresh = true;

  constructor(
    protected readonly channel: Channel,
    protected isUtf8: boolean,
  ) {}

  use(parameters: readonly DeviceParameter[]): void {
    for (const parameter of parameters) this.apply(parameter);
  }

  protected apply({ name, text, integer }: DeviceParameter): void {
    if (name === 'WIDTH' || name === 'RECORDSIZE') {
      if (integer < (name === 'WIDTH' ? 0 : 1)) throw new MError('RMWIDTHPOS');
      this.width = Math.min(integer || DEFAULT_WIDTH, MAX_STRING_LENGTH);
      if (name === 'WIDTH') this.wrap = integer > 0;
    } else if (name === 'WRAP' || name === 'NOWRAP') this.wrap = name === 'WRAP';
    else if (name === 'STREAM' || name === 'NOSTREAM') this.isStream = name === 'STREAM';
    else if (name === 'FIXED' || name === 'NOFIXED' || name === 'VARIABLE') this.isFixed = name === 'FIXED';
    else if (name === 'LENGTH') this.length = integer;
    else if (name === 'EXCEPTION') this.hasException = text !== '';
    else if (name === 'M') this.isUtf8 = false;
    else if (name.endsWith('CHSET')) {
      if (/^UTF-16/i.test(text)) throw unsupported('UTF-16 on anything but a socket');
      this.isUtf8 &&= text.toUpperCase() !== 'M';
    }
  }

  *read({ length, timeout, character }: ReadRequest): Steps<ReadResult> {
    const { channel, status } = this;
    if (channel.input === undefined) throw new MError('DEVICEWRITEONLY');
    if (this.isWriting) status.x = 0;
    this.isWriting = false;
    const deadline = timeout === undefined ? Infinity : performance.now() + timeout * 1000;
    const limit = Math.min(length ?? Infinity, this.isFixed ? Math.max(this.width - status.x, 1) : this.width);
    for (let arrival = 'data'; ; arrival = yield* channel.fill(deadline)) {
      this.#dropByteOrderMark();
      const end = this.isFixed ? -1 : channel.unread.indexOf('\n');
      const { bytes, count } = this.#measure(end < 0 ? channel.unread : channel.unread.slice(0, end + 1), limit);
      if (end >= 0 && end < bytes) return this.#deliver(character ? 1 : end, end + 1, true, false, '\n');
      if (count < limit && arrival === 'data') continue;
      if (arrival === 'end' && channel.unread === '') return this.reachEnd();
      const size = arrival === 'end' ? channel.unread.length : bytes;
      const isFull = this.isFixed ? status.x + count >= this.width : count === this.width;
      return this.#deliver(size, size, isFull, arrival === 'timeout');
    }
  }

  write(items: readonly (string | Format)[]): Outcome<void> {
    if (this.channel.output === undefined) throw new MError('DEVICEREADONLY');
    this.isWriting = true;
    let bytes = '';
    for (const item of items) bytes += typeof item === 'string' ? this.#layOut(item) : this.#format(item);
    return this.channel.write(bytes);
  }

  /** Ends a line that a WRITE left open. */
  finishLine(): void {
    if (this.isWriting && this.status.x > 0 && this.channel.output !== undefined)
      this.channel.offer(toBuffer(this.#newLine()));
  }

  show(): string[] {
    const { channel } = this;
    return [this.describe(['RMS', channel.follows && 'FOLLOW'], channel.output === undefined && channel.isSeekable)];
  }

  protected describe(kind: readonly (string | false)[], isReadOnly: boolean): string {
    const { isStream, isFixed, wrap, width } = this;
    const words = [
      isFixed ? 'FIXED' : isStream && 'STREAM',
      isReadOnly && 'READ',
      width !== DEFAULT_WIDTH && `REC=${width}`,
      !wrap && 'NOWRAP',
    ];
    return `${[...kind, ...words].filter(Boolean).join(' ')} `;
  }

  protected reachEnd(): ReadResult {
    const { status } = this;
    const isError = status.zeof || this.hasException;
    Object.assign(status, { zeof: true, za: 9, device: '1,Device detected EOF', zb: '', key: '' });
    this.#moveToNextLine();
    if (isError) throw new MError('IOEOF').withPartial('');
    return { text: '', timedOut: false };
  }

  #dropByteOrderMark(): void {
    const { channel } = this;
    if (!this.#isFresh || channel.unread === '') return;
    this.#isFresh = false;
    if (this.isUtf8 && channel.unread.startsWith(BYTE_ORDER_MARK)) channel.unread = channel.unread.slice(3);
  }

  #deliver(size: number, taken: number, endsLine: boolean, timedOut: boolean, zb = ''): ReadResult {
    const { channel, status } = this;
    const text = channel.unread.slice(0, size);
    channel.unread = channel.unread.slice(taken);
    Object.assign(status, { zeof: false, za: 0, device: '0', zb, key: zb });
    if (endsLine) this.#moveToNextLine();
    else status.x += this.#measure(text, Infinity).count;
    return { text, timedOut };
  }

  /** The size and the count of the first `most` whole characters. */
  #measure(text: string, most: number): { bytes: number; count: number } {
    const plain = Math.min(text.length, most);
    if (!this.isUtf8 || isAscii(text.slice(0, plain))) return { bytes: plain, count: plain };
    let [bytes, count] = [0, 0];
    for (let size; count < most && bytes < text.length && (size = utf8Size(text, bytes)) !== 0; count++)
      bytes += Math.max(size, 1);
    return { bytes, count };
  }

  #layOut(text: string): string {
    const { status, width } = this;
    if (this.isStream && !this.wrap) {
      status.x += this.#measure(text, Infinity).count;
      return text;
    }
    let laidOut = '';
    for (let rest = text; rest !== '' && (this.wrap || status.x < width);) {
      if (status.x >= width) laidOut += this.#newLine();
      const { bytes, count } = this.#measure(rest, width - status.x);
      laidOut += rest.slice(0, bytes || undefined);
      rest = bytes ? rest.slice(bytes) : '';
      status.x += count;
    }
    return laidOut;
  }

  #format(format: Format): string {
    switch (format.control) {
      case '!':
        return this.#newLine();
      case '#': {
        const bytes = `${this.status.x > 0 ? this.#newLine() : ''}\f\n`;
        this.status.y = 0;
        return bytes;
      }
      case '?':
        return this.#layOut(' '.repeat(Math.min(Math.max(format.column - this.status.x, 0), MAX_STRING_LENGTH)));
      case '*':
        return this.#layOut(
          this.isUtf8 ? new Utf8Characters().fromCode(format.code) : String.fromCharCode(format.code & 0xff),
        );
    }
  }

  #newLine(): string {
    const ending = this.isFixed ? ' '.repeat(Math.max(this.width - this.status.x, 0)) : '\n';
    this.#moveToNextLine();
    return ending;
  }

  #moveToNextLine(): void {
    const { status, length } = this;
    status.x = 0;
    status.y = length > 0 ? (status.y + 1) % length : status.y + 1;
  }
}
