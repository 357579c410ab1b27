// The SOCKET device: a list of sockets with one of them current, a page ($X, $Y, WIDTH), and a CHSET each way.
// It holds that state only. The folders beside it do the work, and know this class as a type alone.
//
// A socket is in one device at a time, and the pool is a device like any other. Input that was received and not yet
// read stays with its socket wherever that goes. No operation blocks: it yields a wait (see steps.ts).

import { MError } from '../errors.js';
import type { SocketContext } from './context.js';
import { DeviceStatus, type Device, type Format, type ReadRequest, type ReadResult } from './device.js';
import { closeDevice } from './opening/close.js';
import { openDevice, useDevice } from './opening/commands.js';
import type { DeviceParameter } from './parameters.js';
import { showDevice } from './show.js';
import { SocketList } from './sockets/socket-list.js';
import type { Socket } from './sockets/socket.js';
import type { Outcome, Steps } from './steps.js';
import { CharsetChoice, M, UTF8 } from './text/charsets.js';
import { Page } from './text/page.js';
import { read } from './transfer/read.js';
import { write } from './transfer/write.js';

const LONGEST_KEY = 79;

export class SocketDevice implements Device {
  readonly status = new DeviceStatus();
  readonly page: Page;
  readonly sockets: SocketList;
  ichset!: CharsetChoice;
  ochset!: CharsetChoice;
  /** With an EXCEPTION, the end of the stream is an error at once rather than on the READ after. */
  hasException = false;
  isPrincipal = false;

  constructor(readonly context: SocketContext) {
    this.page = new Page(this.status, context.dialect);
    this.sockets = new SocketList(context.maxSockets);
    this.resetCharsets();
  }

  get utf8(): { input: boolean; output: boolean } {
    return { input: this.ichset.current !== M, output: this.ochset.current !== M };
  }

  /** The runtime's socket pool, made on first need. */
  get pool(): SocketList {
    return (this.context.pool ??= new SocketDevice(this.context)).sockets;
  }

  /** Whether it is a $PRINCIPAL without a socket, which acts as the null device. */
  get isNull(): boolean {
    return this.isPrincipal && this.sockets.count === 0;
  }

  /** The socket that I/O acts on. */
  currentSocket(): Socket {
    const { current, count } = this.sockets;
    if (current) return current;
    if (count === 0) throw new MError('NOSOCKETINDEV');
    this.context.hazards?.report('no-current-socket');
    throw new MError('CURRSOCKOFR', -1, count).withHint('choose one with USE and SOCKET=');
  }

  /** Puts an event of one of its sockets in $KEY. */
  announce(event: string, socket: Socket): void {
    const key = socket.describeAs(event);
    this.status.key = this.context.dialect.cutsKey ? key.slice(0, LONGEST_KEY) : key;
  }

  /** Puts a failure in $DEVICE, and raises it if IOERROR is TRAP. */
  fail(trap: boolean, reason: string, error: MError): void {
    this.status.device = `1,${reason}`;
    if (trap) throw error;
  }

  /** Returns false if it timed out or failed. */
  open(parameters: readonly DeviceParameter[], timeout: number | undefined): Steps<boolean> {
    return openDevice(this, parameters, timeout);
  }

  use(parameters: readonly DeviceParameter[]): Outcome<void> {
    return useDevice(this, parameters);
  }

  close(parameters: readonly DeviceParameter[]): void {
    closeDevice(this, parameters);
  }

  /** Closes every socket. WIDTH, WRAP and the like last until the device is destroyed. */
  reset(): void {
    this.sockets.closeAll(this.context.dialect);
    Object.assign(this.status, new DeviceStatus());
    this.resetCharsets();
  }

  resetCharsets(charset = this.context.utf8 ? UTF8 : M): void {
    this.ichset = new CharsetChoice(charset);
    this.ochset = new CharsetChoice(charset);
  }

  read(request: ReadRequest): Outcome<ReadResult> {
    return read(this, request);
  }

  write(items: readonly (string | Format)[]): Outcome<void> {
    return write(this, items);
  }

  zkey(): string {
    this.sockets.select(this.sockets.current);
    return this.sockets.events.list();
  }

  show(): string[] {
    return showDevice(this);
  }
}
