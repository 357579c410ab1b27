// Every I/O operation of one M process, written once for both drivers: it checks its arguments, finds its device,
// and returns its result or the steps that lead to it.

import { decodeUtf8, MAX_STRING_LENGTH } from '../common/text.js';
import { SocketContext } from '../devices/context.js';
import type { Device, Format, MnemonicValue, ReadResult } from '../devices/device.js';
import { setQueueDepth } from '../devices/opening/listen.js';
import type { DeviceParameter } from '../devices/parameters.js';
import { acceptSockets, passSockets, type PassRequest, type Setback } from '../devices/transfer/pass.js';
import { SocketDevice } from '../devices/socket-device.js';
import { controlTls } from '../devices/secure/handshake.js';
import { deadlineAfter, isSteps, stepsOf, until, type Outcome, type Steps } from '../devices/steps.js';
import { waitForEvent } from '../devices/waiting/wait.js';
import { controlBlocking } from '../devices/transfer/write.js';
import { chooseDialect } from '../dialect/dialect.js';
import { Hazards } from '../dialect/hazards.js';
import { MError, type Wording } from '../errors.js';
import * as check from './arguments.js';
import { DeviceTable, PRINCIPAL_NAME, exceptionIn, type Entry, type Side } from './device-table.js';
import { hostParameters, refuseHostParameters } from './host-devices.js';
import { closeByName, openByName } from './lifecycle.js';
import { control } from './mnemonics.js';
import { principalEntry } from './principal.js';
import type * as Api from './types.js';

export class Operations {
  /** $TEST */
  test = true;
  /** The device of the operation in progress, or of the last one. */
  subject: Entry | undefined = undefined;
  /** Which side of it. */
  side: Side = 'both';
  /** Whether the device's EXCEPTION is for the errors of this operation. In GT.M it is not for a WRITE /mnemonic. */
  ownsErrors = true;
  readonly #ignoresHangUp: boolean;
  readonly #wording: Wording;
  readonly context: SocketContext;
  readonly table: DeviceTable;
  readonly strings: check.Strings;
  readonly hooks: Api.RuntimeOptions;

  constructor(options: Api.RuntimeOptions) {
    const { env = process.env, chset, byteStrings = false, maxSockets, principal } = check.checkOptions(options);
    if (![undefined, 'M', 'UTF-8'].includes(chset)) throw check.wrongType('chset', '"M" or "UTF-8"', chset);
    for (const hook of ['trace', 'onException', 'checkException', 'openDevice', 'onHazard'] as const) {
      if (options[hook] !== undefined) check.checkFunction(hook, options[hook]);
    }
    if (options.interrupts !== undefined) {
      check.checkFunction('interrupts.handle', (options.interrupts as { handle?: unknown } | null)?.handle);
    }
    check.checkOptions(env);
    const dialect = chooseDialect(options.dialect, env);
    this.context = new SocketContext(env, dialect, options.onHazard && new Hazards(dialect, options.onHazard), {
      utf8: chset && chset === 'UTF-8',
      maxSockets: maxSockets === undefined ? undefined : Math.trunc(check.checkNumber('maxSockets', maxSockets)),
    });
    const { utf8, env: variables } = this.context;
    this.#wording = variables.wording;
    const name = variables.text('principal') || check.checkString('principal.name', principal?.name ?? PRINCIPAL_NAME);
    this.table = new DeviceTable(principalEntry(name, principal, this.context), this.context);
    this.strings = new check.Strings(utf8 && !byteStrings, hostParameters(options.deviceParameters));
    this.hooks = options;
    this.context.hasHupEnable = variables.isOn('hupenable');
    this.#ignoresHangUp = !dialect.hasSocketHangUp || (this.context.hasHupEnable && !dialect.obeysHangUpVariable);
    this.context.takeException = (code) => this.#takeException(code);
  }

  open(name: string, given: object, options: Api.OpenOptions): Steps<boolean> {
    return openByName(this, name, given, options);
  }

  /** USE without deviceparameters, which never waits. */
  select(name: string): void {
    this.#select(name);
  }

