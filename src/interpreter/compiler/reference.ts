// References to variables: local, global, naked and indirect.

import { quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { GlobalPlace } from '../database/global-place.js';
import { LocalPlace, type Slot } from '../variables/locals.js';
import type { Place } from '../variables/place.js';
import { text, toKey, type Key, type Value } from '../values/value.js';
import { atom, expression } from './expression.js';
import { indirect } from './indirection.js';
import { markAsLocal, operandList } from './operands.js';
import type { Expression, Source } from './source.js';

export interface Reference {
  /** Evaluates the subscripts. */
  readonly place: () => Place;
  /** Set for a local variable without subscripts, which has a faster path. */
  readonly slot?: Slot;
  readonly isLocal?: true;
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
  const keys = subscripts(source, read);
  return { place: () => new LocalPlace(slot, keys()), isLocal: true };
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
  const prefix = environment(source);
  const name = source.name();
  if (name === undefined && (prefix || source.next !== '(')) throw new MError('GBLNAME');
  const keys = subscripts(source);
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
function subscripts(source: Source, read: ListReader = valueList): () => readonly Key[] {
  if (!source.skip('(')) return () => NO_KEYS;
  const list = checkDepth(source.untilClosed(read));
  const [first] = list;
  return list.length === 1 ? () => [toKey(first!())] : () => list.map((subscript) => toKey(subscript()));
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
