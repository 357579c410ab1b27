// Sequential files and FIFOs: their OPEN and CLOSE.

import { chmodSync, chownSync, closeSync, constants, existsSync, openSync } from 'node:fs';
import { fstatSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { toBuffer, toInteger } from '../../common/text.js';
import { MError, type Device, type DeviceParameter, type OpenRequest, type Steps } from '../../index.js';
import { expandVariables } from '../../os/environment.js';
import { createFifo } from '../../os/processes.js';
import { isTerminal } from '../../os/terminal.js';
import { Channel, patienceOf, pauseUntil } from './channel.js';
import { DiskDevice } from './disk-device.js';
import { NullDevice } from './null-device.js';
import type { Owner } from './owner.js';
import { inFolder } from './paths.js';
import { onFile, systemError } from './system-error.js';
import { Terminal } from './terminal.js';

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_NOCTTY, O_NONBLOCK } = constants;
const PERMISSION_SHIFTS: Readonly<Record<string, number>> = { OWNER: 6, SYSTEM: 6, GROUP: 3, WORLD: 0 };

/** The files that were closed with NODESTROY, by their path. */
const kept = new Map<string, FileDevice>();

const pathOf = (name: string): string => inFolder(expandVariables(name));

/** The last of a deviceparameter and its NO form counts. */
function choice(parameters: readonly DeviceParameter[], wanted: string): boolean | undefined {
  const found = parameters.findLast(({ name }) => name === wanted || name === `NO${wanted}`);
  return found && found.name === wanted;
}

/** Undefined if the time ran out. */
export function* openFile(
  { name, parameters, timeout = Infinity }: OpenRequest,
  owner: Owner,
): Steps<Device | undefined> {
  const path = pathOf(name);
  if (path === '/dev/null') return new NullDevice(parameters);
  const earlier = kept.get(path);
  const isReadOnly = choice(parameters, 'READONLY') ?? earlier?.isReadOnly;
  const isWriteOnly = choice(parameters, 'WRITEONLY') ?? earlier?.isWriteOnly;
  const failure = (error: unknown): MError =>
    owner.dialect.wrapsOpenFailure ? new MError('DEVOPENFAIL', name).because(systemError(error)) : systemError(error);
  if (choice(parameters, 'FIFO') && !existsSync(toBuffer(path))) onFile(() => createFifo(path), failure);
  const found = onFile(() => statSync(toBuffer(path), { throwIfNoEntry: false }), failure);
  if (found?.isDirectory()) throw new MError('GTMEISDIR', name);
  const access = isReadOnly ? O_RDONLY : (isWriteOnly ? O_WRONLY : O_RDWR) | O_CREAT;
  const flags =
    access | O_NOCTTY | (choice(parameters, 'NEWVERSION') ? O_TRUNC : 0) | (found?.isFIFO() ? O_NONBLOCK : 0);
  const deadline = performance.now() + timeout * 1000;
  const fd = yield* openWhenRead(path, flags, deadline, failure);
  if (fd === undefined) return undefined;
  let device: Device | undefined;
  try {
    if (found?.isCharacterDevice() && isTerminal(fd)) {
      const terminal = new Terminal(new Channel(fd, fd), owner, true);
      yield* terminal.use(parameters) ?? [];
      return (device = terminal);
    }
    const channel = new Channel(fd, fd, patienceOf(owner));
    if (channel.isFifo && isReadOnly && !(yield* channel.awaitWriter(deadline))) return undefined;
    kept.delete(path);
    const file = earlier ?? new FileDevice(path, channel, owner);
    file.start(channel, parameters);
    return (device = file);
  } finally {
    if (!device) closeSync(fd);
  }
}

/** A FIFO cannot be opened for writing alone until it has a reader. */
function* openWhenRead(
  path: string,
  flags: number,
  deadline: number,
  failure: typeof systemError,
): Steps<number | undefined> {
  for (; ; yield* pauseUntil(deadline)) {
    try {
      return openSync(toBuffer(path), flags);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO' || !(flags & O_NONBLOCK)) throw failure(error);
    }
    if (performance.now() >= deadline) return undefined;
  }
}

