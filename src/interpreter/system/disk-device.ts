// A device whose descriptor may be on a file: it has a position, which SEEK, REWIND and TRUNCATE work on.

import { MError, type DeviceParameter } from '../../index.js';
import { RecordDevice } from './record-device.js';

export abstract class DiskDevice extends RecordDevice {
  readonly ignoresMnemonics = true;

  protected override apply(parameter: DeviceParameter): void {
    const { channel } = this;
    const { name, text } = parameter;
    if (!/REWIND|SEEK|^TRUNCATE|FOLLOW/.test(name)) super.apply(parameter);
    else if (!channel.isSeekable) return;
    else if (name.endsWith('REWIND')) this.moveTo(0);
    else if (name.endsWith('SEEK')) this.moveTo(this.#offsetOf(text));
    else if (name.endsWith('FOLLOW')) channel.follows = name === 'FOLLOW';
    else channel.truncate();
  }

  protected moveTo(offset: number): void {
    this.channel.seek(offset);
    this.isAtStart = this.channel.offset === 0;
    this.startAfresh();
  }

  /** In a FIXED file, SEEK counts records. */
  get #unit(): number {
    const { isFixed, readsUtf8, capacity, width } = this.format;
    return !isFixed ? 1 : readsUtf8 ? capacity : width;
  }

  #offsetOf(text: string): number {
    if (!/^\s*[+-]?\d+$/.test(text)) throw new MError('SDSEEKERR', `Invalid SEEK value: ${text}`);
    const from = /[+-]/.test(text) ? Math.floor(this.channel.offset / this.#unit) : 0;
    return (from + Number(text)) * this.#unit;
  }

  zkey(): string {
    const { isSeekable, offset } = this.channel;
    if (!isSeekable) return '';
    return this.format.isFixed ? `${Math.floor(offset / this.#unit)},${offset % this.#unit}` : String(offset);
  }

  protected kind(): (string | false)[] {
    return [this.channel.isFifo ? 'FIFO' : 'RMS', this.channel.follows && 'FOLLOW'];
  }
}
