// References to variables: local, global, naked and indirect.

import { quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { GlobalPlace } from '../database/global-place.js';
import { LocalPlace, type Slot } from '../variables/locals.js';
import type { Place } from '../variables/place.js';
import { text, toKey, type Key, type Value } from '../values/value.js';
import { atom, expression } from './expression.js';
import { indirect } from './indirection.js';
import { isUndefinedName, markAsLocal, operandList } from './operands.js';
import type { Expression, Source } from './source.js';

interface Reference {
  /** Evaluates the subscripts. */
  readonly place: () => Place;
  /** Set for a local variable without subscripts, which has a faster path. */
  readonly slot?: Slot;
  readonly isLocal?: true;
  /** For a command or function that only looks for the node, where that differs from `place`. */
  readonly search?: () => Place;
}

const MAX_SUBSCRIPTS = 31;
const NO_KEYS: readonly Key[] = [];

type ListReader = (source: Source) => Expression[];

export function reference(source: Source, read?: ListReader): Reference {
  if (source.skip('^')) return globalReference(source);
  if (source.skip('@')) return subscriptIndirection(source, atom(source));
  const slot = localName(source);
  if (source.next !== '(') {
    const place = new LocalPlace(slot, NO_KEYS);
    return { place: () => place, slot, isLocal: true };
  }
  const { effects } = source;
  const list = subscriptList(source, read);
  const keys = keysOf(list);
  const place = (): Place => new LocalPlace(slot, keys());
  if (source.effects > effects) return { place, isLocal: true };
  return { place, isLocal: true, search: searching(place, () => new LocalPlace(slot, NO_KEYS), list) };
}

/** Reads a reference whose node need not exist. */
export const searchedPlace = (source: Source): (() => Place) => searchOf(reference(source));

const searchOf = ({ place, search }: Reference): (() => Place) => search ?? place;

/** GT.M stops at a local node without children, and never notices that a later subscript is an undefined name. */
function searching(place: () => Place, base: () => Place, list: readonly Expression[]): () => Place {
  return () => {
    try {
      return place();
    } catch (error) {
      if (!(error instanceof MError) || error.code !== 'UNDEF') throw error;
      let parent = base();
      const keys = list.map((subscript) => (isUndefinedName(subscript) ? undefined : toKey(subscript())));
      for (const key of keys) {
        if (!(parent instanceof LocalPlace)) break;
        if (parent.data() < 10) return parent.at([...parent.keys, 0]);
        if (key === undefined) break;
        parent = parent.at([...parent.keys, key]);
      }
      throw error;
    }
  };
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
function subscriptIndirection(source: Source, operand: Expression): Reference {
  const inner = indirect(source, operand, reference);
  if (!source.sees('@(')) return { place: () => inner().place(), search: () => searchOf(inner())() };
  source.skip('@');
  const { effects } = source;
  const list = subscriptList(source);
  const more = keysOf(list);
  const place = (): Place => {
    const base = inner().place();
    return base.at(checkDepth([...base.keys, ...more()]));
  };
  return source.effects > effects ? { place } : { place, search: searching(place, () => inner().place(), list) };
}

function globalReference(source: Source): Reference {
  const { globals } = source.machine;
  const prefix = environment(source);
  const name = source.name();
  if (name === undefined && (prefix || source.next !== '(')) throw new MError('GBLNAME');
  const keys = keysOf(subscriptList(source));
  const plain = name && `^${name}`;
  return { place: () => new GlobalPlace(globals, prefix ? `^${prefix()}${name}` : plain, keys()) };
}

/** The |"..."| or ["..."] of an extended reference, as $NAME spells it. */
function environment(source: Source): (() => string) | undefined {
  const opener = source.match(/[|[]/y);
  if (opener === undefined) return undefined;
  const closer = opener === '|' ? '|' : ']';
  const parts = source.list(opener === '|' ? expression : atom);
  source.expect(closer, 'EXTGBLDEL');
  return () => opener + parts.map((part) => quote(text(part()), source.machine.utf8)).join(',') + closer;
}

/** Subscripts in parentheses, if there are any. */
function subscriptList(source: Source, read: ListReader = valueList): Expression[] {
  return source.skip('(') ? checkDepth(source.untilClosed(read)) : [];
}

function keysOf(list: readonly Expression[]): () => readonly Key[] {
  const [first, second, third] = list;
  if (!first) return () => NO_KEYS;
  if (!second) return () => [toKey(first())];
  if (!third) return () => [toKey(first()), toKey(second())];
  return () => list.map((subscript) => toKey(subscript()));
}

const valueList: ListReader = (source) => operandList(source, expression);

/** A target of SET copies each subscript as it comes. */
export const setTarget = (source: Source): Reference => reference(source, () => source.list(expression));

function checkDepth<Item>(list: Item[]): Item[] {
  if (list.length > MAX_SUBSCRIPTS) throw new MError('MAXNRSUBSCRIPTS');
  return list;
}

export function valueOf({ machine }: Source, { place, slot, isLocal }: Reference): Expression {
  if (slot) return markAsLocal(() => slot.node.value ?? machine.undefinedValue(place()), place);
  const value = (): Value => {
    const found = place();
    return found.get() ?? machine.undefinedValue(found);
  };
  return isLocal ? markAsLocal(value, place) : value;
}

export function assignTo({ place, slot }: Reference): (value: Value) => void {
  return slot ? (value) => void (slot.node.value = value) : (value) => place().set(value);
}
