// The commands that make, hide, copy and remove variables.

import { MError } from '../../index.js';
import { each, type CommandRow } from '../compiler/line.js';
import { indirectName, localName, reference, searchedPlace } from '../compiler/reference.js';
import { unsupported, type Action, type Source } from '../compiler/source.js';
import { GlobalPlace } from '../database/global-place.js';
import { findSpecialVariable } from '../functions/special-variables.js';
import { Node, type Slot } from '../variables/locals.js';
import { startsWith } from '../variables/place.js';
import { assignment } from './set.js';

export const variableCommands = (): CommandRow[] => [
  ['K KILL', { list: each(kill), bare: (source) => killExcept(source, () => []) }],
  ['M MERGE', { list: each(merge) }],
  ['N NEW', { list: each(renew), bare: (source) => renewExcept(source, () => []) }],
  ['S SET', { list: each(assignment) }],
  ['ZK ZKILL ZWI ZWITHDRAW', { list: each(killValue) }],
];

/** A list of names, after its opening parenthesis. */
export function nameList(source: Source): () => Slot[] {
  const names = source.skip(')') ? [] : source.untilClosed(() => source.list(indirectName));
  return () => names.map((name) => name());
}

function kill(source: Source): Action {
  if (source.skip('(')) return killExcept(source, nameList(source));
  const isAlias = source.skip('*');
  if (isAlias && source.isAtEndOr(' \t;,')) return source.failing(unsupported('KILL * without a name'));
  const { place, slot, search = place } = reference(source);
  if (!isAlias) return () => search().kill();
  return slot ? () => void (slot.node = new Node()) : source.failing(unsupported('alias containers'));
}

function killExcept({ machine }: Source, kept: () => Slot[]): Action {
  return () => machine.locals.killExcept(kept());
}

function killValue(source: Source): Action {
  const place = searchedPlace(source);
  return () => place().killValue();
}

function renew(source: Source): Action {
  const { machine } = source;
  source.needsFrame = true;
  if (source.skip('(')) return renewExcept(source, nameList(source));
  if (source.skip('$')) {
    const variable = findSpecialVariable(source.match(/[A-Za-z]+/y) ?? '');
    const stack = variable?.renew;
    return stack ? () => stack(machine) : source.failing(new MError(variable ? 'SVNONEW' : 'INVSVN'));
  }
  const slot = localName(source);
  return () => machine.stack.top.bind(slot);
}

function renewExcept(source: Source, kept: () => Slot[]): Action {
  const { stack, locals } = source.machine;
  source.needsFrame = true;
  return () => stack.top.onExit(locals.hideExcept(kept()));
}

function merge(source: Source): Action {
  const { machine } = source;
  const destination = reference(source);
  source.expect('=', 'EQUAL');
  const origin = searchedPlace(source);
  return () => {
    const [to, from] = [destination.place(), origin()];
    if (from.data() === 0) return;
    if (from.name === to.name) {
      const [outer, inner] = from.keys.length < to.keys.length ? [from, to] : [to, from];
      const overlap = startsWith(inner.keys, outer.keys);
      if (overlap && inner.keys.length === outer.keys.length) return;
      if (overlap) throw new MError('MERGEDESC', machine.nameOf(inner), machine.nameOf(outer));
    }
    const nodes = [...from.walk()];
    const copy = (): void => {
      for (const [keys, value] of nodes) to.at([...to.keys, ...keys.slice(from.keys.length)]).set(value, 'MERGE');
    };
    if (to instanceof GlobalPlace) machine.globals.table.atomically(copy);
    else copy();
    to.data(); // This leaves the naked indicator at the destination.
  };
}
