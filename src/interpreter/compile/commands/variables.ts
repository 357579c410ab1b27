// The commands that make, hide, copy and remove variables.

import { MError } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { LocalPlace } from '../../machine/locals.js';
import { Node } from '../../machine/node.js';
import { GlobalPlace } from '../../store/global-place.js';
import type * as Tree from '../../syntax/tree.js';
import { MAX_SUBSCRIPTS, startsWith, type Place } from '../../values/place.js';
import { killAlias } from '../aliases.js';
import type { Context } from '../context.js';
import { locate, slotsOf } from '../references.js';
import { SPECIAL_VARIABLES } from '../special-variables.js';
import type { CommandRows } from './row.js';
import { assignment } from './set.js';

const ALL: Tree.AllBut = { kind: 'allBut', names: [] };

export const VARIABLE_COMMANDS = {
  KILL: { each: kill, bare: (context) => kill(context, ALL) },
  MERGE: { each: merge },
  NEW: { each: renew, bare: (context) => renew(context, ALL) },
  SET: { each: assignment },
  ZKILL: { each: killValue },
  ZWITHDRAW: { each: killValue },
} satisfies Partial<CommandRows>;

function kill(context: Context, node: Tree.Arguments['KILL']): Action {
  const { locals } = context.machine;
  if (node.kind === 'allBut') {
    const kept = slotsOf(context, node.names);
    return () => locals.killExcept(kept());
  }
  if (node.kind === 'alias') return killAlias(context, node.variable);
  const place = locate(context, node, 'search');
  return () => place().kill();
}

function killValue(context: Context, node: Tree.Reference): Action {
  const place = locate(context, node, 'search');
  return () => place().killValue();
}

function renew(context: Context, node: Tree.Arguments['NEW']): Action {
  const { machine } = context;
  const { stack, locals, aliases } = machine;
  if (node.kind === 'special') return () => SPECIAL_VARIABLES[node.name].renew(machine);
  if (node.kind === 'allBut') {
    const kept = slotsOf(context, node.names);
    return () => {
      const slots = kept();
      stack.top.onExit(locals.hideExcept(slots));
      stack.top.onExit(aliases.keep(slots));
    };
  }
  const slot = locals.slot(node.name);
  return () => stack.top.bind(slot, new Node());
}

const plainNameOf = (place: Place): string => (place instanceof GlobalPlace ? place.plainName : place.name);

/** Two names may be one variable. */
const variableOf = (place: Place): Node | string =>
  place instanceof LocalPlace ? place.slot.node : plainNameOf(place);

function merge(context: Context, node: Tree.Arguments['MERGE']): Action {
  const { machine } = context;
  const nameOf = (place: Place): string => machine.nameOf({ name: plainNameOf(place), keys: place.keys });
  const destination = locate(context, node.to);
  const origin = locate(context, node.from, 'search');
  return () => {
    const [to, from] = [destination(), origin()];
    if (from.data() === 0) return;
    if (variableOf(from) === variableOf(to)) {
      const [outer, inner] = from.keys.length < to.keys.length ? [from, to] : [to, from];
      const overlap = startsWith(inner.keys, outer.keys);
      if (overlap && inner.keys.length === outer.keys.length) return;
      if (overlap) throw new MError('MERGEDESC', nameOf(inner), nameOf(outer));
    }
    for (const [source, value] of from.walk()) {
      const keys = [...to.keys, ...source.slice(from.keys.length)];
      if (keys.length > MAX_SUBSCRIPTS) throw new MError('MERGEINCOMPL').because(new MError('MAXNRSUBSCRIPTS'));
      to.at(keys).set(value, 'MERGE');
    }
    to.data(); // This leaves the naked indicator at the destination.
  };
}
