// Sequential files, /dev/null and FIFOs.

import {
  chmodSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { toBuffer, toInteger } from '../../common/text.js';
import { MError, type DeviceParameter, type ReadResult } from '../../index.js';
import { unsupported } from '../compiler/source.js';
import { absolute } from '../functions/files.js';
import { runProgram, toArgument } from '../process/processes.js';
import { Channel } from './channel.js';
import { RecordDevice } from './record-device.js';
import { onFile } from './system-error.js';

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_NONBLOCK } = constants;
const PERMISSION_SHIFTS: Readonly<Record<string, number>> = { OWNER: 6, SYSTEM: 6, GROUP: 3, WORLD: 0 };

/** Where each file was when it was closed with NODESTROY, by its path. */
const bookmarks = new Map<string, number>();

export function openFile(name: string, parameters: readonly DeviceParameter[], utf8: boolean): RecordDevice {
  const has = (wanted: string): boolean =>
    parameters.findLast(({ name }) => name.replace(/^NO/, '') === wanted)?.name === wanted;
  const path = absolute(name);
  if (has('FIFO') && !existsSync(toBuffer(path))) runProgram('mkfifo', [toArgument(path)], {});
  const found = onFile(() => statSync(toBuffer(path), { throwIfNoEntry: false }));
  if (found?.isDirectory()) throw new MError('GTMEISDIR', name);
  const [isReadOnly, isWriteOnly] = [has('READONLY'), has('WRITEONLY')];
  const access = (isWriteOnly ? O_WRONLY : O_RDWR) | O_CREAT | (has('NEWVERSION') ? O_TRUNC : 0);
  // Opened both ways, a FIFO does not wait for its other end.
  const fd = onFile(() =>
    openSync(toBuffer(path), found?.isFIFO() ? O_RDWR | O_NONBLOCK : isReadOnly ? O_RDONLY : access),
  );
  try {
    const channel = new Channel(
      isWriteOnly ? undefined : fd,
      isReadOnly ? undefined : fd,
      fstatSync(fd).isFile() ? 0 : null,
    );
    channel.seek(bookmarks.get(path) ?? 0);
    bookmarks.delete(path);
    const file = path === '/dev/null' ? new NullDevice(channel, utf8) : new FileDevice(path, channel, utf8);
    file.use(parameters.toSorted((a, b) => Number(b.name === 'APPEND') - Number(a.name === 'APPEND')));
    return file;
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

class FileDevice extends RecordDevice {
  constructor(
    private readonly path: string,
    channel: Channel,
    utf8: boolean,
  ) {
    super(channel, utf8);
  }

  protected override apply(parameter: DeviceParameter): void {
    const { channel, status } = this;
    const { name, text } = parameter;
    if (name.endsWith('KEY')) throw unsupported(`the deviceparameter ${name}`);
    if (name === 'APPEND') {
      channel.seek(Infinity);
      status.zeof = true;
    } else if (name === 'REWIND' || name === 'SEEK') {
      const offset = toInteger(text) * (this.isFixed ? this.width : 1);
      channel.seek(/^[+-]/.test(text) ? channel.offset + offset : offset);
      Object.assign(status, { x: 0, y: 0, zeof: false });
    } else if (name === 'TRUNCATE') channel.truncate();
    else if (name.endsWith('FOLLOW')) channel.follows = name === 'FOLLOW' && channel.isSeekable;
    else if (name in PERMISSION_SHIFTS) this.#permit(PERMISSION_SHIFTS[name]!, text);
    else super.apply(parameter);
  }

  zkey(): string {
    const { channel, isFixed, width } = this;
    if (!channel.isSeekable) return '';
    return isFixed ? `${Math.floor(channel.offset / width)},${channel.offset % width}` : String(channel.offset);
  }

  close(parameters: readonly DeviceParameter[]): void {
    const path = toBuffer(this.path);
    try {
      this.finishLine();
      if (parameters.some(({ name }) => name === 'NODESTROY')) bookmarks.set(this.path, this.channel.offset);
    } finally {
      this.channel.close();
    }
    for (const { name, text } of parameters) {
      if (name in PERMISSION_SHIFTS) this.#permit(PERMISSION_SHIFTS[name]!, text);
      if (name === 'DELETE') onFile(() => rmSync(path, { force: true }));
      if (name === 'RENAME' && existsSync(toBuffer(absolute(text)))) throw new MError('ENO17', 'File exists');
      if (name === 'RENAME' || name === 'REPLACE') onFile(() => renameSync(path, toBuffer(absolute(text))));
    }
  }

  #permit(shift: number, letters: string): void {
    const path = toBuffer(this.path);
    const bits = [...'XWR'].reduce(
      (sum, letter, bit) => sum + (letters.toUpperCase().includes(letter) ? 1 << bit : 0),
      0,
    );
    if (this.channel.isSeekable) onFile(() => chmodSync(path, (statSync(path).mode & ~(7 << shift)) | (bits << shift)));
  }
}

class NullDevice extends RecordDevice {
  override show(): string[] {
    return [''];
  }

  close(): void {
    this.channel.close();
  }

  protected override reachEnd(): ReadResult {
    try {
      return super.reachEnd();
    } finally {
      Object.assign(this.status, { za: 0, device: '' });
    }
  }
}
