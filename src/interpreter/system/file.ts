// Sequential files and FIFOs: their OPEN and CLOSE.

import { chmodSync, chownSync, closeSync, constants, existsSync, openSync } from 'node:fs';
import { fstatSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { toBuffer, toInteger } from '../../common/text.js';
import {
  MError,
  type Device,
  type DeviceParameter,
  type OpenRequest,
  type ReadResult,
  type Steps,
} from '../../index.js';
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
/** The character devices that GT.M can open, besides /dev/null and terminals. */
const KNOWN_DEVICES = ['/dev/zero', '/dev/random', '/dev/urandom'];
const ZERO = 0x30;
const PERMISSION_SHIFTS: Readonly<Record<string, number>> = { OWNER: 6, SYSTEM: 6, GROUP: 3, WORLD: 0 };

/** The files that were closed with NODESTROY, by their path. */
const kept = new Map<string, FileDevice>();

function pathOf(name: string, { dialect }: Owner): string {
  return inFolder(expandVariables(dialect.nulEndsFileName ? name.split('\0', 1)[0]! : name));
}

/** The last of a deviceparameter and its NO form counts. */
function choice(parameters: readonly DeviceParameter[], wanted: string): boolean | undefined {
  const found = parameters.findLast(({ name }) => name === wanted || name === `NO${wanted}`);
  return found && found.name === wanted;
}

/** O_RDONLY, O_WRONLY or O_RDWR. */
function accessOf(parameters: readonly DeviceParameter[], earlier: FileDevice | undefined, { dialect }: Owner): number {
  const asks = (wanted: string): boolean | undefined =>
    (dialect.oneWayAccessSticks && parameters.some(({ name }) => name === wanted)) || choice(parameters, wanted);
  const [reads, writes] = [asks('READONLY') ?? earlier?.isReadOnly, asks('WRITEONLY') ?? earlier?.isWriteOnly];
  if (reads && writes && dialect.oneWayAccessSticks) return O_RDWR;
  return reads ? O_RDONLY : writes ? O_WRONLY : O_RDWR;
}

/** Undefined if the time ran out. */
export function* openFile(request: OpenRequest, owner: Owner): Steps<Device | undefined> {
  const { name, parameters, timeout = Infinity } = request;
  const { dialect, hazards } = owner;
  const path = pathOf(name, owner);
  if (path === '/dev/null') return new NullDevice(parameters);
  const earlier = kept.get(path);
  const failure = (error: unknown): MError =>
    dialect.wrapsOpenFailure ? new MError('DEVOPENFAIL', name).because(systemError(error)) : systemError(error);
  const asksForFifo = choice(parameters, 'FIFO') === true;
  if (asksForFifo && !existsSync(toBuffer(path))) onFile(() => createFifo(path), failure);
  const found = onFile(() => statSync(toBuffer(path), { throwIfNoEntry: false }), failure);
  if (found?.isDirectory()) throw new MError('GTMEISDIR', name);
  const isFifo = asksForFifo && dialect.opensFileAsFifo;
  const access = accessOf(parameters, earlier, owner);
  const truncation = choice(parameters, 'NEWVERSION') && !isFifo ? O_TRUNC : 0;
  const flags =
    access | (access === O_RDONLY ? 0 : O_CREAT) | O_NOCTTY | truncation | (found?.isFIFO() ? O_NONBLOCK : 0);
  const deadline = performance.now() + timeout * 1000;
  const timeOut = (): undefined => void (timeout === 0 && hazards?.report('fifo-no-wait'));
  const fd = yield* openWhenRead(path, flags, deadline, failure);
  if (fd === undefined) return timeOut();
  let device: Device | undefined;
  try {
    if (found?.isCharacterDevice() && isTerminal(fd)) {
      const terminal = new Terminal(new Channel(fd, fd), owner, true);
      yield* terminal.use(parameters) ?? [];
      return (device = terminal);
    }
    if (found?.isCharacterDevice() && !KNOWN_DEVICES.includes(path)) hazards?.report('special-file');
    // A READ that gets past WRITEONLY finds the end.
    const input = access === O_WRONLY && dialect.oneWayAccessSticks ? undefined : fd;
    const channel = new Channel(input, fd, { patience: patienceOf(owner), isFifo });
    if (channel.isFifo && access === O_RDONLY && !(yield* channel.awaitWriter(deadline))) return timeOut();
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

/** The user and the group of a UIC. */
function idsIn(text: string, { dialect }: Owner): number[] {
  const parts = text.split(/,(.*)/s, 2);
  if (dialect.uicTakesAnyText)
    return parts.map((part) => toBuffer(part).reduce((id, byte) => (id * 10 + byte - ZERO) & 0xffff, 0));
  if (!/^\d*(?:,\d*)?$/.test(text)) throw new MError('DEVPARPROT').withHint('UIC takes "user,group", as numbers');
  return parts.map(toInteger);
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
    const [isFirst, wasWriting, seemedAtEnd] = [channel === this.channel, this.isWriting, this.seemsAtEnd];
    channel.follows = this.channel.follows && parameters.length === 0;
    this.channel = channel;
    this.isWriting = false;
    Object.assign(this.status, { zb: '', key: '', za: 0, device: '', zeof: false });
    if (parameters.every(({ name }) => name === 'SEEK')) channel.seek(this.#offsetAtClose);
    else this.moveTo(choice(parameters, 'APPEND') ? Infinity : 0);
    if (isFirst || choice(parameters, 'APPEND')) this.#noteEnd(channel.offset >= channel.size);
    else if (parameters.length > 0 || wasWriting || channel.offset === 0) this.seemsAtEnd = seemedAtEnd;
    else this.status.zeof = this.#noteEnd(true);
    this.configure(parameters.filter(({ name }) => name !== 'REWIND'));
    if (this.isWriteOnly && this.format.writesUtf8 && channel.size > 0)
      throw new MError('DEVOPENFAIL', this.path).because('Cannot read BOM from non-empty WRITEONLY file');
  }

  protected override apply(parameter: DeviceParameter): void {
    if (!this.#protect(parameter)) super.apply(parameter);
  }

  protected override moveTo(offset: number): void {
    super.moveTo(offset);
    this.#noteEnd(this.channel.offset >= this.channel.size);
  }

  protected override reachEnd(): ReadResult {
    this.#noteEnd(true);
    return super.reachEnd();
  }

  /** Returns whether $ZEOF will now be 1 after any READ. */
  #noteEnd(isAtEnd: boolean): boolean {
    return (this.seemsAtEnd = isAtEnd && this.owner.dialect.endOfFileSticks && !this.channel.isFifo);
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
      else this.#rename(pathOf(text, this.owner), name === 'REPLACE');
    }
    if (choice(parameters, 'REWIND')) this.moveTo(0);
    this.#offsetAtClose = this.channel.offset;
    if (choice(parameters, 'DESTROY') === false && this.channel.isSeekable) kept.set(this.path, this);
    this.channel.close();
  }

  /** Whether its path now names another file, which is not this device's to delete or rename. */
  get #isReplaced(): boolean {
    const own = fstatSync(this.channel.fd, { bigint: true });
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
      const [user = 0, group = 0] = idsIn(text, this.owner);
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
