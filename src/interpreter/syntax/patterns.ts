// The right side of the ? operator.

import { MError } from '../../index.js';
import { PATTERN_CODES, type Pattern, type PatternAtom } from '../values/pattern.js';
import { isDigit, type Cursor } from './cursor.js';

export function pattern(cursor: Cursor): Pattern {
  const atoms = [atom(cursor)];
  while (isDigit(cursor.code) || cursor.next === '.') atoms.push(atom(cursor));
  // GT.M joins neighbours that have no upper bound, so those may not count.
  if (atoms.length > cursor.dialect.longestPattern)
    checkCount(
      cursor,
      atoms.filter(({ most }) => most < Infinity),
      'parts',
    );
  return atoms;
}

function checkCount({ dialect: { longestPattern } }: Cursor, items: readonly unknown[], what: string): void {
  if (items.length > longestPattern)
    throw new MError('PATMAXLEN').withHint(`it has more than ${longestPattern} ${what}`);
}

function atom(cursor: Cursor): PatternAtom {
  const count = cursor.match(/\d*\.\d*|\d+/y);
  if (count === undefined) throw new MError('PATCODE');
  const [low = '', high = low] = count.split('.');
  const least = Number(low);
  const most = high === '' ? Infinity : Number(high);
  if (most < least) throw new MError('PATUPPERLIM');
  if (cursor.next === '"') return { kind: 'string', least, most, text: cursor.string() };
  if (!cursor.skip('(')) return { kind: 'class', least, most, codes: codes(cursor) };
  const choices = cursor.nested(() => cursor.list(pattern));
  checkCount(cursor, choices, 'alternatives');
  cursor.expect(')', 'PATCODE');
  return { kind: 'choice', least, most, choices };
}

function codes(cursor: Cursor): string {
  const letters = cursor.letters().toUpperCase();
  if (letters === '' || /[YZ]/.test(letters)) throw new MError('PATCLASS');
  for (const code of letters) if (!PATTERN_CODES.includes(code)) throw new MError('PATNOTFOUND', code);
  return letters;
}
