// References to variables: local, global, naked and indirect.

import { MError } from '../../index.js';
import { LocalPlace, type Slot } from '../variables/locals.js';
import type { Place } from '../variables/place.js';
import { toKey, type Key, type Value } from '../values/value.js';
import { atom, expression } from './expression.js';
import { indirect } from './indirection.js';
import type { Expression, Source } from './source.js';

export interface Reference {
  /** Evaluates the subscripts. */
  readonly place: () => Place;
  /** Set for a local variable without subscripts, which has a faster path. */
  readonly slot?: Slot;
}

const MAX_SUBSCRIPTS = 31;
const NO_KEYS: readonly Key[] = [];
const localNames = new WeakSet<Expression>();

export function reference(source: Source): Reference {
  if (source.skip('^')) return globalReference(source);
  if (source.skip('@')) return subscriptIndirection(source, atom(source));
  const slot = localName(source);
  if (source.next !== '(') {
    const place = new LocalPlace(slot, NO_KEYS);
    return { place: () => place, slot };
  }
  const keys = subscripts(source);
  return { place: () => new LocalPlace(slot, keys()) };
}

export function localName(source: Source): Slot {
  const name = source.name();
  if (name === undefined) throw new MError('VAREXPECTED');
  return source.machine.locals.slot(name);
}

/** A name without subscripts, which may be given indirectly. */
export function indirectName(source: Source): () => Slot {
  if (source.skip('@')) {
    const inner = indirect(source, atom(source), indirectName);
    return () => inner()();
  }
  const slot = localName(source);
  return () => slot;
}

/** Reads what follows @operand: nothing, or @(subscripts). */
export function subscriptIndirection(source: Source, operand: Expression): Reference {
  const inner = indirect(source, operand, reference);
  if (!source.sees('@(')) return { place: () => inner().place() };
  source.skip('@');
  const more = subscripts(source);
  const place = (): Place => {
    const base = inner().place();
    return base.at(checkDepth([...base.keys, ...more()]));
  };
  return { place };
}

function globalReference(source: Source): Reference {
  const { globals } = source.machine;
  if (source.next === '(') {
    const keys = subscripts(source);
    return { place: () => globals.naked(keys()) };
  }
  const directory = environment(source);
  const name = source.name();
  if (name === undefined) throw new MError('GBLNAME');
  const keys = subscripts(source);
  const place = (): Place => {
    if (directory) globals.checkDirectory(directory());
    return globals.place(`^${name}`, keys());
  };
  return { place };
}

/** The |"..."| or ["..."] of an extended reference. */
function environment(source: Source): Expression | undefined {
  const opener = source.match(/[|[]/y);
  if (opener === undefined) return undefined;
  const [directory] = source.list(opener === '|' ? expression : atom);
  source.expect(opener === '|' ? '|' : ']', 'EXTGBLDEL');
  return directory;
}

/** Subscripts in parentheses, if there are any. */
export function subscripts(source: Source): () => readonly Key[] {
  if (!source.skip('(')) return () => NO_KEYS;
  const list = checkDepth(source.untilClosed(() => source.list(expression)));
  const [first] = list;
  return list.length === 1 ? () => [toKey(first!())] : () => list.map((subscript) => toKey(subscript()));
}

function checkDepth<Item>(list: Item[]): Item[] {
  if (list.length > MAX_SUBSCRIPTS) throw new MError('MAXNRSUBSCRIPTS');
  return list;
}

export function valueOf({ machine }: Source, { place, slot }: Reference): Expression {
  if (slot) {
    const value = (): Value => slot.node.value ?? machine.undefinedValue(place());
    localNames.add(value);
    return value;
  }
  return () => {
    const found = place();
    return found.get() ?? machine.undefinedValue(found);
  };
}

export const isLocalName = (value: Expression): boolean => localNames.has(value);

export function assignTo({ place, slot }: Reference): (value: Value) => void {
  return slot ? (value) => void (slot.node.value = value) : (value) => place().set(value);
}
