// References to variables: local, global, naked and indirect.

import { quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { LocalPlace, type Slot } from '../machine/locals.js';
import { GlobalPlace } from '../store/global-place.js';
import { mayUseDevices } from '../syntax/effects.js';
import * as grammar from '../syntax/expressions.js';
import type * as Tree from '../syntax/tree.js';
import { MAX_SUBSCRIPTS, type Place } from '../values/place.js';
import { toKey, type Key, type Value } from '../values/value.js';
import { Expression, indirect, type Context, type Form } from './context.js';
import { inTwoSteps, readingLate, readsLate } from './operands.js';
import { LaterOperands } from './skipped.js';

/** Evaluates the subscripts of a reference. */
export type Locate = () => Place;

/** What a reference is for. Each use has its own rule about the subscripts, in `locate`. */
type Use = 'read' | 'set' | 'search';

const NO_KEYS: readonly Key[] = [];

/** The operands of one operation. */
export function operands(
  context: Context,
  nodes: readonly Tree.Expression[],
  compile?: (node: Tree.Expression) => Expression,
): Expression[] {
  if (!context.machine.readsInOrder && readsLate(nodes))
    return readingLate(context, nodes, (node) => locate(context, node));
  return nodes.map(compile ?? ((node) => context.expression(node)));
}

/** Evaluates some operands, and gives the way to their values, which only then reads the local variables among them. */
export function lateValues(context: Context, nodes: readonly Tree.Expression[]): () => () => Value[] {
  return inTwoSteps(context, nodes, (node) => locate(context, node));
}

/** The same for the subscripts of a reference. */
export function locateLate(context: Context, node: Tree.Reference): () => Locate {
  const base = locate(context, { ...node, subscripts: [] });
  if (node.subscripts.length === 0) return () => base;
  const subscripts = lateValues(context, node.subscripts);
  return () => {
    const values = subscripts();
    return extended(base, () => values().map(toKey));
  };
}

/** The slot of a local variable without subscripts, which has faster paths. */
export function plainSlot({ machine }: Context, node: Tree.Expression | Tree.SetTarget): Slot | undefined {
  return node.kind === 'local' && node.subscripts.length === 0 ? machine.locals.slot(node.name) : undefined;
}

export function valueOf(context: Context, node: Tree.Reference): Expression {
  const { machine } = context;
  const slot = plainSlot(context, node);
  if (slot) return new Expression(() => machine.undefinedValue(slot.place), slot);
  const place = locate(context, node);
  return new Expression(() => {
    const found = place();
    return found.get() ?? machine.undefinedValue(found);
  });
}

/** A target of SET copies each subscript as it comes. A search is for a node that need not exist. */
export function locate(context: Context, node: Tree.Reference, use: Use = 'read'): Locate {
  if (node.kind === 'global') {
    const isEarly = context instanceof LaterOperands && !context.names.has(node);
    return isEarly ? context.earlyGlobal(globalPlace(context.outer, node)) : globalPlace(context, node);
  }
  if (node.kind === 'indirect' && node.subscripts.length === 0) return namedPlace(context, node, use);
  const slot = node.kind === 'local' ? context.machine.locals.slot(node.name) : undefined;
  const base = slot ? () => slot.place : namedPlace(context, node as Tree.Indirect, 'read');
  if (node.subscripts.length === 0) return base;
  const list =
    use === 'set' && slot ? node.subscripts.map((one) => context.expression(one)) : operands(context, node.subscripts);
  const keys = keysOf(list);
  const place = slot ? () => new LocalPlace(slot, keys()) : extended(base, keys);
  if (use !== 'search' || node.subscripts.some(mayUseDevices)) return place;
  return searching(
    place,
    base,
    list,
    node.subscripts.map((one) => plainSlot(context, one)),
  );
}

function keysOf(list: readonly Expression[]): () => readonly Key[] {
  const [first, second, third] = list;
  if (!first) return () => NO_KEYS;
  if (!second) return () => [first.key()];
  if (!third) return () => [first.key(), second.key()];
  if (list.length === 3) return () => [first.key(), second.key(), third.key()];
  return () => list.map((subscript) => subscript.key());
}

/** @name@(subscripts) */
function extended(base: Locate, more: () => readonly Key[]): Locate {
  return () => {
    const start = base();
    if (start instanceof GlobalPlace && start.isNaked) return start.below(more());
    const keys = start.keys.concat(more());
    if (keys.length > MAX_SUBSCRIPTS) throw new MError('MAXNRSUBSCRIPTS');
    return start.at(keys);
  };
}

/** GT.M stops at a local node without children, and never notices that a later subscript is an undefined name. */
function searching(
  place: Locate,
  base: Locate,
  list: readonly Expression[],
  slots: readonly (Slot | undefined)[],
): Locate {
  const stopShort = (): Place | undefined => {
    let parent = base();
    const keys = list.map((subscript, index) =>
      slots[index] && slots[index].node.value === undefined ? undefined : subscript.key(),
    );
    for (const key of keys) {
      if (!(parent instanceof LocalPlace)) break;
      if (parent.data() < 10) return parent.at([...parent.keys, 0]);
      if (key === undefined) break;
      parent = parent.at([...parent.keys, key]);
    }
    return undefined;
  };
  return () => {
    try {
      return place();
    } catch (error) {
      const found = error instanceof MError && error.code === 'UNDEF' ? stopShort() : undefined;
      if (!found) throw error;
      return found;
    }
  };
}

const REFERENCE: Form<Tree.Reference, Locate> = { read: grammar.reference, compile: locate };
const SEARCH: typeof REFERENCE = {
  read: grammar.reference,
  compile: (context, node) => locate(context, node, 'search'),
};

function namedPlace(context: Context, { operand }: Tree.Indirect, use: Use): Locate {
  const { names, dialect } = context.machine;
  const value = context.expression(operand);
  const compile = context.compilerOf(use === 'search' ? SEARCH : REFERENCE);
  return () => {
    const name = value.text();
    return (name.length > dialect.longestIndirection ? undefined : names.placeOf(name)) ?? compile(name)();
  };
}

function globalPlace(context: Context, { name, environment, subscripts }: Tree.Global): Locate {
  const { globals, utf8 } = context.machine;
  const keys = keysOf(operands(context, subscripts));
  const plain = name && `^${name}`;
  if (!environment) return () => new GlobalPlace(globals, plain, keys());
  const [opener, closer] = environment.brackets;
  const parts = environment.parts.map((part) => context.expression(part));
  const prefix = (): string => opener + parts.map((part) => quote(part.text(), utf8)).join(',') + closer;
  return () => new GlobalPlace(globals, `^${prefix()}${name}`, keys());
}

const NAME: Form<Tree.Name, () => Slot> = { read: grammar.variableName, compile: slotOf };

/** The slot of a name, which may be given indirectly. */
export function slotOf(context: Context, name: Tree.Name): () => Slot {
  if (typeof name !== 'string') {
    const inner = indirect(context, name, NAME);
    return () => inner()();
  }
  const slot = context.machine.locals.slot(name);
  return () => slot;
}

export function slotsOf(context: Context, names: readonly Tree.Name[]): () => Slot[] {
  const slots = names.map((name) => slotOf(context, name));
  return () => slots.map((slot) => slot());
}
