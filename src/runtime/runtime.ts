import type { OpenFailure } from '../devices/context.js';
import type { Device, MnemonicValue } from '../devices/device.js';
import { resolveParameter } from '../devices/parameters.js';
import type { SocketDevice } from '../devices/socket-device.js';
import { checkString, numberOf, truthOf, type Strings } from './arguments.js';
import { AsyncRuntime } from './async-runtime.js';
import type { SocketTarget } from './descriptors.js';
import { socketDeviceOf, type DeviceTable } from './device-table.js';
import { Executor } from './executor.js';
import {
  describeDevice,
  lookUpKeyword,
  type Argument,
  type DeviceDescription,
  type ZsocketKeyword,
} from './keywords.js';
import { adoptSocket, handOverSockets, registerDevice } from './lifecycle.js';
import type { Operations } from './operations.js';
import type * as Api from './types.js';

const NO_OPTIONS = {};

/**
 * The I/O of one M process: its devices, $IO and the special variables. Its methods block, as M does; `async` has
 * the same ones as promises. Runtimes share nothing, so any number can coexist.
 */
export class Runtime implements Disposable {
  /** @internal For the host's compiler, which reports a wrong deviceparameter before its line runs. */
  static readonly resolveParameter = resolveParameter;

  readonly async: AsyncRuntime;
  readonly #executor: Executor;
  readonly #operations: Operations;
  readonly #table: DeviceTable;

