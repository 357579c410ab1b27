// Entry references, actual lists and extrinsic functions.

import { MError } from '../../index.js';
import type { Entry, Target } from '../process/routines.js';
import { integer, text, type Value } from '../values/value.js';
import type { Node } from '../variables/locals.js';
import { atom, expression } from './expression.js';
import { indirect } from './indirection.js';
import { operandList } from './operands.js';
import { indirectName } from './reference.js';
import { NAME_LENGTH, type Expression, type Source } from './source.js';

/** A value, a variable passed by reference, or a gap. */
export type Actual = Value | Node | undefined;

const LABEL = /[%A-Za-z][A-Za-z0-9]*|\d+/y;

/** label+offset^routine, any part of which may be missing or indirect. */
export function entryReference(source: Source, takesOffset = true): () => Entry {
  const start = source.at;
  const label = labelPart(source, takesOffset);
  const offset = takesOffset && source.skip('+') ? expression(source) : undefined;
  const routine = source.skip('^') ? routinePart(source) : undefined;
  if (source.at === start) throw new MError('LABELEXPECTED');
  return () => {
    const entry = label();
    return {
      label: entry.label,
      offset: offset ? integer(offset()) : entry.offset,
      routine: routine?.() ?? entry.routine,
    };
  };
}

function labelPart(source: Source, takesOffset: boolean): () => Entry {
  if (source.skip('@')) {
    const operand = atom(source);
    const inner = indirect(source, operand, source.next === '^' ? optionalLabel : entryReference);
    return takesOffset ? () => inner()() : () => ({ label: text(operand()), offset: undefined, routine: undefined });
  }
  const entry = { label: source.match(LABEL)?.slice(0, NAME_LENGTH) ?? '', offset: undefined, routine: undefined };
  return () => entry;
}

/** Before a routine's name, an indirect label may be empty, which means +0. */
function optionalLabel(source: Source): () => Entry {
  return source.next === '' ? () => ({ label: '', offset: 0, routine: undefined }) : entryReference(source);
}

function routinePart(source: Source): () => string {
  if (source.skip('@')) {
    const inner = indirect(source, atom(source), routinePart);
    return () => inner()();
  }
  const name = source.name();
  if (name === undefined) throw new MError('RTNNAME');
  return () => name;
}

/** The line that an entry reference names. One without variable parts is looked up once. */
export function target(source: Source, takesOffset = true): () => Target {
  const { routines, stack } = source.machine;
  const start = source.at;
  const entry = entryReference(source, takesOffset);
  if (/[@+]/.test(source.text.slice(start, source.at))) return () => routines.resolve(entry(), stack.top.routine);
  const label = source.text.slice(start, source.at);
  const isOwnLabel = source.defersErrors && !label.includes('^');
  let known: { target: Target; from: unknown; links: number } | undefined;
  return () => {
    const from = stack.top.routine;
    if (known?.from !== from || known.links !== routines.links) {
      if (isOwnLabel && !from.labels.has(entry().label)) throw new MError('LABELUNKNOWN').withHint(label);
      known = { target: routines.resolve(entry(), from), from, links: routines.links };
    }
    return known.target;
  };
}

export function actualList(source: Source): (() => Actual[]) | undefined {
  if (!source.match(/@?\(/y)) return undefined;
  const actuals = source.next === ')' ? [] : operandList(source, actual);
  source.expect(')', 'COMMAORRPAREXP');
  return () => actuals.map((evaluate) => evaluate());
}

function actual(source: Source): () => Actual {
  if (source.isAtEndOr(',)')) return () => undefined;
  if (source.match(/\.(?!\d)/y)) {
    if (!/[%@A-Za-z]/.test(source.next)) throw new MError('NAMEEXPECTED');
    const slot = indirectName(source);
    return () => slot().node;
  }
  return expression(source);
}

export function extrinsic(source: Source): Expression {
  const { stack } = source.machine;
  const line = target(source, false);
  const actuals = actualList(source) ?? (() => []);
  source.effects++;
  return () => {
    const values = actuals();
    return stack.evaluate(line(), values);
  };
}
