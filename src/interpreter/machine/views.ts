// VIEW and $VIEW. They share one list of keywords, each of which may be cut short while it fits only one.

import { isAdded, lacks } from '../../dialect/additions.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import { lacking, unsupported } from '../values/unsupported.js';
import { text, type Value } from '../values/value.js';
import type { Machine } from './machine.js';
import { checkRegion, KEYWORDS, type Keyword } from './view-keywords.js';

export function setView(machine: Machine, keyword: Value, ...values: Value[]): void {
  const [name, row] = lookUp(machine.dialect, keyword, (found) => `VIEW "${found}"`);
  if (!row.set) throw new MError('VIEWCMD', name);
  if (row.takes !== 'a region') checkValues(name, row, values);
  else if (values[0] !== undefined && values[0] !== '*') checkRegion(values[0]);
  row.set(machine, ...values);
}

export function queryView(machine: Machine, keyword: Value, ...values: Value[]): Value {
  const [name, row] = lookUp(machine.dialect, keyword, (found) => `$VIEW("${found}")`);
  checkValues(name, row, values);
  if (row.takes === 'a region') checkRegion(values[0]!);
  if (!row.get) throw new MError('VIEWFN', name);
  return row.get(machine, ...values);
}

/** The keywords that a spelling fits. One that a dialect adds takes no short form away from the others. */
function candidates(dialect: Dialect, keyword: Value): string[] {
  const start = text(keyword).toUpperCase();
  const fitting = Object.hasOwn(KEYWORDS, start)
    ? [start]
    : Object.keys(KEYWORDS).filter((one) => start && one.startsWith(start));
  const common = fitting.filter((one) => !isAdded('addedViewKeywords', one));
  return common.length > 0 ? common : fitting.filter((one) => !lacks(dialect, 'addedViewKeywords', one));
}

function lookUp(dialect: Dialect, keyword: Value, describe: (name: string) => string): [name: string, row: Keyword] {
  const [name, other] = candidates(dialect, keyword);
  if (name === undefined)
    throw lacking(new MError('VIEWNOTFOUND', keyword), describe(text(keyword)), (one) => candidates(one, keyword)[0]);
  if (other !== undefined) throw new MError('VIEWAMBIG', keyword);
  const row = KEYWORDS[name]!;
  if (row === 'refused') throw unsupported(describe(name));
  return [name, row];
}

function checkValues(name: string, { takes }: Keyword, values: readonly Value[]): void {
  if (takes !== 'any' && (takes === undefined) !== (values.length === 0)) throw new MError('VIEWARGCNT', name);
}
