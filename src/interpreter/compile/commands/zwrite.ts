// ZWRITE, with its patterns and ranges of subscripts.

import { Format } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { assignmentText, linesOf, localLines } from '../../machine/listing.js';
import type { Machine } from '../../machine/machine.js';
import { GlobalPlace } from '../../store/global-place.js';
import type { SpecialName } from '../../syntax/special-variables.js';
import type * as Tree from '../../syntax/tree.js';
import { matcher } from '../../values/pattern.js';
import type { Place } from '../../values/place.js';
import { collate, text, type Key } from '../../values/value.js';
import { optional, type Context } from '../context.js';
import { locate, type Locate } from '../references.js';
import { SPECIAL_VARIABLES } from '../special-variables.js';

/** One subscript exactly, a test of one, ":" for any one, or "*" for any number of any. */
type Filter = { readonly key: Key } | ((key: Key) => boolean) | ':' | '*';

export function specialLine(machine: Machine, name: SpecialName): string {
  return assignmentText(machine, `$${name}`, SPECIAL_VARIABLES[name].get(machine));
}

export function writeLines({ runtime }: Machine, lines: Iterable<string>): void {
  for (const line of lines) runtime.write([line, Format.newline]);
}

export function writeAllLocals(machine: Machine): void {
  writeLines(machine, localLines(machine));
}

export function zwrite(context: Context, node: Tree.ZwriteArgument): Action {
  const { machine } = context;
  if (node.kind === 'special') return () => writeLines(machine, [specialLine(machine, node.name)]);
  if (node.kind === 'pattern' && !node.isGlobal && !node.filters) {
    const matches = matcher(node.pattern, machine.characters);
    return () => writeLines(machine, localLines(machine, matches));
  }
  const roots = node.kind === 'pattern' ? matchingRoots(machine, node) : only(locate(context, node.root));
  const filters = node.filters?.map((one) => filter(context, one));
  return () => {
    const { last } = machine.globals;
    const bases = roots();
    const wanted = filters?.map((one) => one()) ?? ['*'];
    for (const base of bases) {
      const start = base.at([...base.keys, ...exactKeys(wanted)]);
      if (start.data() > 0) writeLines(machine, linesOf(machine, start, acceptor(base, wanted)));
      else if (node.kind === 'variable') machine.undefinedValue(start);
    }
    machine.globals.last = last;
  };
}

const only = (place: Locate) => (): Place[] => [place()];

function matchingRoots(machine: Machine, node: Tree.ZwriteArgument & { kind: 'pattern' }): () => Place[] {
  const matches = matcher(node.pattern, machine.characters);
  const { globals, locals } = machine;
  if (!node.isGlobal) return () => locals.defined().flatMap(({ name, place }) => (matches(name) ? place : []));
  const named = (name: string): Place => new GlobalPlace(globals, name, []);
  return () => {
    const roots = [];
    for (let name = '^%'; name !== ''; name = text(named(name).sibling(1)))
      if (matches(name.slice(1))) roots.push(named(name));
    return roots;
  };
}

function filter(context: Context, node: Tree.Filter): () => Filter {
  switch (node.kind) {
    case 'any':
      return () => '*';
    case 'pattern': {
      const matches = matcher(node.pattern, context.machine.characters);
      return () => (key) => matches(text(key));
    }
    case 'exact': {
      const value = context.expression(node.value);
      return () => ({ key: value.key() });
    }
    case 'range': {
      if (!node.low && !node.high) return () => ':';
      const [low, high] = [optional(context, node.low), optional(context, node.high)];
      return () => {
        const [from, to] = [low?.key(), high?.key()];
        return (key) => (from === undefined || collate(key, from) >= 0) && (to === undefined || collate(key, to) <= 0);
      };
    }
  }
}

/** The subscripts at the front that are given exactly. */
function exactKeys(filters: readonly Filter[]): Key[] {
  const [first, ...rest] = filters;
  return typeof first === 'object' ? [first.key, ...exactKeys(rest)] : [];
}

/** A node need not reach the trailing filters that let any subscript by, but it must reach all the others. */
function acceptor(base: Place, filters: readonly Filter[]): (keys: readonly Key[]) => boolean {
  const least = Math.max(filters.findLastIndex((one) => one !== '*' && one !== ':') + 1, filters[0] === ':' ? 1 : 0);
  const fits = (key: Key, index: number): boolean => {
    const one = filters[index];
    if (one === undefined) return filters.at(-1) === '*';
    return typeof one === 'string' || (typeof one === 'object' ? one.key === key : one(key));
  };
  return (all) => all.length - base.keys.length >= least && all.slice(base.keys.length).every(fits);
}
