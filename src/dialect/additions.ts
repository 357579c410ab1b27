// The names that only some dialects have, and the hint that says which.

import { DIALECT_NAMES } from './columns.js';
import { dialectNamed, type Dialect } from './dialect.js';
import { VOCABULARY } from './switches/vocabulary.js';

/** A switch that lists names which V7.0-005 lacks. */
export type Additions = keyof typeof VOCABULARY & `added${string}`;

const everyAdded: Partial<Record<Additions, ReadonlySet<string>>> = {};

/** Whether any dialect adds the name. */
export const isAdded = (list: Additions, name: string): boolean =>
  (everyAdded[list] ??= new Set(Object.values<readonly string[]>(VOCABULARY[list]).flat())).has(name);

/** Whether the name is one that only other dialects have. */
export const lacks = (dialect: Dialect, list: Additions, name: string): boolean =>
  isAdded(list, name) && !(dialect[list] as readonly string[]).includes(name);

/** "WHAT needs the dialect yottadb", naming each one for which `has` gives something. Undefined if there is none. */
export function needsDialect(what: string, has: (dialect: Dialect) => unknown): string | undefined {
  const names = DIALECT_NAMES.filter((name) => has(dialectNamed(name, 'dialect')));
  return names.length === 0 ? undefined : `${what} needs the dialect ${names.join(' or ')}`;
}
