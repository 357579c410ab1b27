// Settings of V8 that suit an M process. The host owns its process, so it may change them; the library never does.
//
// Most processes serve one connection and end, and V8's optimising compilers would cost them more than all their work.
// So those are off until a process has run long enough to earn them.

import { NODE_VERSION, setFlags, setFlagsAfter } from '../../os/v8.js';

/** Lines and turns of loops, or milliseconds of processor time. A tight loop reaches the first in a few of those. */
const [EARNING_TICKS, EARNING_TIME] = [20_000, 120];

/** By the version of Node. The flags change between versions, so later ones are left alone. */
const OPTIMISERS: Readonly<Record<number, readonly [off: string, on: string]>> = {
  // With no middle tier, V8 takes thousands of messages to warm up. It also stops inlining halfway down a command.
  20: ['--no-turbofan', '--turbofan --interrupt-budget=20000 --max-inlined-bytecode-size-cumulative=1700'],
  22: ['--no-turbofan', '--turbofan'],
  24: ['--no-turbofan --no-maglev', '--turbofan --maglev'],
};
/** What a process compiles stays alive, so to collect a small young heap again and again is wasted. */
const QUICK_GROWTH = '--semi-space-growth-factor=8';
const OWN_CHOICE = /jitless|lite.mode|turbofan|maglev|-opt\b/;

/** The flags that turn the optimisers on, for as long as they are to come. */
let pending: string | undefined;
let ticks = 0;

/** A process that only rehearses earns nothing. */
export function tuneEngine(mayEarn: boolean): void {
  const [off, on] = OPTIMISERS[NODE_VERSION] ?? [];
  if (on === undefined || OWN_CHOICE.test(`${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`)) return;
  setFlags(`${off} ${QUICK_GROWTH}`);
  if (!mayEarn) return;
  try {
    setFlagsAfter(EARNING_TIME, (pending = on));
  } catch {
    setFlags(on); // Or else one long command would stay slow to its end.
  }
}

export function countTicks(count: number): void {
  if (pending === undefined || (ticks += count) < EARNING_TICKS) return;
  setFlags(pending);
  pending = undefined;
}
