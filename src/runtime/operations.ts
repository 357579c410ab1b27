// Every I/O operation of one M process, written once for both drivers: it checks its arguments, finds its device,
// and returns its result or the steps that lead to it.

import { setting } from '../common/environment.js';
import { decodeUtf8, MAX_STRING_LENGTH } from '../common/text.js';
import { SocketContext } from '../devices/context.js';
import type { Device, Format, ReadResult } from '../devices/device.js';
import { setQueueDepth } from '../devices/listen.js';
import type { DeviceParameter } from '../devices/parameters.js';
import { acceptSockets, passSockets, pooledSocket } from '../devices/pass.js';
import { SocketDevice } from '../devices/socket-device.js';
import { controlTls } from '../devices/secure.js';
import { Socket } from '../devices/socket.js';
import { deadlineAfter, isSteps, stepsOf, until, type Outcome, type Steps } from '../devices/steps.js';
import { waitForEvent } from '../devices/wait.js';
import { controlBlocking } from '../devices/write.js';
import { MError } from '../errors.js';
import { closeDescriptor, duplicate } from '../os/sockets.js';
import * as check from './arguments.js';
import { descriptorOf, type SocketTarget } from './descriptors.js';
import { DeviceTable, Entry, POOL_NAME } from './device-table.js';
import type * as Api from './options.js';
import { principalEntry } from './principal.js';

export class Operations {
  /** $TEST */
  test = true;
  /** The device of the operation in progress, or of the last one. */
  subject: Entry | undefined = undefined;
  readonly context: SocketContext;
  readonly table: DeviceTable;
  readonly strings: check.Strings;
  readonly #hooks: Api.RuntimeOptions;

  constructor(options: Api.RuntimeOptions) {
    const { env = process.env, chset, byteStrings = false, principal } = check.checkOptions(options);
    if (![undefined, 'M', 'UTF-8'].includes(chset)) throw check.wrongType('chset', '"M" or "UTF-8"', chset);
    for (const hook of ['trace', 'onException', 'openDevice'] as const) {
      if (options[hook] !== undefined) check.checkFunction(hook, options[hook]);
    }
    const utf8 = (chset ?? setting(check.checkOptions(env), 'chset'))?.toUpperCase() === 'UTF-8';
    this.context = new SocketContext(env, utf8, check.optionalInteger('maxSockets', options.maxSockets));
    this.table = new DeviceTable(principalEntry(principal, this.context), this.context);
    this.strings = new check.Strings(utf8 && !byteStrings);
    this.#hooks = options;
  }

  *open(name: string, given: object, options: Api.OpenOptions): Steps<boolean> {
    const { type = 'SOCKET' } = check.checkOptions(options);
    const timeout = check.optionalNumber('timeout', options.timeout);
    const parameters = this.strings.parameters('OPEN', given);
    const isSocket = check.checkString('type', type).toUpperCase() === 'SOCKET';
    const known = this.#findForOpen(name);
    const reusable = known?.isOpen || (known?.input instanceof SocketDevice && (isSocket || type === ''));
    const entry = reusable ? known : isSocket ? new Entry(name, new SocketDevice(this.context)) : undefined;
    if (!entry) return this.#conclude(timeout, yield* this.#openHostDevice({ name, type, parameters, timeout }));

    this.#actOn(entry, parameters);
    const device = entry.input;
    if (!(device instanceof SocketDevice)) yield* stepsOf(device.use?.(parameters));
    else if (!(yield* device.open(parameters, timeout))) return this.#conclude(timeout, false);
    this.table.add(entry).isOpen = true;
    return this.#conclude(timeout, true);
  }

  /** USE without deviceparameters, which never waits. */
  select(name: string): void {
    this.#select(name);
  }

  use(name: string, given: object): Outcome<void> {
    const parameters = this.strings.parameters('USE', given);
    const entry = this.#select(name);
    if (parameters.length === 0) return;
    this.#actOn(entry, parameters);
    const isPlain = entry.input === entry.output && !parameters.some(isDetach);
    return isPlain ? entry.input.use?.(parameters) : this.#useSides(entry, name, parameters);
  }

