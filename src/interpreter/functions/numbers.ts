// $JUSTIFY, $FNUMBER and $RANDOM.

import { MError } from '../../index.js';
import type { Characters } from '../values/characters.js';
import { formatFixed } from '../values/decimal.js';
import { checkLength, integer, limited, numeric, text, toDecimal, type Value } from '../values/value.js';
import { takes, twins, type FunctionRow } from './arguments.js';

export const numberFunctions = (): FunctionRow[] => [
  ...twins(['J JUSTIFY', 'ZJ ZJUSTIFY'], 2, 3, justify),
  ['FN FNUMBER', takes(2, 3, (_, number, codes, places?: Value) => formatNumber(number, text(codes), places))],
  ['R RANDOM', takes(1, 1, (_, range) => random(integer(range)))],
];

function rounded(number: Value, places: Value): string {
  if (integer(places) < 0) throw new MError('JUSTFRACT');
  checkLength(integer(places));
  return formatFixed(toDecimal(number), integer(places));
}

function justify(characters: Characters, value: Value, width: Value, places?: Value): string {
  const string = places === undefined ? text(value) : rounded(value, places);
  checkLength(integer(width));
  return limited(' '.repeat(Math.max(integer(width) - characters.split(string).length, 0)) + string);
}

function formatNumber(number: Value, given: string, places: Value | undefined): string {
  const has = (code: string): boolean => given.toUpperCase().includes(code);
  const illegal = /[^-+,PT]/i.exec(given);
  if (illegal) throw new MError('FNUMARG', given, illegal[0]);
  if (has('P') && /[-+T]/i.test(given)) throw new MError('FNARGINC', given);
  const signed = places === undefined ? text(numeric(number)) : rounded(number, places);
  const isNegative = signed.startsWith('-');
  const group = (whole: string): string => (has(',') ? whole.replace(/\B(?=(?:\d{3})+$)/g, ',') : whole);
  const digits = signed.replace('-', '').replace(/^\d+/, group);
  if (has('P')) return isNegative ? `(${digits})` : ` ${digits} `;
  const sign = isNegative ? (has('-') ? '' : '-') : has('+') && /[1-9]/.test(digits) ? '+' : '';
  return has('T') ? digits + (sign || ' ') : sign + digits;
}

function random(range: number): number {
  if (range < 1) throw new MError('RANDARGNEG');
  return Math.floor(Math.random() * Math.min(range, 0x7fffffff));
}
