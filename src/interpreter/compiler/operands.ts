// GT.M reads a local variable when the operation that uses it runs, not when its turn comes among the operands.
// So in x+$$bump, x has already been bumped.

import type { Value } from '../values/value.js';
import type { Place } from '../variables/place.js';
import type { Expression, Source } from './source.js';

const locals = new WeakMap<object, () => Place>();

export function markAsLocal(value: Expression, place: () => Place): Expression {
  locals.set(value, place);
  return value;
}

/** Whether an operand is just the name of a variable that has no value. */
export function isUndefinedName(operand: Expression): boolean {
  const place = locals.get(operand)?.();
  return place?.keys.length === 0 && place.get() === undefined;
}

/**
 * Gives operands that have GT.M's values when they are called in order.
 * `effects` is what `source.effects` was before they were read.
 */
export function readingLate<Operand>(
  source: Source,
  effects: number,
  operands: (() => Operand | Value)[],
): (() => Operand | Value)[] {
  const places = operands.map((operand) => locals.get(operand));
  if (source.effects === effects || !places.slice(0, -1).some(Boolean)) return operands;
  const { machine } = source;
  let values: (Operand | Value)[] = [];
  const first = (): Operand | Value => {
    const pending = operands.map((operand, index) => {
      const place = places[index]?.();
      const value = place ? undefined : operand();
      return () => (place ? (place.get() ?? machine.undefinedValue(place)) : value!);
    });
    values = pending.map((read) => read());
    return values[0]!;
  };
  return operands.map((_, index) => (index === 0 ? first : () => values[index]!));
}

/** Operands with commas between. */
export function operandList<Operand>(
  source: Source,
  operand: (source: Source) => () => Operand | Value,
): (() => Operand | Value)[] {
  const { effects } = source;
  return readingLate(source, effects, source.list(operand));
}
