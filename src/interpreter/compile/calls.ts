// Entry references, actual lists and extrinsic functions.

import { MError } from '../../index.js';
import type { Line } from '../machine/code.js';
import type { Routine } from '../machine/routine.js';
import type { Entry, Target } from '../machine/routines.js';
import type { Actual } from '../machine/stack.js';
import * as grammar from '../syntax/expressions.js';
import type * as Tree from '../syntax/tree.js';
import { indirect, optional, type Compute, type Context, type Form } from './context.js';
import { lateValues, operands, slotOf } from './references.js';

export const ENTRY: Form<Tree.Entry, () => Entry> = { read: grammar.entry, compile: entry };
/** Before a routine's name, an indirect label may be empty, which means +0. */
const LABEL: typeof ENTRY = {
  read: (cursor) =>
    cursor.next === ''
      ? { label: '', offset: { kind: 'literal', value: 0 }, routine: undefined }
      : grammar.entry(cursor),
  compile: entry,
};
const ROUTINE: Form<Tree.Name, () => string> = { read: grammar.routineName, compile: routineName };

export function entry(context: Context, node: Tree.Entry, takesOffset = true): () => Entry {
  const label = labelPart(context, node, takesOffset);
  const offset = optional(context, node.offset);
  const routine = node.routine === undefined ? undefined : routineName(context, node.routine);
  return () => {
    const start = label();
    return {
      label: start.label,
      offset: offset ? offset.integer() : start.offset,
      routine: routine?.() ?? start.routine,
    };
  };
}

/** An indirect label may hold a whole entry reference, but not that of an extrinsic function or of ZBREAK. */
function labelPart(context: Context, { label, routine }: Tree.Entry, takesOffset: boolean): () => Entry {
  const only = (name: string): Entry => ({ label: name, offset: undefined, routine: undefined });
  if (typeof label === 'string') return () => only(label);
  if (takesOffset) {
    const inner = indirect(context, label, routine === undefined ? ENTRY : LABEL);
    return () => inner()();
  }
  const name = context.expression(label.operand);
  return () => only(name.text());
}

function routineName(context: Context, name: Tree.Name): () => string {
  if (typeof name === 'string') return () => name;
  const inner = indirect(context, name, ROUTINE);
  return () => inner()();
}

type Use = 'DO' | '$$' | 'GOTO';

/** The line that an entry reference names. One without variable parts is looked up once, and if it is in this routine, passed to `check`. */
export function target(context: Context, node: Tree.Entry, use: Use, check?: (line: Line) => void): () => Target {
  const { dialect, routines, stack } = context.machine;
  const { label, offset, routine } = node;
  if (typeof label !== 'string' || offset || typeof routine === 'object') {
    const evaluate = entry(context, node, use !== '$$');
    return () => routines.resolve(evaluate(), stack.top.routine);
  }
  const isOwnLabel = context.isInRoutine && routine === undefined;
  let known: Target;
  let knownFrom: Routine | undefined;
  let knownLinks = 0;
  return () => {
    const from = stack.top.routine;
    if (from === knownFrom && routines.links === knownLinks) return known;
    if (isOwnLabel && from.find(label) === undefined) {
      if (use !== 'GOTO') throw new MError('LABELUNKNOWN').withHint(label);
      const hint = dialect.placesMissingLabelAtEnd ? `${label}, at ${stack.top.place}` : label;
      if (dialect.placesMissingLabelAtEnd) stack.top.line = from.length - 1;
      throw new MError('LABELNOTFND').withHint(hint);
    }
    known = routines.resolve({ label, offset, routine }, from);
    if (isOwnLabel) check?.(from.line(known.line)!);
    knownFrom = from;
    knownLinks = routines.links;
    return known;
  };
}

/** Too many actuals for a label of the same routine are the caller's error, and otherwise the label's. */
export function callee(context: Context, { entry: line, actuals = [] }: Tree.Call, use: Use): () => Target {
  return target(context, line, use, ({ formals, label = '' }) => {
    if (formals && actuals.length > formals.length) throw new MError('ACTLSTTOOLONG', '').withHint(label);
  });
}

const isByValue = (actual: Tree.Actual): actual is Tree.Expression =>
  actual !== undefined && actual.kind !== 'byReference';

export function actualList(context: Context, nodes: readonly Tree.Actual[]): () => Actual[] {
  const values = operands(context, nodes.filter(isByValue));
  const [a, b] = values;
  if (values.length === nodes.length && values.length <= 2) {
    return !a ? () => [] : !b ? () => [a.value()] : () => [a.value(), b.value()];
  }
  let taken = 0;
  const parts = nodes.map((node) => (isByValue(node) ? values[taken++] : node && slotOf(context, node.name)));
  return () => {
    const actuals = new Array<Actual>(parts.length);
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      actuals[index] = typeof part === 'function' ? part().node : part?.value();
    }
    return actuals;
  };
}

/** The same in two steps, of which the second reads the local variables. */
export function lateActualList(context: Context, nodes: readonly Tree.Actual[]): () => () => Actual[] {
  const parts = nodes.map((node): (() => () => Actual[]) => {
    if (isByValue(node)) return lateValues(context, [node]);
    const slot = node && slotOf(context, node.name);
    return () => {
      const found = slot?.();
      return () => [found?.node];
    };
  });
  return () => {
    const readers = parts.map((part) => part());
    return () => readers.flatMap((read) => read());
  };
}

export function extrinsic(context: Context, call: Tree.Call): Compute {
  const { stack } = context.machine;
  const line = callee(context, call, '$$');
  const actuals = actualList(context, call.actuals ?? []);
  return () => {
    const values = actuals();
    return stack.evaluate(line(), values);
  };
}
