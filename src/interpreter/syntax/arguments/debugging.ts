// The arguments of ZBREAK and ZSTEP.

import { MError } from '../../../index.js';
import type { Cursor } from '../cursor.js';
import { afterColon, entry, expression } from '../expressions.js';
import { speller } from '../spellings.js';
import type { Arguments, Breakpoint } from '../tree.js';

/** entry:action:count, -entry or -* */
export function breakpoint(cursor: Cursor): Breakpoint {
  if (cursor.skip('-')) return { clears: true, entry: cursor.skip('*') ? undefined : entry(cursor) };
  const line = entry(cursor);
  const code = cursor.skip(':') && cursor.next !== ':' ? expression(cursor) : undefined;
  return { clears: false, entry: line, code, count: afterColon(cursor) };
}

const findStep = speller({ INTO: 'I', OUTOF: 'OU', OVER: 'OV' }, (abbreviations) => abbreviations);

export function step(cursor: Cursor): Arguments['ZSTEP'] {
  const keyword = findStep(cursor.letters());
  if (!keyword) throw new MError('INVZSTEP');
  return { keyword, code: afterColon(cursor) };
}
