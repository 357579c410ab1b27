// WRITE /mnemonic as M has it: how GT.M's mnemonics are spelt, and which operation each list of arguments stands for.

import { Spellings } from '../common/spellings.js';
import type { Device, MnemonicValue } from '../devices/device.js';
import { SocketDevice } from '../devices/socket-device.js';
import { isSteps, stepsOf, type Outcome, type Steps } from '../devices/steps.js';
import { MError } from '../errors.js';
import { checkList, checkString, textOf, wrongType } from './arguments.js';
import { runMnemonic } from './host-devices.js';
import type { Operations } from './operations.js';
import type { BlockOption, MnemonicArgument, Reference } from './types.js';

type Arguments = readonly MnemonicArgument[];

interface Row {
  readonly name: string;
  /** The side of a split $PRINCIPAL that gets it. */
  readonly side: 'input' | 'output';
  /** Whether even the dialects that want the others in full take any start of it. */
  readonly alwaysShortens?: boolean;
  /** What a SOCKET device does. */
  readonly run?: (m: Operations, given: Arguments, device: SocketDevice) => Outcome<MnemonicValue>;
}

const ROWS: readonly Row[] = [
  { name: 'ACCEPT', side: 'input', run: accept },
  { name: 'BLOCK', side: 'output', run: block, alwaysShortens: true },
  { name: 'EOF', side: 'output', alwaysShortens: true },
  { name: 'LISTEN', side: 'input', run: (m, given) => quietly(m.listen(first(given))) },
  { name: 'PASS', side: 'output', run: pass },
  { name: 'TLS', side: 'output', run: tls },
  { name: 'WAIT', side: 'input', run: wait },
];

const PASSWORD_AT = 3;

let spellings: Spellings<Row> | undefined;

const startsOf = (name: string): string => [...name].map((_, at) => name.slice(0, at + 1)).join(' ');

function rowOf(spelling: string): Row | undefined {
  return (spellings ??= new Spellings(ROWS.map((row) => [startsOf(row.name), row]))).find(spelling);
}

const ownsMnemonic = ({ mnemonics }: Device, spelling: string): boolean =>
  mnemonics !== undefined && Object.hasOwn(mnemonics, spelling.toUpperCase());

/** Which of GT.M's mnemonics is meant. A name that the host's device has is that device's, however GT.M would read it. */
function rowFor({ table, context: { dialect } }: Operations, spelling: string): Row | undefined {
  const row = rowOf(spelling);
  if (!row || ownsMnemonic(table.io.output, spelling)) return undefined;
  return dialect.shortensSocketMnemonics || row.alwaysShortens || row.name.length === spelling.length ? row : undefined;
}

export function control(m: Operations, spelling: string, given: Arguments): Outcome<MnemonicValue> {
  const row = rowFor(m, checkString('The mnemonic', spelling));
  checkList('The values', given);
  if (row?.run) {
    const device = row.side === 'input' ? m.table.io.input : m.table.io.output;
    if (device instanceof SocketDevice) return row.run(m, given, device);
  }
  return controlOther(m, spelling, given, row);
}

/** All but the mnemonics of a SOCKET device. It is apart so that V8 can inline the rest, since /WAIT is a hot path. */
function controlOther(m: Operations, spelling: string, given: Arguments, row: Row | undefined): Steps<MnemonicValue> {
  const device = m.mnemonicSide(row?.side ?? 'output');
  if (device instanceof SocketDevice) throw new MError('INVCTLMNE').withHint(`/${spelling}; ${advice(m, spelling)}`);
  return runMnemonic(device, row?.name ?? spelling.toUpperCase(), given.map(valueOf), m.strings);
}

export const goesToSocket = (m: Operations, spelling: unknown): boolean =>
  typeof spelling === 'string' && m.table.io[rowFor(m, spelling)?.side ?? 'output'] instanceof SocketDevice;

function advice({ context }: Operations, spelling: string): string {
  const meant = rowOf(spelling);
  if (meant?.run) return `${context.dialect.program} needs /${meant.name} in full`;
  const names = ROWS.filter(({ run }) => run).map(({ name }) => `/${name}`);
  return `a SOCKET device has ${names.join(', ')}`;
}

