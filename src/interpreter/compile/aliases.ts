// SET *, KILL *, QUIT *, $ZAHANDLE and $ZDATA.

import { MError } from '../../index.js';
import type { Action } from '../machine/code.js';
import { LocalPlace } from '../machine/locals.js';
import { Node } from '../machine/node.js';
import type { Machine } from '../machine/machine.js';
import type * as Tree from '../syntax/tree.js';
import type { Place } from '../values/place.js';
import type { Value } from '../values/value.js';
import { actualList, callee } from './calls.js';
import type { Compute, Context } from './context.js';
import { locate } from './references.js';

const locateLocal = (context: Context, node: Tree.Local): (() => LocalPlace) =>
  locate(context, node) as () => LocalPlace;

function variableOf(context: Context, node: Tree.Local): () => Node {
  const { machine } = context;
  const place = locateLocal(context, node);
  return () => {
    const found = place();
    const variable = machine.aliases.referredBy(found);
    if (variable) return variable;
    if (found.data() === 0) machine.undefinedValue(found);
    throw new MError('ALIASEXPECTED');
  };
}

function resultOf(context: Context, call: Tree.Call): () => Node {
  const { aliases, stack } = context.machine;
  const line = callee(context, call, '$$');
  const actuals = actualList(context, call.actuals ?? []);
  return () => {
    const [values, start] = [actuals(), line()];
    return aliases.resultOf(() => stack.evaluate(start, values));
  };
}

export function setAlias(context: Context, { target, source }: Tree.Assignment & { kind: 'alias' }): Action {
  const { aliases } = context.machine;
  const place = locateLocal(context, target);
  const variable = source.kind === 'local' ? variableOf(context, source) : resultOf(context, source);
  return () => aliases.bind(place(), variable());
}

export function killAlias(context: Context, node: Tree.Reference | undefined): Action {
  const { aliases } = context.machine;
  if (!node) return () => aliases.unbindAll();
  const place = locate(context, node, 'search');
  return () => {
    const found = place();
    if (!(found instanceof LocalPlace)) throw new MError('ALIASEXPECTED');
    if (found.keys.length === 0) found.slot.node = new Node();
    else found.kill();
  };
}

export function aliasResult(context: Context, source: Tree.Local): Compute {
  const { aliases } = context.machine;
  const variable = variableOf(context, source);
  return () => {
    aliases.giveResult(variable());
    return '';
  };
}

export function aliasHandle(machine: Machine, place: Place): Value {
  if (!(place instanceof LocalPlace)) throw new MError('NAMEEXPECTED');
  const variable = machine.aliases.referredBy(place);
  if (variable) return machine.aliases.handleOf(variable);
  return place.data() === 0 ? machine.undefinedValue(place) : '';
}

/** $DATA, and 100 more for a container or for a variable to which anything else refers. */
export function aliasData({ aliases }: Machine, place: Place): Value {
  const variable = place instanceof LocalPlace ? aliases.referredBy(place) : undefined;
  const isShared = variable && (place.keys.length > 0 || aliases.census().get(variable)!.all > 1);
  return place.data() + (isShared ? 100 : 0);
}
