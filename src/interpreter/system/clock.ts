import { SECONDS_PER_DAY, UNIX_EPOCH_DAY } from '../values/dates.js';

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
