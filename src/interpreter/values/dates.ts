// $ZDATE.

import { MError } from '../../index.js';
import { integer, text, type Value } from './value.js';

export const SECONDS_PER_DAY = 86_400;
/** The $HOROLOG of 1 January 1970. */
export const UNIX_EPOCH_DAY = 47_117;
const [FIRST_DAY, LAST_DAY] = [-365, 364_570_088];
const DAYS_PER_400_YEARS = 146_097;
const MAX_FORMAT_LENGTH = 63;
const MONTHS = 'JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC';
const WEEKDAYS = 'SUN,MON,TUE,WED,THU,FRI,SAT';

/** `dateForm` is $ZDATEFORM. */
export function formatDate(
  dateForm: Value,
  moment: Value,
  format: Value = '',
  months: Value = '',
  weekdays: Value = '',
): string {
  const [day = 0, second = 0] = text(moment).split(',').map(integer);
  if (day < FIRST_DAY || day > LAST_DAY) throw new MError('ZDATEBADDATE', text(moment).split(',')[0]!);
  if (second < 0 || second >= SECONDS_PER_DAY) throw new MError('ZDATEBADTIME', text(moment).split(',')[1]!);
  // The calendar repeats, which keeps far dates within a Date's range.
  const cycles = Math.floor(day / DAYS_PER_400_YEARS);
  const date = new Date(((day - cycles * DAYS_PER_400_YEARS - UNIX_EPOCH_DAY) * SECONDS_PER_DAY + second) * 1000);
  const [year, hour] = [date.getUTCFullYear() + cycles * 400, date.getUTCHours()];
  const digits = (number: number, count = 2): string => String(number).padStart(count, '0').slice(-count);
  const fields: Record<string, string> = {
    YEAR: digits(year, 4),
    MON: text(months || MONTHS).split(',')[date.getUTCMonth()] ?? '',
    MM: digits(date.getUTCMonth() + 1),
    DAY: text(weekdays || WEEKDAYS).split(',')[date.getUTCDay()] ?? '',
    DD: digits(date.getUTCDate()),
    24: digits(hour),
    12: digits(hour % 12 || 12),
    60: digits(date.getUTCMinutes()),
    SS: digits(date.getUTCSeconds()),
    AM: hour < 12 ? 'AM' : 'PM',
  };
  const showsCentury = integer(dateForm) === 1 ? year >= 2000 : integer(dateForm) !== 0;
  const usual = showsCentury ? 'MM/DD/YEAR' : 'MM/DD/YY';
  const layout = text(format).replace(/^1?$/, usual).replace(/^2$/, 'DD-MON-YY');
  if (layout.length > MAX_FORMAT_LENGTH) throw new MError('ZDATEFMT');
  return layout.replace(/YEAR|Y{2,6}|MON|MM|DAY|DD|24|12|60|SS|AM|[^-+.,/:; *]/g, (token) => {
    if (token.length === 1) throw new MError('ZDATEFMT');
    return fields[token] ?? digits(year, token.length);
  });
}
