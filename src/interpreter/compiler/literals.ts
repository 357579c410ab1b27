import { MError } from '../../index.js';
import { numeric, type Value } from '../values/value.js';
import type { Source } from './source.js';

export function stringLiteral(source: Source): string {
  const quoted = source.match(/(?:"[^"]*")+/y);
  if (quoted === undefined) throw new MError('SPOREOL').withHint('the string has no closing quote');
  return interned(quoted.slice(1, -1).replaceAll('""', '"'));
}

export function numberLiteral(source: Source): Value | undefined {
  const digits = source.match(/(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?/y);
  return digits === undefined ? undefined : numeric(digits);
}

/** V8 keeps one copy of each property name, and compares those by address: a literal is often a key of some Map. */
function interned(text: string): string {
  return Object.keys({ [text]: 0 })[0]!;
}
