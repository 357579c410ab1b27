// The functions that look at variables or their names.

import { apartFrom } from '../../../common/parts.js';
import { quote } from '../../../common/zwrite.js';
import { MError, type ErrorCode } from '../../../index.js';
import type { Machine } from '../../machine/machine.js';
import { GlobalPlace } from '../../store/global-place.js';
import type { VariableFunctionName } from '../../syntax/functions.js';
import type * as Tree from '../../syntax/tree.js';
import { readName, type Name } from '../../values/names.js';
import type { Direction, Place } from '../../values/place.js';
import { equals, type Key, type Value } from '../../values/value.js';
import { aliasData, aliasHandle } from '../aliases.js';
import { optional, type Compute, type Context, type Expression } from '../context.js';
import { locate, operands, plainSlot } from '../references.js';
import type { FunctionRow } from './row.js';

type Row = (context: Context, variable: Tree.Reference, second: Expression | undefined) => Compute;

const data: Row = (context, variable) => {
  const place = locate(context, variable, 'search');
  return () => place().data();
};

const get: Row = (context, variable, fallback) => {
  const slot = plainSlot(context, variable);
  if (slot && !fallback) return () => slot.node.value ?? '';
  const place = locate(context, variable, 'search');
  return () => {
    const value = place().get();
    const otherwise = fallback ? fallback.value() : '';
    return value ?? otherwise;
  };
};

const increment: Row = (context, variable, amount) => {
  const place = locate(context, variable);
  return () => {
    // GT.M evaluates the amount before the subscripts.
    const by = amount ? amount.value() : 1;
    return place().increment(by);
  };
};

const name: Row = (context, variable, depth) => {
  const { names } = context.machine;
  const place = locate(context, variable);
  return () => names.nameOf(depth ? ancestor(place(), depth.integer()) : place());
};

const order: Row = (context, variable, direction) => {
  const place = locate(context, variable, direction ? 'read' : 'search');
  if (!direction) return () => place().sibling(1);
  const { globals } = context.machine;
  return () => {
    const start = place();
    if (!(start instanceof GlobalPlace)) return start.sibling(directionOf(direction.value()));
    // The naked indicator moves to the global first, and then to any that the direction reads.
    globals.last = start.at(start.keys);
    const way = directionOf(direction.value());
    const { last } = globals;
    const found = start.sibling(way);
    globals.last = last;
    return found;
  };
};

const query: Row = (context, variable, direction) => {
  const { names } = context.machine;
  const place = locate(context, variable, 'search');
  const nameOf = (start: Place, keys: readonly Key[] | undefined): string => (keys ? names.nameOf(start.at(keys)) : '');
  return () => {
    const given = place();
    if (!direction) return nameOf(given, given.following());
    // A naked reference is completed before the direction can move the indicator.
    const start = given.at(given.keys);
    return nameOf(start, directionOf(direction.value(), 'QUERY2') > 0 ? start.following() : start.preceding());
  };
};

function onPlace(run: (machine: Machine, place: Place) => Value): Row {
  return (context, variable) => {
    const place = locate(context, variable, 'search');
    return () => run(context.machine, place());
  };
}

const FUNCTIONS: Readonly<Record<VariableFunctionName, Row>> = {
  DATA: data,
  GET: get,
  INCREMENT: increment,
  NAME: name,
  NEXT: onPlace(next),
  ORDER: order,
  QUERY: query,
  ZAHANDLE: onPlace(aliasHandle),
  ZDATA: onPlace(aliasData),
  ZINCREMENT: increment,
  ZPREVIOUS: onPlace((_, place) => place.sibling(-1)),
};

export function callOnVariable(context: Context, node: Tree.ExpressionOf<'variableFunction'>): Compute {
  return FUNCTIONS[node.name](context, node.variable, optional(context, node.values[0]));
}

function directionOf(given: Value, otherwise: ErrorCode = 'ORDER2'): Direction {
  if (equals(given, 1)) return 1;
  if (equals(given, -1)) return -1;
  throw new MError(otherwise);
}

function next(_: Machine, place: Place): Value {
  const { keys } = place;
  if (keys.length === 0) throw new MError('LVORDERARG');
  const found = (keys.at(-1) === -1 ? place.at([...keys.slice(0, -1), '']) : place).sibling(1);
  return found === '' ? -1 : found;
}

function ancestor(place: Place, depth: number): Place {
  if (depth < 0) throw new MError('FNNAMENEG');
  return place.at(place.keys.slice(0, depth));
}

function parsed({ names, utf8 }: Machine, string: string): Omit<Name, 'end'> {
  const place = names.placeOf(string);
  if (place && place.name[1] !== '|' && place.name[1] !== '[')
    return { environment: '', name: place.name, keys: place.keys };
  const read = readName(string, utf8);
  if (read?.end !== string.length) throw new MError('NOCANONICNAME', quote(string, utf8));
  return read;
}

/** $QLENGTH */
export const nameLength: FunctionRow = (context, nodes) => {
  const whole = context.expression(nodes[0]!);
  return () => parsed(context.machine, whole.text()).keys.length;
};

/** $QSUBSCRIPT */
export const namePart: FunctionRow = (context, nodes) => {
  const [whole, which] = operands(context, nodes);
  return () => {
    const string = whole!.text();
    const position = which!.integer();
    const { environment, name, keys } = parsed(context.machine, string);
    if (position < -1) throw new MError('NOSUBSCRIPT', position);
    const part = position > 0 ? (keys[position - 1] ?? '') : position === 0 ? name : environment;
    return typeof part === 'string' ? apartFrom(string, part) : part;
  };
};
