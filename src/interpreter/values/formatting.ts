// $JUSTIFY and $FNUMBER.

import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import type { Characters } from './characters.js';
import * as decimal from './decimal.js';
import * as short from './short.js';
import { lacking } from './unsupported.js';
import { checkLength, integer, limited, numeric, text, toDecimal, type Value } from './value.js';

function rounded(value: Value, places: number): string {
  if (places < 0) throw new MError('JUSTFRACT');
  checkLength(places);
  const number = numeric(value);
  return (
    (typeof number === 'number' && short.formatFixed(number, places)) ||
    limited(decimal.formatFixed(toDecimal(number), places))
  );
}

/** +$JUSTIFY(value,0,places), which is how M rounds. */
export function round(value: Value, places: number): Value {
  const number = numeric(value);
  const result = typeof number === 'number' && places >= 0 ? short.round(number, places) : NaN;
  return Number.isNaN(result) ? numeric(rounded(number, places)) : short.untagged(result);
}

export function justify(characters: Characters, value: Value, width: Value, places?: Value): string {
  const string = places === undefined ? text(value) : rounded(value, integer(places));
  checkLength(integer(width));
  const padding = integer(width) - characters.count(string);
  return padding > 0 ? limited(' '.repeat(padding) + string) : string;
}

export function formatNumber(
  { groupsWithDots }: Dialect,
  number: Value,
  given: string,
  places: Value | undefined,
): string {
  const has = (code: string): boolean => given.toUpperCase().includes(code);
  const signed = places === undefined ? text(numeric(number)) : rounded(number, integer(places));
  const [illegal] = (groupsWithDots ? /[^-+,.PT]/i : /[^-+,PT]/i).exec(given) ?? [];
  if (illegal)
    throw lacking(
      new MError('FNUMARG', given, illegal),
      'the code "."',
      (other) => illegal === '.' && other.groupsWithDots,
    );
  if ((has('P') && /[-+T]/i.test(given)) || (has('.') && has(','))) throw new MError('FNARGINC', given);
  const isNegative = signed.startsWith('-');
  const mark = has('.') ? '.' : has(',') ? ',' : '';
  const group = (whole: string): string => (mark ? whole.replace(/\B(?=(?:\d{3})+$)/g, mark) : whole);
  const unsigned = signed.replace('-', '');
  const digits = (mark === '.' ? unsigned.replace('.', ',') : unsigned).replace(/^\d+/, group);
  if (has('P')) return isNegative ? `(${digits})` : ` ${digits} `;
  const sign = isNegative ? (has('-') ? '' : '-') : has('+') && /[1-9]/.test(digits) ? '+' : '';
  return has('T') ? digits + (sign || ' ') : sign + digits;
}
