// VIEW and $VIEW. They share one list of keywords, each of which may be cut short while it fits only one.

import { MError } from '../../index.js';
import { unsupported } from '../values/unsupported.js';
import { text, type Value } from '../values/value.js';
import type { Machine } from './machine.js';
import { checkRegion, KEYWORDS, type Keyword } from './view-keywords.js';

export function setView(machine: Machine, keyword: Value, ...values: Value[]): void {
  const [name, row] = lookUp(keyword, (found) => `VIEW "${found}"`);
  if (!row.set) throw new MError('VIEWCMD', name);
  if (row.takes !== 'a region') checkValues(name, row, values);
  else if (values[0] !== undefined && values[0] !== '*') checkRegion(values[0]);
  row.set(machine, ...values);
}

export function queryView(machine: Machine, keyword: Value, ...values: Value[]): Value {
  const [name, row] = lookUp(keyword, (found) => `$VIEW("${found}")`);
  checkValues(name, row, values);
  if (row.takes === 'a region') checkRegion(values[0]!);
  if (!row.get) throw new MError('VIEWFN', name);
  return row.get(machine, ...values);
}

function lookUp(keyword: Value, describe: (name: string) => string): [name: string, row: Keyword] {
  const start = text(keyword).toUpperCase();
  const [name, other] = Object.hasOwn(KEYWORDS, start)
    ? [start]
    : Object.keys(KEYWORDS).filter((one) => one.startsWith(start));
  if (name === undefined || start === '') throw new MError('VIEWNOTFOUND', keyword);
  if (other !== undefined) throw new MError('VIEWAMBIG', keyword);
  const row = KEYWORDS[name]!;
  if (row === 'refused') throw unsupported(describe(name));
  return [name, row];
}

function checkValues(name: string, { takes }: Keyword, values: readonly Value[]): void {
  if (takes !== 'any' && (takes === undefined) !== (values.length === 0)) throw new MError('VIEWARGCNT', name);
}
