// GT.M reads a local variable when the operation that uses it runs, not when its turn comes among the operands.
// So in x+$$bump, x has already been bumped.

import { Node } from '../machine/node.js';
import { mayChangeVariables } from '../syntax/effects.js';
import type * as Tree from '../syntax/tree.js';
import type { Place } from '../values/place.js';
import type { Value } from '../values/value.js';
import { Expression, type Context } from './context.js';

type PlaceOf = (node: Tree.Local) => () => Place;

/** Whether a local variable comes before something that may change it. */
export function readsLate(nodes: readonly Tree.Expression[]): boolean {
  let hasLocal = false;
  for (let index = 0; index < nodes.length; index++) {
    if (hasLocal && mayChangeVariables(nodes[index]!)) return true;
    hasLocal ||= nodes[index]!.kind === 'local';
  }
  return false;
}

/** The first step evaluates each operand in its turn, and the second reads the local variables among them. */
export function inTwoSteps(context: Context, nodes: readonly Tree.Expression[], placeOf: PlaceOf): () => () => Value[] {
  const { machine } = context;
  const read = (one: Place | Value): Value =>
    typeof one === 'object' ? (one.get() ?? machine.undefinedValue(one)) : one;
  // A subscripted one must be there at its turn, too.
  const existing = (locate: () => Place) => (): Place => {
    const place = locate();
    read(place);
    return place;
  };
  const steps = nodes.map((node): (() => Place | Value) => {
    if (node.kind === 'local') return node.subscripts.length === 0 ? placeOf(node) : existing(placeOf(node));
    const operand = context.expression(node);
    return () => operand.value();
  });
  return () => {
    const found = steps.map((step) => step());
    return () => found.map(read);
  };
}

/** Operands that have GT.M's values when they are taken in order: the first evaluates them all. */
export function readingLate(context: Context, nodes: readonly Tree.Expression[], placeOf: PlaceOf): Expression[] {
  const evaluate = inTwoSteps(context, nodes, placeOf);
  const holders = nodes.map(() => ({ node: new Node() }));
  const evaluateAll = (): Value => {
    const values = evaluate()();
    for (let index = 0; index < values.length; index++) holders[index]!.node.value = values[index];
    return values[0]!;
  };
  return holders.map((holder, index) => new Expression(evaluateAll, index === 0 ? undefined : holder));
}

/** A position or a width is turned into a number at its turn, and so is never read late. */
export function withNumbersFrom(first = Infinity, nodes: readonly Tree.Expression[]): Tree.Expression[] {
  return nodes.map((operand, index) =>
    index >= first && operand.kind === 'local' ? { kind: 'plus', operand } : operand,
  );
}