/** The arguments of `control` as a trace may have them: values in place of variables, and no password. */
export function tracedArguments(spelling: unknown, given: unknown): unknown[] {
  if (!Array.isArray(given)) return [spelling, given];
  const secretAt = typeof spelling === 'string' && rowOf(spelling)?.name === 'TLS' ? PASSWORD_AT : -1;
  const shown = (one: unknown, at: number): unknown =>
    at === secretAt ? undefined : isReference(one) ? one.value : one;
  return [spelling, given.map(shown)];
}

const isReference = (one: unknown): one is Reference => typeof one === 'object' && one !== null && 'value' in one;

function valueOf(one: MnemonicArgument): MnemonicValue {
  const value: unknown = isReference(one) ? one.value : one;
  if (value === undefined || typeof value === 'string' || typeof value === 'number') return value;
  throw wrongType('Each value', 'a string, a number, undefined, or a variable as { value }', value);
}

function required(one: MnemonicArgument): string | number {
  const value = valueOf(one);
  if (value === undefined) throw new MError('EXPR').withHint('an argument of the mnemonic has no value');
  return value;
}

/** The first argument, which may be left out only with all the others. */
const first = (given: Arguments): MnemonicValue => (given.length === 0 ? undefined : required(given[0]));

const requiredText = (one: MnemonicArgument): string => textOf('Each value', required(one));

function optionalText(one: MnemonicArgument): string | undefined {
  const value = valueOf(one);
  return value === undefined ? undefined : textOf('Each value', value);
}

/** Drops the answer of an operation: M has it in $TEST and $KEY. */
const quietly = (outcome: Outcome<unknown>): Outcome<undefined> => (isSteps(outcome) ? finish(outcome) : undefined);

function* finish(steps: Steps<unknown>): Steps<undefined> {
  yield* steps;
}

function wait(m: Operations, given: Arguments): Outcome<undefined> {
  const what = given.length > 1 ? optionalText(given[1]) : undefined;
  const handle = given.length > 2 ? optionalText(given[2]) : undefined;
  return quietly(m.wait({ timeout: first(given), what, handle }));
}

function pass(m: Operations, [pid, timeout, ...handles]: Arguments): Outcome<undefined> {
  return quietly(m.pass(handles.map(requiredText), { pid: valueOf(pid), timeout: valueOf(timeout) }));
}

function* accept(m: Operations, [variable, pid, timeout, ...names]: Arguments): Steps<string | undefined> {
  valueOf(variable); // A wrong one must fail before any socket is taken.
  const handles = yield* m.accept({ pid: valueOf(pid), timeout: valueOf(timeout), handles: names.map(optionalText) });
  return store(variable, handles?.join('|'));
}

function store<Result extends MnemonicValue>(variable: MnemonicArgument, result: Result): Result {
  if (result !== undefined && isReference(variable)) variable.value = String(result);
  return result;
}

function tls(m: Operations, [action, timeout, id, password, config]: Arguments): Outcome<undefined> {
  return quietly(
    m.tls(requiredText(action), {
      timeout: valueOf(timeout),
      id: optionalText(id),
      password: optionalText(password),
      config: optionalText(config),
    }),
  );
}

/** Where any start of one will do, the first that fits is meant. */
const BLOCK_OPTIONS: readonly BlockOption[] = ['OFF', 'CLEAR', 'COUNT', 'SENT'];
const BLOCK_OPTION_LENGTH = 5;

function* block(m: Operations, given: Arguments, device: SocketDevice): Steps<number | undefined> {
  if (given.length === 0) throw new MError('SOCKBLOCKERR', 'at least one option must be provided');
  const { shortensBlockOptions, takesAnyResultArgument } = m.context.dialect;
  const [word, variable] = [requiredText(given[0]).toUpperCase(), given[1]];
  const fits = (known: string): boolean =>
    shortensBlockOptions ? known.startsWith(word) : known === word.slice(0, BLOCK_OPTION_LENGTH);
  const option = BLOCK_OPTIONS.find(fits);
  const isGiven = valueOf(variable) !== undefined || isReference(variable);
  // The second argument is checked only where the option would do something.
  const { nonBlocking, listening } = device.currentSocket();
  if (option === 'OFF' ? !nonBlocking && !listening : option && nonBlocking) {
    if (option === 'OFF' || option === 'CLEAR') {
      if (isGiven) throw new MError('SOCKBLOCKERR', `${option} does not take an argument`);
    } else if (!(takesAnyResultArgument ? isGiven : isReference(variable))) {
      throw new MError('SOCKBLOCKERR', `${option} requires local variable passed by reference`);
    }
  }
  return store(variable, yield* stepsOf(m.block(option ?? word)));
}
