// The rows of the table of functions that take values.

import type { Machine } from '../../machine/machine.js';
import type { ValueFunctionName } from '../../syntax/functions.js';
import type * as Tree from '../../syntax/tree.js';
import { BYTES, type Characters } from '../../values/characters.js';
import { forLibrary, type Value } from '../../values/value.js';
import type { Compute, Context, Expression } from '../context.js';
import { operands } from '../references.js';

/** syntax/ has checked the count of the arguments. */
export type FunctionRow = (context: Context, nodes: readonly Tree.Expression[]) => Compute;
export type FunctionRows = Readonly<Record<ValueFunctionName, FunctionRow>>;

type Implementation<First> = (first: First, ...values: Value[]) => Value;

export function call<First>(run: Implementation<First>, first: First, values: readonly Expression[]): Compute {
  const [a, b, c] = values;
  if (values.length === 1) return () => run(first, a!.value());
  if (values.length === 2) return () => run(first, a!.value(), b!.value());
  if (values.length === 3) return () => run(first, a!.value(), b!.value(), c!.value());
  return () => run(first, ...values.map((value) => value.value()));
}

/** A function of values. It is given fractions as text, so it may put any of them in a message. */
export function takes(run: Implementation<Machine>): FunctionRow {
  return (context, nodes) => {
    const values = operands(context, nodes);
    return () => run(context.machine, ...values.map((value) => forLibrary(value.value())));
  };
}

/** A function of characters, whose $Z twin works on bytes. */
export type Twin = (context: Context, nodes: readonly Tree.Expression[], characters: Characters) => Compute;

export const onCharacters =
  (twin: Twin): FunctionRow =>
  (context, nodes) =>
    twin(context, nodes, context.machine.characters.fork());
export const onBytes =
  (twin: Twin): FunctionRow =>
  (context, nodes) =>
    twin(context, nodes, BYTES);

/** A twin that needs no fast form. */
export const plain =
  (run: Implementation<Characters>): Twin =>
  (context, nodes, characters) =>
    call(run, characters, operands(context, nodes));
