// The clock, and $ZDATE.

import { MError } from '../../index.js';
import type { Machine } from '../process/machine.js';
import { integer, text, type Value } from '../values/value.js';
import { takes, type FunctionRow } from './arguments.js';

const SECONDS_PER_DAY = 86_400;
/** The $HOROLOG of 1 January 1970. */
const UNIX_EPOCH_DAY = 47_117;
const [FIRST_DAY, LAST_DAY] = [-365, 364_570_088];
const DAYS_PER_400_YEARS = 146_097;
const MONTHS = 'JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC';
const WEEKDAYS = 'SUN,MON,TUE,WED,THU,FRI,SAT';

export const dateFunctions = (): FunctionRow[] => [['ZD ZDATE', takes(1, 4, formatDate)]];

/** $ZUT. The fine clock does not follow changes to the system's, so it counts only while the two agree. */
export function microseconds(): number {
  const [coarse, fine] = [Date.now(), performance.timeOrigin + performance.now()];
  return Math.floor((Math.abs(fine - coarse) < 2 ? fine : coarse) * 1000);
}

/** The pieces of $ZHOROLOG: day, second, microsecond, and seconds west of Greenwich. */
export function horolog(): number[] {
  const now = microseconds();
  const offset = new Date(now / 1000).getTimezoneOffset() * 60;
  const local = Math.floor(now / 1e6) - offset;
  return [Math.floor(local / SECONDS_PER_DAY) + UNIX_EPOCH_DAY, local % SECONDS_PER_DAY, now % 1e6, offset];
}

export function formatDate(
  { settings }: Pick<Machine, 'settings'>,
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
  const usual = integer(settings.get('ZDATEFORM') ?? 0) && year >= 2000 ? 'MM/DD/YEAR' : 'MM/DD/YY';
  return (text(format) || usual).replace(/YEAR|Y{2,6}|MON|MM|DAY|DD|24|12|60|SS|AM|[^-+.,/:; *]/g, (token) => {
    if (token.length === 1) throw new MError('ZDATEFMT');
    return fields[token] ?? digits(year, token.length);
  });
}