  *#useSides(entry: Entry, name: string, parameters: readonly DeviceParameter[]): Steps<void> {
    const { table } = this;
    for (const side of table.sidesNamed(entry, name)) yield* stepsOf(side.use?.(parameters));
    const isEmptied = entry.input instanceof SocketDevice && !entry.input.sockets.current;
    if (isEmptied && parameters.some(isDetach)) table.io = table.principal;
  }

  close(name: string, given: object): void {
    const parameters = this.strings.parameters('CLOSE', given);
    const { table } = this;
    const entry = table.find(check.checkString('The device name', name));
    if (!entry?.isOpen || entry === table.principal) return;
    const isSocket = entry.input instanceof SocketDevice;
    const oneSocket = isSocket && parameters.some(({ name }) => name === 'SOCKET');
    this.subject = entry;
    entry.exception = exceptionIn(parameters) ?? entry.exception;
    entry.closes++;
    if (table.io === entry) table.io = table.principal;
    entry.input.close?.(parameters);
    if (oneSocket || name === POOL_NAME) return;
    entry.isOpen = false;
    const fate = parameters.findLast(({ name }) => name === 'DESTROY' || name === 'NODESTROY')?.name;
    if (fate ? fate === 'DESTROY' : !isSocket) table.forget(entry);
  }

  read(options: Api.ReadOptions): Outcome<string> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const length = check.optionalInteger('length', options.length);
    const device = this.#side('input');
    if (length !== undefined && length <= 0) throw new MError('RDFLTOOSHORT');
    if (length !== undefined && length > MAX_STRING_LENGTH) throw new MError('RDFLTOOLONG');
    const outcome = device.read({ length, timeout });
    if (!isSteps(outcome)) return this.#textRead(device, timeout, outcome);
    return afterSteps(outcome, (result) => this.#textRead(device, timeout, result));
  }

  *readCharacter(options: Api.Timed): Steps<number> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const device = this.#side('input');
    const { text, timedOut } = yield* stepsOf(device.read({ length: 1, timeout, character: true }));
    this.#conclude(timeout, !timedOut);
    const nothing = timedOut || !(device instanceof SocketDevice) ? -1 : 0;
    return (text.length > 1 ? decodeUtf8(text) : text).codePointAt(0) ?? nothing;
  }

  write(data: Api.WriteItem | readonly Api.WriteItem[]): Outcome<void> {
    const device = this.#side('output');
    const isText = this.strings.areText && device.utf8?.output !== false;
    const items: (string | Format)[] = [];
    for (const item of Array.isArray(data) ? (data as unknown[]) : [data]) {
      if (typeof item === 'string') items.push(this.strings.toBytes('The text of a WRITE', item, isText));
      else if (item instanceof Uint8Array)
        items.push(Buffer.from(item.buffer, item.byteOffset, item.length).toString('latin1'));
      else items.push(check.checkFormat(item));
    }
    return device.write(items);
  }

  wait(options: Api.WaitOptions): Outcome<boolean> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const what = this.strings.optionalBytes('what', options.what);
    const handle = this.strings.optionalBytes('handle', options.handle);
    const outcome = waitForEvent(this.#socketSide('input'), { timeout, what, handle });
    return isSteps(outcome)
      ? afterSteps(outcome, (found) => this.#conclude(timeout, found))
      : this.#conclude(timeout, outcome);
  }

  listen(depth: number | undefined): void {
    setQueueDepth(this.#socketSide('input'), check.optionalInteger('depth', depth));
  }

  block(option: string): number | undefined {
    return controlBlocking(this.#socketSide('output'), check.checkString('The option', option));
  }

  *pass(handles: readonly string[], options: Api.PassOptions): Steps<boolean> {
    const request = passRequest(options);
    const names = check.checkList('handles', handles).map((handle) => this.strings.toBytes('Each handle', handle));
    return this.#conclude(request.timeout, yield* passSockets(this.#socketSide('output'), names, request));
  }

  *accept(options: Api.AcceptOptions): Steps<string[] | undefined> {
    const request = passRequest(options);
    const names = check
      .checkList('handles', options.handles ?? [])
      .map((name) => this.strings.optionalBytes('Each handle', name));
    const handles = yield* acceptSockets(this.#socketSide('input'), names, request);
    this.#conclude(request.timeout, handles !== undefined);
    return handles?.map((handle) => this.strings.fromBytes(handle));
  }

  *tls(action: string, options: Api.TlsOptions): Steps<boolean> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const [id, password, config] = (['id', 'password', 'config'] as const).map(
      (name) => this.strings.optionalBytes(name, options[name]) || undefined,
    );
    const request = { action: check.checkString('The action', action), timeout, id, password, config };
    const succeeded = yield* controlTls(this.#socketSide('output'), request);
    return succeeded === undefined || this.#conclude(timeout, succeeded);
  }

  *hang(seconds: number): Steps<void> {
    yield until(deadlineAfter(check.checkNumber('seconds', seconds)));
  }

  adopt(name: string, target: SocketTarget, given: string | undefined): string {
    const known = this.#findForOpen(name);
    const entry = known?.isOpen ? known : new Entry(name, new SocketDevice(this.context));
    const { sockets } = socketDeviceOf(this.#actOn(entry).input);
    const handle = this.strings.optionalBytes('handle', given) ?? this.context.newHandle(sockets);
    sockets.checkRoom(handle);
    const fd = duplicate(descriptorOf(target));
    try {
      sockets.add(Socket.fromDescriptor(fd, handle, 'PASSED'));
    } catch (error) {
      closeDescriptor(fd);
      throw error;
    }
    this.table.add(entry);
    return this.strings.fromBytes(handle);
  }

  handOver<Result>(handles: readonly string[], give: (sockets: Api.SocketInTransit[]) => Result): Result {
    check.checkFunction('give', give);
    const sockets = check
      .checkList('handles', handles)
      .map((handle) => pooledSocket(this, this.strings.toBytes('Each handle', handle)));
    const result = give(sockets.map(({ fd, unread }) => ({ fd, unread })));
    for (const socket of new Set(sockets)) {
      this.context.pool?.sockets.remove(socket);
      socket.release();
    }
    return result;
  }

  /** Closes every device, whatever becomes of the others. */
  closeAll(): void {
    const failures: unknown[] = [];
    for (const entry of this.table.all().filter(({ isOpen }) => isOpen)) {
      entry.isOpen = false;
      for (const side of entry.sides) {
        try {
          side.close?.([]);
        } catch (error) {
          failures.push(error);
        }
      }
    }
    this.context.tls.dispose();
    if (failures.length > 0) throw failures[0];
  }

  /** Readies the error of a failed operation for its caller. */
  failed(error: unknown): unknown {
    const { subject } = this;
    if (!(error instanceof MError) || !subject) return error;
    if (error.partial !== undefined) error.partial = this.#fromInput(subject.input, error.partial);
    if (subject.exception !== '') this.#hooks.onException?.(this.strings.fromBytes(subject.exception), error);
    return error;
  }

  #select(name: string): Entry {
    return (this.table.io = this.subject = this.table.get(check.checkString('The device name', name)));
  }

  #findForOpen(name: string): Entry | undefined {
    const { table } = this;
    if (check.checkString('The device name', name) === POOL_NAME) throw new MError('DEVNAMERESERVED', name);
    if (name !== table.principal.name && (name === table.zpin || name === table.zpout)) {
      const suffix = name.slice(table.principal.name.length);
      throw new MError('DEVOPENFAIL', name).because(
        `The value of $P followed by "${suffix}" is an invalid device name`,
      );
    }
    return table.find(name);
  }

  *#openHostDevice(request: Api.OpenRequest): Steps<boolean> {
    const { openDevice } = this.#hooks;
    if (!openDevice) throw new MError('INVMNEMCSPC', request.type);
    // A stand-in gives the EXCEPTION of this OPEN a home until the device exists.
    this.#actOn(new Entry(request.name, new SocketDevice(this.context)), request.parameters);
    const device = yield* stepsOf(openDevice(request));
    if (device) this.#actOn(this.register(request.name, device), request.parameters);
    return device !== undefined;
  }

  register(name: string, device: Device): Entry {
    if (this.#findForOpen(name)?.isOpen)
      throw new MError('DEVOPENFAIL', name).withHint('a device of that name is open');
    if (typeof check.checkOptions(device).status !== 'object') throw check.wrongType('The device', 'a Device', device);
    return this.table.add(new Entry(name, device));
  }

  #actOn(entry: Entry, parameters?: readonly DeviceParameter[]): Entry {
    if (entry.isInterrupted) throw new MError('ZINTRECURSEIO');
    const exception = parameters && exceptionIn(parameters);
    if (exception !== undefined) entry.exception = exception;
    return (this.subject = entry);
  }

  #side(side: 'input' | 'output'): Device {
    const entry = this.#actOn(this.table.io);
    return side === 'input' ? entry.input : entry.output;
  }

  #socketSide(side: 'input' | 'output'): SocketDevice {
    const device = this.#side(side);
    if (device instanceof SocketDevice) return device;
    throw new MError('INVCTLMNE').withHint('$IO is not a SOCKET device');
  }

  #conclude(timeout: number | undefined, succeeded: boolean): boolean {
    if (timeout !== undefined) this.test = succeeded;
    return succeeded;
  }

  #textRead(device: Device, timeout: number | undefined, { text, timedOut }: ReadResult): string {
    this.#conclude(timeout, !timedOut);
    return this.#fromInput(device, text);
  }

  #fromInput(device: Device, bytes: string): string {
    return this.strings.fromBytes(bytes, this.strings.areText && device.utf8?.input !== false);
  }
}

export function socketDeviceOf(device: Device): SocketDevice {
  if (device instanceof SocketDevice) return device;
  throw new MError('ZSOCKETNOTSOCK');
}

const isDetach = ({ name }: DeviceParameter): boolean => name === 'DETACH';

function exceptionIn(parameters: readonly DeviceParameter[]): string | undefined {
  return parameters.findLast(({ name }) => name === 'EXCEPTION')?.text;
}

function passRequest(options: Api.PassOptions): Api.PassOptions {
  const { pid, timeout } = check.checkOptions(options);
  return { pid: check.optionalInteger('pid', pid), timeout: check.optionalNumber('timeout', timeout) };
}

function* afterSteps<Result, Final>(steps: Steps<Result>, finish: (result: Result) => Final): Steps<Final> {
  return finish(yield* steps);
}
