// ZWRITE, with its patterns and ranges of subscripts.

import { zwrite } from '../../common/zwrite.js';
import { Format, MError } from '../../index.js';
import { atom, expression } from '../compiler/expression.js';
import { indirect } from '../compiler/indirection.js';
import { pattern } from '../compiler/pattern.js';
import { reference } from '../compiler/reference.js';
import type { Action, Source } from '../compiler/source.js';
import { GlobalPlace } from '../database/global-place.js';
import { findSpecialVariable, specialVariableNames } from '../functions/special-variables.js';
import type { Machine } from '../process/machine.js';
import { collate, text, toKey, type Key, type Value } from '../values/value.js';
import { LocalPlace, type Node } from '../variables/locals.js';
import type { Place } from '../variables/place.js';

/** One subscript exactly, a test of one, or "*" for any number of any. */
type Filter = { readonly key: Key } | ((key: Key) => boolean) | '*';

export function assignmentText({ utf8 }: Machine, name: string, value: Value): string {
  return `${name}=${zwrite(text(value), utf8)}`;
}

function* linesOf(
  machine: Machine,
  place: Place,
  accepts: (keys: readonly Key[]) => boolean = () => true,
): Generator<string> {
  for (const [keys, value] of place.walk()) {
    if (accepts(keys)) yield assignmentText(machine, machine.nameOf({ name: place.name, keys }), value);
  }
}

/** A variable with several names is listed under the first. */
export function localLines(machine: Machine, hasName: (name: string) => boolean = () => true): string[] {
  const slots = machine.locals.defined().filter(({ name }) => hasName(name));
  const names = new Map<Node, string[]>();
  for (const { node, name } of slots) names.set(node, [...(names.get(node) ?? []), name]);
  return slots.flatMap((slot) => {
    const [first, ...others] = names.get(slot.node)!;
    if (first !== slot.name) return `*${slot.name}=${first}`;
    const lines = [...linesOf(machine, new LocalPlace(slot, []))];
    return others.length > 0 && slot.node.value !== undefined ? lines.with(0, `${lines[0]} ;*`) : lines;
  });
}

export function writeLines({ runtime }: Machine, lines: Iterable<string>): void {
  for (const line of lines) runtime.write([line, Format.newline]);
}

export function writeAllLocals({ machine }: Source): Action {
  return () => writeLines(machine, localLines(machine));
}

export function writeVariables(source: Source): Action {
  const { machine } = source;
  if (source.skip('$')) return specialVariable(source);
  if (source.skip('?')) {
    const matches = pattern(source);
    return () => writeLines(machine, localLines(machine, matches));
  }
  const root = variable(source);
  const filters = source.skip('(') ? source.untilClosed(() => source.list(filter)) : undefined;
  if (source.text.endsWith(',)', source.at)) filters?.pop();
  return () => {
    const { last } = machine.globals;
    writeMatches(machine, root(), filters?.map((one) => one()) ?? ['*']);
    machine.globals.last = last;
  };
}

function specialVariable(source: Source): Action {
  const { machine } = source;
  const found = findSpecialVariable(source.match(/[A-Za-z]+/y) ?? '');
  if (!found) throw new MError('INVSVN');
  const name = specialVariableNames().find((known) => findSpecialVariable(known) === found);
  return () => writeLines(machine, [assignmentText(machine, `$${name}`, found.get(machine))]);
}

function variable(source: Source): () => Place {
  const { globals, locals } = source.machine;
  if (source.skip('@')) {
    const inner = indirect(source, atom(source), reference);
    source.skip('@');
    return () => inner().place();
  }
  const isGlobal = source.skip('^');
  const name = source.name();
  if (name === undefined) throw new MError('VAREXPECTED');
  return () => (isGlobal ? new GlobalPlace(globals, `^${name}`, []) : new LocalPlace(locals.slot(name), []));
}

function filter(source: Source): () => Filter {
  if (source.skip('*')) return () => '*';
  if (source.skip('?')) {
    const matches = pattern(source);
    return () => (key) => matches(text(key));
  }
  const low = source.isAtEndOr(',:)') ? undefined : expression(source);
  if (low && source.next !== ':') return () => ({ key: toKey(low()) });
  const high = source.skip(':') && !source.isAtEndOr(',)') ? expression(source) : undefined;
  return () => {
    const [from, to] = [low && toKey(low()), high && toKey(high())];
    return (key) => (from === undefined || collate(key, from) >= 0) && (to === undefined || collate(key, to) <= 0);
  };
}

function writeMatches(machine: Machine, base: Place, filters: readonly Filter[]): void {
  const firstLoose = filters.findIndex((one) => typeof one !== 'object');
  const exact = filters.slice(0, firstLoose < 0 ? Infinity : firstLoose) as { key: Key }[];
  const start = base.at([...base.keys, ...exact.map(({ key }) => key)]);
  if (start.data() === 0) return void machine.undefinedValue(start);
  const accepts = (all: readonly Key[]): boolean => {
    const keys = all.slice(base.keys.length);
    const fits = (key: Key, index: number): boolean => {
      const one = filters[index] ?? (filters.at(-1) === '*' && '*');
      return one === '*' || (one !== false && (typeof one === 'object' ? one.key === key : one(key)));
    };
    return (
      keys.every(fits) && (keys.length > 0 || filters[0] === '*') && keys.length >= exact.length && hasRequired(keys)
    );
  };
  // A node need not reach the trailing filters that let any subscript by, but it must reach the last exact one.
  const hasRequired = (keys: readonly Key[]): boolean =>
    filters.slice(keys.length).every((one) => typeof one !== 'object');
  writeLines(machine, linesOf(machine, start, accepts));
}