  constructor(options: Api.RuntimeOptions = {}) {
    this.#executor = new Executor(options);
    this.#operations = this.#executor.operations;
    this.#table = this.#operations.table;
    this.async = new AsyncRuntime(this.#executor);
  }

  /** OPEN. Returns false if it timed out, or failed without IOERROR="TRAP": see `openFailure`. It leaves $IO alone. */
  open(name: string, parameters: Api.OpenParameters | Api.ParameterList = [], options: Api.OpenOptions = {}): boolean {
    return this.#executor.runBlocking((m) => m.open(name, parameters, options));
  }

  /** USE */
  use(name: string, parameters?: Api.UseParameters | Api.ParameterList): void {
    if (parameters !== undefined) return this.#executor.runBlocking((m) => m.use(name, parameters));
    try {
      this.#executor.block(this.#executor.begin().select(name));
    } catch (error) {
      throw this.#operations.worded(error);
    }
  }

  /** CLOSE, which never waits. */
  close(name: string, parameters: Api.CloseParameters | Api.ParameterList = []): void {
    this.#executor.runBlocking((m) => m.close(name, parameters));
  }

  /** READ from $IO. After a timeout it returns what had arrived, and `test` is false. */
  read(options: Api.ReadOptions = NO_OPTIONS): string {
    const operations = this.#executor.begin();
    try {
      return this.#executor.block(operations.read(options));
    } catch (error) {
      throw operations.failed(error);
    }
  }

  /** READ *: the code of one character, or -1 after a timeout. */
  readCharacter(options: Api.Timed = {}): number {
    return this.#executor.runBlocking((m) => m.readCharacter(options));
  }

  /** WRITE to $IO. The items of a list go out in one system call, or in a named dialect each by itself. */
  write(data: Api.WriteItem | readonly Api.WriteItem[]): void {
    this.#executor.runBlocking((m) => m.write(data));
  }

  /** WRITE /WAIT. Returns false if it timed out; otherwise `key` says what happened, and on which socket. */
  wait(options: Api.WaitOptions = {}): boolean {
    return this.#executor.runBlocking((m) => m.wait(options));
  }

  /** WRITE /LISTEN: sets how many connections may queue on the current socket. */
  listen(depth?: Api.Numeric): void {
    this.#executor.runBlocking((m) => m.listen(depth));
  }

  /** WRITE /BLOCK. "COUNT" and "SENT" return their number, once "OFF" has made the socket non-blocking. */
  block(option: Api.BlockOption): number | undefined {
    return this.#executor.runBlocking((m) => m.block(option));
  }

  /** WRITE /PASS: sends sockets from the pool to the process at the other end of the current LOCAL socket. */
  pass(handles: readonly string[], options: Api.PassOptions = {}): boolean {
    return this.#executor.runBlocking((m) => m.pass(handles, options));
  }

  /** WRITE /ACCEPT: receives sockets into the pool. Returns their handles, or undefined if none came. */
  accept(options: Api.AcceptOptions = {}): string[] | undefined {
    return this.#executor.runBlocking((m) => m.accept(options));
  }

  /** WRITE /TLS. Returns false if it timed out, or failed without IOERROR="TRAP". */
  tls(action: Api.TlsAction, options: Api.TlsOptions = {}): boolean {
    return this.#executor.runBlocking((m) => m.tls(action, options));
  }

  /**
   * WRITE /name(values), spelt and with arguments as in M. Returns the result of /ACCEPT or /BLOCK, which also goes to
   * their variable, or the answer of a host's own device.
   */
  control(name: string, values: readonly Api.MnemonicArgument[] = []): MnemonicValue {
    const operations = this.#executor.beginChange();
    try {
      return this.#executor.block(operations.control(name, values));
    } catch (error) {
      throw operations.failed(error);
    }
  }

  /** HANG, during which interrupts are handled. */
  hang(seconds: Api.Numeric): void {
    this.#executor.runBlocking((m) => m.hang(seconds));
  }

  /**
   * Adds a socket that was opened elsewhere, or that `handOver` gave, to a device, which it opens if need be, and returns its handle.
   * The runtime holds a duplicate of the descriptor, so the connection lasts until both owners have closed it.
   */
  adopt(name: string, target: SocketTarget | Api.SocketInTransit, handle?: string): string {
    return this.#executor.runBlocking((m) => adoptSocket(m, name, target, handle));
  }

  /** Lends sockets from the pool to `give`, which starts another process with them, as JOB does; then lets them go. */
  handOver<Result, const Handles extends readonly string[] = readonly string[]>(
    handles: Handles,
    give: (sockets: { -readonly [Index in keyof Handles]: Api.SocketInTransit }) => Result,
  ): Result {
    const lend = give as (sockets: Api.SocketInTransit[]) => Result;
    // The array keeps a result that has a `next` from being taken for steps.
    return this.#executor.runBlocking((m) => [handOverSockets(m, handles, lend)] as const)[0];
  }

  /**
   * Tells the runtime of a SIGHUP. A socket $PRINCIPAL ignores it, or under HUPENABLE raises SOCKHANGUP and goes back to
   * NOHUPENABLE. Returns false if $PRINCIPAL is not a socket.
   */
  hangUp(): boolean {
    return this.#operations.hangUp();
  }

  /** Adds an open device of the host's own. */
  register(name: string, device: Device): void {
    this.#worded(() => registerDevice(this.#executor.begin(), name, device));
  }

  /**
   * $ZSOCKET. A `device` of "" is $IO, and undefined is the socket pool. Without `index`, it describes the current
   * socket. `detail` picks a delimiter, or the parts of the TLS keyword.
   */
  zsocket(
    device: string | undefined,
    keyword: ZsocketKeyword,
    index?: string | number,
    detail?: string | number,
  ): string {
    const { strings } = this.#operations;
    try {
      const found = this.#socketDevice(device);
      if (!found) return '';
      const lookup = lookUpKeyword(checkString('The keyword', keyword), found.context.dialect);
      return strings.fromBytes(lookup(found, argumentOf(strings, index), argumentOf(strings, detail)));
    } catch (error) {
      throw this.#operations.worded(error);
    }
  }

  /** Every $ZSOCKET keyword of every socket of a device, as typed values. It takes the same names as `zsocket`. */
  describe(device?: string): DeviceDescription {
    const found = this.#worded(() => this.#socketDevice(device));
    const { strings } = this.#operations;
    return found
      ? describeDevice(found, (bytes) => strings.fromBytes(bytes))
      : { number: 0, currentIndex: -1, sockets: [] };
  }

  /** The lines of ZSHOW "D". */
  showDevices(): string[] {
    return this.#table.show().map((line) => this.#operations.strings.fromBytes(line));
  }

  /** $VIEW("DEVICE"): a device's type and state, such as "SOCKET:OPEN". It is "" for a name that is no device's. */
  deviceState(name: string): string {
    return this.#table.stateOf(checkString('The device name', name));
  }

  /** Closes every device and rejects an operation that is still waiting. */
  dispose(): void {
    this.#executor.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** Why the last OPEN, or USE with LISTEN or CONNECT, added no socket. Undefined if it succeeded. */
  get openFailure(): OpenFailure | undefined {
    return this.#operations.context.openFailure;
  }

  /** $TEST, which each operation with a timeout sets. */
  get test(): boolean {
    return this.#operations.test;
  }

  set test(value: boolean | Api.Numeric) {
    this.#operations.test = truthOf('test', value);
  }

  /** $IO */
  get io(): string {
    return this.#table.io.name;
  }

  /** $PRINCIPAL */
  get principal(): string {
    return this.#table.principal.name;
  }

  /** $ZPIN: the name of the input side of $PRINCIPAL. */
  get zpin(): string {
    return this.#table.zpin;
  }

  /** $ZPOUT: the name of the output side of $PRINCIPAL. */
  get zpout(): string {
    return this.#table.zpout;
  }

  /** $ZCHSET */
  get chset(): 'M' | 'UTF-8' {
    return this.#operations.context.utf8 ? 'UTF-8' : 'M';
  }

  /** $VIEW("MAX_SOCKETS") */
  get maxSockets(): number {
    return this.#operations.context.maxSockets;
  }

  /** $KEY: the delimiter that ended a READ, or the event of an OPEN or a WRITE /WAIT. */
  get key(): string {
    return this.#operations.strings.fromBytes(this.#table.io.input.status.key);
  }

  /** $ZKEY: the sockets that are ready and have not been served. */
  get zkey(): string {
    return this.#operations.strings.fromBytes(this.#table.io.input.zkey?.() ?? '');
  }

  /** $ZB */
  get zb(): string {
    return this.#operations.strings.fromBytes(this.#table.io.input.status.zb);
  }

  /** $ZEOF */
  get zeof(): boolean {
    return this.#table.io.input.status.zeof;
  }

  /** $DEVICE: "0" or "" when all is well, else "1," and the reason. */
  get device(): string {
    return this.#table.io.input.status.device;
  }

  /** $ZA: 9 after a failure. */
  get za(): number {
    return this.#table.io.input.status.za;
  }

  /** $X */
  get x(): number {
    return this.#table.io.output.status.x;
  }

  set x(column: Api.Numeric) {
    this.#table.io.output.status.x = position('x', column);
  }

  /** $Y */
  get y(): number {
    return this.#table.io.output.status.y;
  }

  set y(line: Api.Numeric) {
    this.#table.io.output.status.y = position('y', line);
  }

  /** For a call that is no operation on a device, and so has no EXCEPTION. */
  #worded<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      throw this.#operations.worded(error);
    }
  }

  #socketDevice(name: string | undefined): SocketDevice | undefined {
    if (name === undefined) return this.#operations.context.pool;
    const table = this.#table;
    const entry = name === '' ? table.io : table.get(checkString('The device name', name));
    return socketDeviceOf(entry.input !== entry.output && name === table.zpout ? entry.output : entry.input);
  }
}

function argumentOf(strings: Strings, value: Argument): Argument {
  return value === undefined || typeof value === 'number' ? value : strings.toBytes('An argument of $ZSOCKET', value);
}

/** GT.M takes a new position as a signed 16-bit number. */
function position(what: string, value: Api.Numeric): number {
  return Math.max((numberOf(what, value) << 16) >> 16, 0);
}