  use(name: string, given: object): Outcome<void> {
    const parameters = this.strings.parameters('USE', given, this.context.dialect);
    const entry = this.#select(name);
    if (parameters.length === 0) return;
    this.actOn(entry, parameters, this.table.sideNamed(entry, name));
    if (entry === this.table.principal) this.#chooseHangUp(parameters);
    const isPlain = entry.input === entry.output && !parameters.some(isDetach);
    return isPlain ? entry.input.use?.(parameters) : this.#useSides(entry, name, parameters);
  }

  *#useSides(entry: Entry, name: string, parameters: readonly DeviceParameter[]): Steps<void> {
    const { table } = this;
    // GT.M loses track of the device while it makes the pool.
    if (!this.context.pool && parameters.length === 1 && parameters.some(isDetach)) this.ownsErrors = false;
    for (const side of table.sidesNamed(entry, name)) yield* stepsOf(side.use?.(parameters));
    const isEmptied = entry.input instanceof SocketDevice && !entry.input.sockets.current;
    if (isEmptied && parameters.some(isDetach)) table.io = table.principal;
  }

  #chooseHangUp(parameters: readonly DeviceParameter[]): void {
    for (const { name } of parameters) if (name.endsWith('HUPENABLE')) this.context.hasHupEnable = name === 'HUPENABLE';
  }

  hangUp(): boolean {
    const { principal } = this.table;
    if (!principal.sides.some((side) => side instanceof SocketDevice)) return false;
    if (!this.context.hasHupEnable || this.#ignoresHangUp) return true;
    this.context.hasHupEnable = false;
    const error = this.worded(new MError('SOCKHANGUP'));
    this.#offerException(principal.exceptionOf('input'), error);
    throw error;
  }

  close(name: string, given: object): void {
    closeByName(this, name, given);
  }

  read(options: Api.ReadOptions): Outcome<string> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const length = check.optionalInteger('length', options.length);
    if (length !== undefined && length <= 0) throw new MError('RDFLTOOSHORT');
    if (length !== undefined && length > MAX_STRING_LENGTH) throw new MError('RDFLTOOLONG');
    const device = this.#side('input');
    const outcome = device.read({ length, timeout });
    if (!isSteps(outcome)) return this.#textRead(device, timeout, outcome);
    return afterSteps(outcome, (result) => this.#textRead(device, timeout, result));
  }

  *readCharacter(options: Api.Timed): Steps<number> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const device = this.#side('input');
    const { text, timedOut } = yield* stepsOf(device.read({ length: 1, timeout, character: true }));
    this.conclude(timeout, !timedOut);
    const { codeAtEndOfStream } = this.context.dialect;
    const nothing = timedOut || !(device instanceof SocketDevice) ? -1 : device.status.zeof ? codeAtEndOfStream : 0;
    return (text.length > 1 ? decodeUtf8(text) : text).codePointAt(0) ?? nothing;
  }

  write(data: Api.WriteItem | readonly Api.WriteItem[]): Outcome<void> {
    const device = this.#side('output');
    const isText = this.strings.areText && device.utf8?.output !== false;
    const items: (string | Format)[] = [];
    for (const item of Array.isArray(data) ? (data as unknown[]) : [data]) {
      if (typeof item === 'string') items.push(this.strings.toBytes('The text of a WRITE', item, isText));
      else if (typeof item === 'number') items.push(check.textOf('A number in a WRITE', item));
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

  listen(depth: Api.Numeric | undefined): void {
    setQueueDepth(this.#socketSide('input'), check.optionalInteger('depth', depth));
  }

  block(option: string): number | undefined {
    return controlBlocking(this.#socketSide('output'), check.checkString('The option', option));
  }

  *pass(handles: readonly string[], options: Api.PassOptions): Steps<boolean> {
    const request = passRequest(options);
    const names = check.checkList('handles', handles).map((handle) => this.strings.toBytes('Each handle', handle));
    const device = this.#socketSide('output');
    return !device.isNull && this.#concludePass(request, yield* passSockets(device, names, request));
  }

  *accept(options: Api.AcceptOptions): Steps<string[] | undefined> {
    const request = passRequest(options);
    const names = check
      .checkList('handles', options.handles ?? [])
      .map((name) => this.strings.optionalBytes('Each handle', name));
    const device = this.#socketSide('input');
    if (device.isNull) return undefined;
    const handles = yield* acceptSockets(device, names, request);
    this.#concludePass(request, typeof handles === 'string' ? handles : undefined);
    return typeof handles === 'string' ? undefined : handles.map((handle) => this.strings.fromBytes(handle));
  }

  #concludePass({ timeout }: PassRequest, setback: Setback | undefined): boolean {
    if (setback === 'failed' && !this.context.dialect.failedPassClearsTest) return false;
    return this.conclude(timeout, setback === undefined);
  }

  *tls(action: string, options: Api.TlsOptions): Steps<boolean> {
    const timeout = check.optionalNumber('timeout', check.checkOptions(options).timeout);
    const [id, password, config] = (['id', 'password', 'config'] as const).map((name) =>
      this.strings.optionalBytes(name, options[name]),
    );
    const request = { action: check.checkString('The action', action), timeout, id, password, config };
    const succeeded = yield* controlTls(this.#socketSide('output'), request);
    return succeeded === undefined || this.conclude(timeout, succeeded);
  }

  control(name: string, values: readonly Api.MnemonicArgument[]): Outcome<MnemonicValue> {
    return control(this, name, values);
  }

  *hang(seconds: Api.Numeric): Steps<void> {
    yield until(deadlineAfter(check.numberOf('seconds', seconds)));
  }

  /** Readies the error of a failed operation for its caller. */
  failed(error: unknown): unknown {
    const { subject } = this;
    this.worded(error);
    if (!(error instanceof MError) || !subject) return error;
    if (error.partial !== undefined) error.partial = this.#fromInput(subject.input, error.partial);
    if (this.ownsErrors) this.#offerException(subject.exceptionOf(this.side), error);
    return error;
  }

  worded<Thrown>(error: Thrown): Thrown {
    return error instanceof MError ? error.wordedIn(this.#wording) : error;
  }

  #offerException(exception: string, error: MError): void {
    if (exception !== '') this.hooks.onException?.(this.strings.fromBytes(exception), error);
  }

  #select(name: string): Entry {
    return (this.table.io = this.subject = this.table.get(check.checkString('The device name', name)));
  }

  /**
   * Makes a device the subject of this operation, and gives it the EXCEPTION among the deviceparameters.
   * A SOCKET device takes that by itself, in its turn.
   */
  actOn(entry: Entry, parameters?: readonly DeviceParameter[], side: Side = 'both'): Entry {
    if (entry.isInterrupted) throw new MError('ZINTRECURSEIO');
    this.subject = entry;
    this.side = side;
    this.ownsErrors = true;
    if (parameters && this.strings.hostParameters) refuseHostParameters(entry, parameters);
    if (parameters && !(entry.input === entry.output && entry.input instanceof SocketDevice))
      this.takeExceptionIn(parameters);
    return entry;
  }

  takeExceptionIn(parameters: readonly DeviceParameter[]): void {
    this.ownsErrors = true;
    const code = exceptionIn(parameters);
    if (code !== undefined) this.#takeException(code);
  }

  #takeException(code: string): void {
    this.hooks.checkException?.(this.strings.fromBytes(code));
    this.subject?.setException(code, this.context.dialect.sidesShareException ? 'both' : this.side);
  }

  #side(side: 'input' | 'output'): Device {
    const entry = this.actOn(this.table.io, undefined, side);
    return side === 'input' ? entry.input : entry.output;
  }

  /** Makes one side of $IO the subject of a WRITE /mnemonic. */
  mnemonicSide(side: 'input' | 'output'): Device {
    const device = this.#side(side);
    this.ownsErrors = false;
    return device;
  }

  #socketSide(side: 'input' | 'output'): SocketDevice {
    const device = this.mnemonicSide(side);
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

function passRequest(options: Api.PassOptions): PassRequest {
  const { pid, timeout } = check.checkOptions(options);
  return { pid: check.optionalInteger('pid', pid), timeout: check.optionalNumber('timeout', timeout) };
}

function* afterSteps<Result, Final>(steps: Steps<Result>, finish: (result: Result) => Final): Steps<Final> {
  return finish(yield* steps);
}
