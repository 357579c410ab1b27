// WRITE /WAIT and the other control mnemonics.

import { MError, type BlockOption, type Runtime, type TlsAction } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { Node } from '../../machine/node.js';
import type { Machine } from '../../machine/machine.js';
import type { Actual } from '../../machine/stack.js';
import type { MnemonicName } from '../../syntax/arguments/io.js';
import type * as Tree from '../../syntax/tree.js';
import { approximate, integer, text, type Value } from '../../values/value.js';
import { actualList } from '../calls.js';
import type { Context } from '../context.js';
import { locate } from '../references.js';

type Mnemonic = (machine: Machine, actuals: readonly Actual[]) => unknown;

const valueOf = (actual: Actual): Value | undefined => (actual instanceof Node ? actual.value : actual);

function optional<Result>(convert: (value: Value) => Result, actual: Actual): Result | undefined {
  const value = valueOf(actual);
  return value === undefined ? undefined : convert(value);
}

const peer = (pid: Actual, timeout: Actual): { pid: number | undefined; timeout: number | undefined } => ({
  pid: optional(integer, pid),
  timeout: optional(approximate, timeout),
});

const MNEMONICS: Readonly<Record<MnemonicName, Mnemonic>> = {
  ACCEPT: accept,
  BLOCK: block,
  EOF: ({ runtime }) => runtime.control('EOF'),
  LISTEN: listen,
  PASS: pass,
  TLS: tls,
  WAIT: wait,
};

/** Which argument gets the result. */
const RESULT_AT: Readonly<Record<string, number>> = { ACCEPT: 0, BLOCK: 1 };

export function controlMnemonic(context: Context, node: Tree.Mnemonic): Action {
  const { machine } = context;
  const actuals = actualList(context, node.actuals);
  const run = Object.hasOwn(MNEMONICS, node.name)
    ? withResult(context, node, MNEMONICS[node.name as MnemonicName])
    : (): never => refuse(node.name);
  return () => {
    try {
      run(machine, actuals());
    } catch (error) {
      // A device that has no mnemonics at all ignores them.
      if (!(error instanceof MError && error.code === 'INVCTLMNE') || hasMnemonics(machine.runtime)) throw error;
    }
  };
}

/** GT.M stores a result wherever its argument lies: in a subscripted local, a passing value, or even a constant. */
function withResult(context: Context, { name, actuals }: Tree.Mnemonic, run: Mnemonic): Mnemonic {
  const at = RESULT_AT[name] ?? -1;
  const target = actuals[at];
  if (!target || target.kind === 'byReference' || !context.machine.dialect.takesAnyResultArgument) return run;
  const place = target.kind === 'local' ? locate(context, target) : undefined;
  return (machine, values) => {
    const result = new Node();
    run(machine, values.with(at, result));
    if (result.value === undefined) return;
    if (target.kind === 'literal') machine.hazards?.report('result-in-constant');
    place?.().set(result.value);
  };
}

/** Raises an error in the arguments, or INVCTLMNE on a device that would ignore the mnemonic anyway. */
function reject(runtime: Runtime, error: MError): never {
  throw isSocket(runtime) ? error : new MError('INVCTLMNE');
}

function required(runtime: Runtime, given: Actual): Value {
  return valueOf(given) ?? reject(runtime, new MError('EXPR').withHint('an argument of the mnemonic has no value'));
}

/** The first argument, which may be left out only with all the others. */
function first(runtime: Runtime, actuals: readonly Actual[]): Value | undefined {
  return actuals.length === 0 ? undefined : required(runtime, actuals[0]);
}

function refuse(name: string): never {
  throw new MError('INVCTLMNE').withHint(`/${name}`);
}

const hasMnemonics = (runtime: Runtime): boolean =>
  isSocket(runtime) || runtime.deviceState(runtime.io).startsWith('PIPE');

function isSocket(runtime: Runtime): boolean {
  try {
    runtime.zsocket('', 'NUMBER');
    return true;
  } catch {
    return false;
  }
}

function listen({ runtime }: Machine, actuals: readonly Actual[]): void {
  runtime.listen(optional(integer, first(runtime, actuals)));
}

function wait({ runtime }: Machine, actuals: readonly Actual[]): void {
  const timeout = optional(approximate, first(runtime, actuals));
  runtime.wait({ timeout, what: optional(text, actuals[1]), handle: optional(text, actuals[2]) });
}

function pass({ runtime }: Machine, [pid, timeout, ...handles]: readonly Actual[]): void {
  const names = handles.map((handle) => text(required(runtime, handle)));
  runtime.pass(names, peer(pid, timeout));
}

function accept({ runtime }: Machine, [result, pid, timeout, ...names]: readonly Actual[]): void {
  const handles = runtime.accept({ ...peer(pid, timeout), handles: names.map((name) => optional(text, name)) });
  if (handles && result instanceof Node) result.value = handles.join('|');
}

/** Where any start of one will do, the first that fits is meant. */
const BLOCK_OPTIONS: readonly BlockOption[] = ['OFF', 'CLEAR', 'COUNT', 'SENT'];
const BLOCK_OPTION_LENGTH = 5;

function block({ runtime, dialect }: Machine, actuals: readonly Actual[]): void {
  const complain = (reason: string): never => reject(runtime, new MError('SOCKBLOCKERR', reason));
  const given = text(first(runtime, actuals) ?? complain('at least one option must be provided')).toUpperCase();
  const fits = (known: string): boolean =>
    dialect.shortensBlockOptions ? known.startsWith(given) : known === given.slice(0, BLOCK_OPTION_LENGTH);
  const option = BLOCK_OPTIONS.find(fits) ?? (given as BlockOption);
  const [, result] = actuals;
  const output = runtime.io === runtime.principal ? runtime.zpout : '';
  const isBlocking = runtime.block('COUNT') === undefined;
  // The arguments are checked only where the option would do something.
  const applies = option === 'OFF' ? isBlocking && runtime.zsocket(output, 'STATE') === 'CONNECTED' : !isBlocking;
  if (applies && (option === 'OFF' || option === 'CLEAR') && result !== undefined) {
    complain(`${option} does not take an argument`);
  }
  if (applies && (option === 'COUNT' || option === 'SENT') && !(result instanceof Node)) {
    complain(`${option} requires local variable passed by reference`);
  }
  const number = runtime.block(option);
  if (number !== undefined && result instanceof Node) result.value = number;
}

function tls({ runtime }: Machine, [option, timeout, id, password, options]: readonly Actual[]): void {
  runtime.tls(text(required(runtime, option)) as TlsAction, {
    timeout: optional(approximate, timeout),
    id: optional(text, id),
    password: optional(text, password),
    config: optional(text, options),
  });
}
