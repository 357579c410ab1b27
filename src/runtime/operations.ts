// Every I/O operation of one M process, written once for both drivers: it checks its arguments, finds its device,
// and returns its result or the steps that lead to it.

import { isUtf8Mode } from '../common/environment.js';
import { decodeUtf8, MAX_STRING_LENGTH } from '../common/text.js';
import { SocketContext } from '../devices/context.js';
import type { Device, Format, ReadResult } from '../devices/device.js';
import { setQueueDepth } from '../devices/listen.js';
import type { DeviceParameter } from '../devices/parameters.js';
import { acceptSockets, passSockets } from '../devices/pass.js';
import { SocketDevice } from '../devices/socket-device.js';
import { controlTls } from '../devices/secure.js';
import { deadlineAfter, isSteps, stepsOf, until, type Outcome, type Steps } from '../devices/steps.js';
import { waitForEvent } from '../devices/wait.js';
import { controlBlocking } from '../devices/write.js';
import { MError } from '../errors.js';
import * as check from './arguments.js';
import { DeviceTable, exceptionIn, type Entry } from './device-table.js';
import { closeByName, openByName } from './lifecycle.js';
import { principalEntry } from './principal.js';
import type * as Api from './types.js';

export class Operations {
  /** $TEST */
  test = true;
  /** The device of the operation in progress, or of the last one. */
  subject: Entry | undefined = undefined;
  readonly context: SocketContext;
  readonly table: DeviceTable;
  readonly strings: check.Strings;
  readonly hooks: Api.RuntimeOptions;

  constructor(options: Api.RuntimeOptions) {
    const { env = process.env, chset, byteStrings = false, principal } = check.checkOptions(options);
    if (![undefined, 'M', 'UTF-8'].includes(chset)) throw check.wrongType('chset', '"M" or "UTF-8"', chset);
    for (const hook of ['trace', 'onException', 'openDevice'] as const) {
      if (options[hook] !== undefined) check.checkFunction(hook, options[hook]);
    }
    if (options.interrupts !== undefined) {
      check.checkFunction('interrupts.handle', (options.interrupts as { handle?: unknown } | null)?.handle);
    }
    check.checkOptions(env);
    const utf8 = chset === undefined ? isUtf8Mode(env) : chset === 'UTF-8';
    this.context = new SocketContext(env, utf8, check.optionalInteger('maxSockets', options.maxSockets));
    this.table = new DeviceTable(principalEntry(principal, this.context), this.context);
    this.strings = new check.Strings(utf8 && !byteStrings);
    this.hooks = options;
  }

  open(name: string, given: object, options: Api.OpenOptions): Steps<boolean> {
    return openByName(this, name, given, options);
  }

  /** USE without deviceparameters, which never waits. */
  select(name: string): void {
    this.#select(name);
  }

  use(name: string, given: object): Outcome<void> {
    const parameters = this.strings.parameters('USE', given);
    const entry = this.#select(name);
    if (parameters.length === 0) return;
    this.actOn(entry, parameters);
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
    closeByName(this, name, given);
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
    this.conclude(timeout, !timedOut);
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
      ? afterSteps(outcome, (found) => this.conclude(timeout, found))
      : this.conclude(timeout, outcome);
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
    return this.conclude(request.timeout, yield* passSockets(this.#socketSide('output'), names, request));
  }

  *accept(options: Api.AcceptOptions): Steps<string[] | undefined> {
    const request = passRequest(options);
    const names = check
      .checkList('handles', options.handles ?? [])
      .map((name) => this.strings.optionalBytes('Each handle', name));
    const handles = yield* acceptSockets(this.#socketSide('input'), names, request);
    this.conclude(request.timeout, handles !== undefined);
    return handles?.map((handle) => this.strings.fromBytes(handle));
  }

  *tls(action: string, options: Api.TlsOptions): Steps<boolean> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const [id, password, config] = (['id', 'password', 'config'] as const).map(
      (name) => this.strings.optionalBytes(name, options[name]) || undefined,
    );
    const request = { action: check.checkString('The action', action), timeout, id, password, config };
    const succeeded = yield* controlTls(this.#socketSide('output'), request);
    return succeeded === undefined || this.conclude(timeout, succeeded);
  }

  *hang(seconds: number): Steps<void> {
    yield until(deadlineAfter(check.checkNumber('seconds', seconds)));
  }

  /** Readies the error of a failed operation for its caller. */
  failed(error: unknown): unknown {
    const { subject } = this;
    if (!(error instanceof MError) || !subject) return error;
    if (error.partial !== undefined) error.partial = this.#fromInput(subject.input, error.partial);
    if (subject.exception !== '') this.hooks.onException?.(this.strings.fromBytes(subject.exception), error);
    return error;
  }

  #select(name: string): Entry {
    return (this.table.io = this.subject = this.table.get(check.checkString('The device name', name)));
  }

  /** Makes a device the subject of this operation, and gives it the EXCEPTION among the deviceparameters. */
  actOn(entry: Entry, parameters?: readonly DeviceParameter[]): Entry {
    if (entry.isInterrupted) throw new MError('ZINTRECURSEIO');
    const exception = parameters && exceptionIn(parameters);
    if (exception !== undefined) entry.exception = exception;
    return (this.subject = entry);
  }

  #side(side: 'input' | 'output'): Device {
    const entry = this.actOn(this.table.io);
    return side === 'input' ? entry.input : entry.output;
  }

  #socketSide(side: 'input' | 'output'): SocketDevice {
    const device = this.#side(side);
    if (device instanceof SocketDevice) return device;
    throw new MError('INVCTLMNE').withHint('$IO is not a SOCKET device');
  }

  /** An operation with a timeout sets $TEST. */
  conclude(timeout: number | undefined, succeeded: boolean): boolean {
    if (timeout !== undefined) this.test = succeeded;
    return succeeded;
  }

  #textRead(device: Device, timeout: number | undefined, { text, timedOut }: ReadResult): string {
    this.conclude(timeout, !timedOut);
    return this.#fromInput(device, text);
  }

  #fromInput(device: Device, bytes: string): string {
    return this.strings.fromBytes(bytes, this.strings.areText && device.utf8?.input !== false);
  }
}

const isDetach = ({ name }: DeviceParameter): boolean => name === 'DETACH';

function passRequest(options: Api.PassOptions): Api.PassOptions {
  const { pid, timeout } = check.checkOptions(options);
  return { pid: check.optionalInteger('pid', pid), timeout: check.optionalNumber('timeout', timeout) };
}

function* afterSteps<Result, Final>(steps: Steps<Result>, finish: (result: Result) => Final): Steps<Final> {
  return finish(yield* steps);
}
