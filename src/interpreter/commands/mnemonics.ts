// WRITE /WAIT and the other control mnemonics.

import { Spellings } from '../../common/spellings.js';
import { MError, type Runtime, type BlockOption, type TlsAction } from '../../index.js';
import { actualList, type Actual } from '../compiler/calls.js';
import type { Action, Source } from '../compiler/source.js';
import type { Machine } from '../process/machine.js';
import { approximate, integer, text, type Value } from '../values/value.js';
import { Node } from '../variables/locals.js';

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

const MNEMONICS = new Spellings<Mnemonic>([
  ['A AC ACC ACCE ACCEP ACCEPT', accept],
  ['B BL BLO BLOC BLOCK', block],
  ['EOF', endOutput],
  ['L LI LIS LIST LISTE LISTEN', ({ runtime }, [depth]) => runtime.listen(optional(integer, depth))],
  ['P PA PAS PASS', pass],
  ['T TL TLS', tls],
  ['W WA WAI WAIT', wait],
]);

/** Reads one from just after its slash. */
export function controlMnemonic(source: Source): Action {
  const { machine } = source;
  const name = source.match(/\??[A-Za-z][A-Za-z0-9]*/y);
  if (name === undefined) throw new MError('CTLMNEXPECTED');
  const actuals = actualList(source);
  const run = MNEMONICS.find(name) ?? ((): never => refuse(name));
  return () => {
    try {
      run(machine, actuals?.() ?? []);
    } catch (error) {
      // A file ignores the mnemonics that it does not know.
      if (!(error instanceof MError && error.code === 'INVCTLMNE') || isSocket(machine.runtime)) throw error;
    }
  };
}

function refuse(name: string): never {
  throw new MError('INVCTLMNE').withHint(`/${name}`);
}

function isSocket(runtime: Runtime): boolean {
  try {
    runtime.zsocket('', 'NUMBER');
    return true;
  } catch {
    return false;
  }
}

function endOutput({ devices, runtime }: Machine): void {
  if (isSocket(runtime)) refuse('EOF');
  devices.endOutput(runtime.io);
}

function wait({ runtime }: Machine, [timeout, what, handle]: readonly Actual[]): void {
  runtime.wait({ timeout: optional(approximate, timeout), what: optional(text, what), handle: optional(text, handle) });
}

function pass({ runtime }: Machine, [pid, timeout, ...handles]: readonly Actual[]): void {
  const names = handles.map((handle) => text(valueOf(handle) ?? ''));
  runtime.pass(names, peer(pid, timeout));
}

function accept({ runtime }: Machine, [result, pid, timeout, ...names]: readonly Actual[]): void {
  if (!(result instanceof Node)) throw new MError('NAMEEXPECTED').withHint('WRITE /ACCEPT takes .name first');
  const handles = runtime.accept({ ...peer(pid, timeout), handles: names.map((name) => optional(text, name)) });
  if (handles) result.value = handles.join('|');
}

function block({ runtime }: Machine, [given, result]: readonly Actual[]): void {
  const option = optional(text, given)?.toUpperCase();
  if (option === undefined) throw new MError('SOCKBLOCKERR', 'at least one option must be provided');
  if (option === 'CLEAR' && result !== undefined) throw new MError('SOCKBLOCKERR', 'CLEAR does not take an argument');
  if ((option === 'COUNT' || option === 'SENT') && !(result instanceof Node)) {
    throw new MError('SOCKBLOCKERR', `${option} requires local variable passed by reference`);
  }
  const number = runtime.block(option as BlockOption);
  if (number !== undefined && result instanceof Node) result.value = number;
}

function tls({ runtime }: Machine, [option, timeout, id, password, options]: readonly Actual[]): void {
  if (option === undefined) throw new MError('EXPR');
  runtime.tls(optional(text, option) as TlsAction, {
    timeout: optional(approximate, timeout),
    id: optional(text, id),
    password: optional(text, password),
    config: optional(text, options),
  });
}