class FileDevice extends DiskDevice {
  #offsetAtClose = 0;

  constructor(
    private readonly path: string,
    channel: Channel,
    owner: Owner,
  ) {
    super(channel, owner);
  }

  /** After NODESTROY, an OPEN goes on from the same place, unless it has deviceparameters other than SEEK. */
  start(channel: Channel, parameters: readonly DeviceParameter[]): void {
    channel.follows = this.channel.follows && parameters.length === 0;
    this.channel = channel;
    this.isWriting = false;
    Object.assign(this.status, { zb: '', key: '', za: 0, device: '', zeof: false });
    if (parameters.every(({ name }) => name === 'SEEK')) channel.seek(this.#offsetAtClose);
    else this.moveTo(choice(parameters, 'APPEND') ? Infinity : 0);
    this.configure(parameters.filter(({ name }) => name !== 'REWIND'));
    if (this.isWriteOnly && this.format.writesUtf8 && channel.size > 0)
      throw new MError('DEVOPENFAIL', this.path).because('Cannot read BOM from non-empty WRITEONLY file');
  }

  protected override apply(parameter: DeviceParameter): void {
    if (!this.#protect(parameter)) super.apply(parameter);
  }

  protected override turnToReading(): void {
    this.finishLine();
    if (this.channel.isSeekable) this.status.y = 0;
    super.turnToReading();
  }

  /** If it fails, the device stays open. */
  close(parameters: readonly DeviceParameter[]): void {
    this.finishLastLine();
    for (const parameter of parameters) this.#protect(parameter);
    for (const { name, text } of parameters) {
      if (!['DELETE', 'RENAME', 'REPLACE'].includes(name) || this.#isReplaced) continue;
      if (name === 'DELETE') onFile(() => unlinkSync(toBuffer(this.path)));
      else this.#rename(pathOf(text), name === 'REPLACE');
    }
    if (choice(parameters, 'REWIND')) this.moveTo(0);
    this.#offsetAtClose = this.channel.offset;
    if (choice(parameters, 'DESTROY') === false && this.channel.isSeekable) kept.set(this.path, this);
    this.channel.close();
  }

  /** Whether its path now names another file, which is not this device's to delete or rename. */
  get #isReplaced(): boolean {
    const own = fstatSync(this.channel.input!, { bigint: true });
    const named = onFile(() => statSync(toBuffer(this.path), { bigint: true, throwIfNoEntry: false }));
    return named !== undefined && (named.ino !== own.ino || named.dev !== own.dev);
  }

  #rename(target: string, replaces: boolean): void {
    if (!replaces && target !== this.path && existsSync(toBuffer(target))) throw new MError('ENO17', 'File exists');
    onFile(() => renameSync(toBuffer(this.path), toBuffer(target)));
  }

  /** Returns false unless the deviceparameter is about the file's owner or permissions. */
  #protect({ name, text }: DeviceParameter): boolean {
    const shift = PERMISSION_SHIFTS[name];
    if (shift === undefined && name !== 'UIC') return false;
    // Devices such as /dev/tty belong to the system.
    if (!this.channel.isSeekable && !this.channel.isFifo) return true;
    const path = toBuffer(this.path);
    if (shift === undefined) {
      if (!/^\d*(?:,\d*)?$/.test(text)) throw new MError('DEVPARPROT').withHint('UIC takes "user,group", as numbers');
      const [user = 0, group = 0] = text.split(',').map(toInteger);
      onFile(() => chownSync(path, user, group));
    } else {
      const bits = [...'XWR'].reduce(
        (sum, letter, bit) => sum + (text.toUpperCase().includes(letter) ? 1 << bit : 0),
        0,
      );
      onFile(() => chmodSync(path, (statSync(path).mode & ~(7 << shift)) | (bits << shift)));
    }
    return true;
  }
}
