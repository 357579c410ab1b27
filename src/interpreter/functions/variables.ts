// The functions that look at variables or their names, and $SELECT.

import { quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import { reference } from '../compiler/reference.js';
import type { Compile, Expression, Source } from '../compiler/source.js';
import type { Machine } from '../process/machine.js';
import { equals, integer, text, truth, type Value } from '../values/value.js';
import { readName, type Name } from '../variables/names.js';
import type { Place } from '../variables/place.js';
import { takes, type FunctionRow } from './arguments.js';

export const variableFunctions = (): FunctionRow[] => [
  ['D DATA ZDATA', onPlace((place) => place.data())],
  ['G GET', get],
  ['I INCR INCREMENT ZINCR ZINCREMENT', increment],
  ['N NEXT', onPlace(next)],
  ['NA NAME', onPlace((place, machine, depth) => nameOf(machine, place, depth), 'and a value')],
  ['O ORDER', onPlace((place, _, direction) => order(place, direction), 'and a value')],
  ['Q QUERY', onPlace(query)],
  ['QL QLENGTH', takes(1, 1, (machine, name) => parsed(machine, name).keys.length)],
  ['QS QSUBSCRIPT', takes(2, 2, (machine, name, position) => part(parsed(machine, name), integer(position)))],
  ['S SELECT', select],
  ['ZP ZPREVIOUS', onPlace((place) => place.sibling(-1))],
];

function onPlace(
  run: (place: Place, machine: Machine, second: Value | undefined) => Value,
  more?: 'and a value',
): Compile<Expression> {
  return (source) => {
    const { machine } = source;
    const { place } = reference(source);
    const second = more && source.skip(',') ? expression(source) : undefined;
    return () => run(place(), machine, second?.());
  };
}

function get(source: Source): Expression {
  const { place, slot } = reference(source);
  const fallback = source.skip(',') ? expression(source) : undefined;
  const lookUp = slot ? () => slot.node.value : () => forgivingly(place);
  return () => {
    const value = lookUp();
    const otherwise = fallback ? fallback() : '';
    return value ?? otherwise;
  };
}

/** In $GET, GT.M lets a subscript be an undefined variable. */
function forgivingly(place: () => Place): Value | undefined {
  try {
    return place().get();
  } catch (error) {
    if (error instanceof MError && error.code === 'UNDEF') return undefined;
    throw error;
  }
}

function increment(source: Source): Expression {
  source.effects++;
  return onPlace((place, _, amount = 1) => place.increment(amount), 'and a value')(source);
}

function order(place: Place, direction: Value = 1): Value {
  if (!equals(direction, 1) && !equals(direction, -1)) throw new MError('ORDER2');
  return place.sibling(equals(direction, 1) ? 1 : -1);
}

function next(place: Place): Value {
  const { keys } = place;
  if (keys.length === 0) throw new MError('LVORDERARG');
  const found = (keys.at(-1) === -1 ? place.at([...keys.slice(0, -1), '']) : place).sibling(1);
  return found === '' ? -1 : found;
}

function query(place: Place, machine: Machine): string {
  const keys = place.following();
  return keys ? machine.nameOf({ name: place.name, keys }) : '';
}

function nameOf(machine: Machine, { name, keys }: Place, depth: Value = Infinity): string {
  if (integer(depth) < 0) throw new MError('FNNAMENEG');
  return machine.nameOf({ name, keys: keys.slice(0, integer(depth)) });
}

function parsed({ utf8 }: Machine, value: Value): Name {
  const name = readName(text(value), utf8);
  if (name?.end !== text(value).length) throw new MError('NOCANONICNAME', quote(text(value), utf8));
  return name;
}

function part({ environment, name, keys }: Name, position: number): Value {
  if (position < -1) throw new MError('NOSUBSCRIPT', position);
  return [environment, name, ...keys][position + 1] ?? '';
}

function select(source: Source): Expression {
  const choices = source.list(() => {
    const condition = expression(source);
    source.expect(':', 'COLON');
    return { condition, value: expression(source) };
  });
  return () => {
    for (const { condition, value } of choices) if (truth(condition())) return value();
    throw new MError('SELECTFALSE');
  };
}
