// The commands that make, hide, copy and remove variables.

import { MError, type ErrorCode } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { LocalPlace } from '../../machine/locals.js';
import type { Machine } from '../../machine/machine.js';
import { Node } from '../../machine/node.js';
import { GlobalPlace } from '../../store/global-place.js';
import { mayChangeVariables } from '../../syntax/effects.js';
import type * as Tree from '../../syntax/tree.js';
import { MAX_SUBSCRIPTS, startsWith, type Place } from '../../values/place.js';
import { killAlias } from '../aliases.js';
import type { Context } from '../context.js';
import { locate, locateLate, slotsOf } from '../references.js';
import { SPECIAL_VARIABLES } from '../special-variables.js';
import { decode, encode } from './json.js';
import type { CommandRows } from './row.js';
import { assignment } from './set.js';

const ALL: Tree.AllBut = { kind: 'allBut', names: [] };

export const VARIABLE_COMMANDS = {
  KILL: { each: kill, bare: (context) => kill(context, ALL) },
  MERGE: { each: copying(merge) },
  NEW: { each: renew, bare: (context) => renew(context, ALL) },
  SET: { each: assignment },
  ZKILL: { each: killValue },
  ZWITHDRAW: { each: killValue },
  ZYDECODE: { each: copying(apart('ZYDECODEDESC', decode)) },
  ZYENCODE: { each: copying(apart('ZYENCODEDESC', encode)) },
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

/** The inner and the outer, if one place is the other or lies below it. */
function overlapOf(to: Place, from: Place): [inner: Place, outer: Place] | undefined {
  if (variableOf(from) !== variableOf(to)) return undefined;
  const [outer, inner] = from.keys.length < to.keys.length ? [from, to] : [to, from];
  return startsWith(inner.keys, outer.keys) ? [inner, outer] : undefined;
}

function overlapError(machine: Machine, code: ErrorCode, places: readonly Place[]): MError {
  return new MError(code, ...places.map((place) => machine.nameOf({ name: plainNameOf(place), keys: place.keys })));
}

type Copier = (machine: Machine, to: Place, from: Place) => void;

function copying(copy: Copier): (context: Context, node: Tree.Copy) => Action {
  return (context, node) => {
    const { machine } = context;
    const origin = locate(context, node.from, 'search');
    if (machine.dialect.assignmentsReadLate && mayChangeVariables(node.from)) {
      const prepare = locateLate(context, node.to);
      return () => {
        const [destination, from] = [prepare(), origin()];
        copy(machine, destination(), from);
      };
    }
    const destination = locate(context, node.to);
    return () => copy(machine, destination(), origin());
  };
}

/** For a command whose two places must lie apart. */
function apart(code: ErrorCode, copy: Copier): Copier {
  return (machine, to, from) => {
    const overlap = overlapOf(to, from);
    if (overlap) throw overlapError(machine, code, overlap);
    copy(machine, to, from);
  };
}

function merge(machine: Machine, to: Place, from: Place): void {
  if (from.data() === 0) return;
  const overlap = overlapOf(to, from);
  if (overlap && to.keys.length === from.keys.length) return;
  if (overlap) throw overlapError(machine, 'MERGEDESC', overlap);
  for (const [source, value] of from.walk()) {
    const keys = [...to.keys, ...source.slice(from.keys.length)];
    if (keys.length > MAX_SUBSCRIPTS) throw new MError('MERGEINCOMPL').because(new MError('MAXNRSUBSCRIPTS'));
    to.at(keys).set(value, 'MERGE');
  }
  to.data(); // This leaves the naked indicator at the destination.
}
