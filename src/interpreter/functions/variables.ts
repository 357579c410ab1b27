// The functions that look at variables or their names, and $SELECT.

import { quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import { reference, searchedPlace } from '../compiler/reference.js';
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
  ['NA NAME', onPlaceAndValue((place, depth, machine) => nameOf(machine, place, depth))],
  ['O ORDER', order],
  ['Q QUERY', onPlace(query)],
  ['QL QLENGTH', takes(1, 1, (machine, name) => parsed(machine, name).keys.length)],
  ['QS QSUBSCRIPT', takes(2, 2, (machine, name, position) => part(parsed(machine, name), integer(position)))],
  ['S SELECT', select],
  ['ZP ZPREVIOUS', onPlace((place) => place.sibling(-1))],
];

function onPlace(run: (place: Place, machine: Machine) => Value): Compile<Expression> {
  return (source) => {
    const { machine } = source;
    const place = searchedPlace(source);
    return () => run(place(), machine);
  };
}

/** The same with an optional second argument. */
function onPlaceAndValue(
  run: (place: Place, second: Value | undefined, machine: Machine) => Value,
): Compile<Expression> {
  return (source) => {
    const { machine } = source;
    const { place } = reference(source);
    const second = source.skip(',') ? expression(source) : undefined;
    return () => run(place(), second?.(), machine);
  };
}

function get(source: Source): Expression {
  const { place, slot, search = place } = reference(source);
  const fallback = source.skip(',') ? expression(source) : undefined;
  const lookUp = slot ? () => slot.node.value : () => search().get();
  return () => {
    const value = lookUp();
    const otherwise = fallback ? fallback() : '';
    return value ?? otherwise;
  };
}

function increment(source: Source): Expression {
  source.effects++;
  return onPlaceAndValue((place, amount = 1) => place.increment(amount))(source);
}

function order(source: Source): Expression {
  const { place, search = place } = reference(source);
  if (!source.skip(',')) return () => search().sibling(1);
  const direction = expression(source);
  return () => sibling(place(), direction());
}

function sibling(place: Place, direction: Value): Value {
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
