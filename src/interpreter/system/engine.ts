// Settings of V8 that suit an M process. The host owns its process, so it may change them; the library never does.
//
// Most processes serve one connection and end, and V8's optimising compilers would cost them more than all their work.
// So those are off until a process has run long enough to earn them.

import { NODE_VERSION, setFlags, setFlagsAfter } from '../../os/v8.js';

/** Lines and turns of loops, or milliseconds of processor time. A tight loop reaches the first in a few of those. */
const [EARNING_TICKS, EARNING_TIME] = [20_000, 120];

/** By the version of Node. The flags change between versions, so later ones are left alone. */
const FLAGS = {
  // With no middle tier, V8 takes thousands of messages to warm up. It also stops inlining halfway down a command.
  20: { off: '--no-turbofan', on: '--turbofan --interrupt-budget=20000 --max-inlined-bytecode-size-cumulative=1700' },
  22: { off: '--no-turbofan', on: '--turbofan' },
  24: { off: '--no-turbofan --no-maglev', on: '--turbofan --maglev' },
}[NODE_VERSION];
/** What a process compiles stays alive, so to collect a small young heap again and again is wasted. */
const QUICK_GROWTH = '--semi-space-growth-factor=8';
const OWN_CHOICE = /jitless|lite.mode|turbofan|maglev|-opt\b/;

let state: 'untouched' | 'held' | 'offered' | 'settled' = 'untouched';
let ticks = 0;

/** Turns them off. */
export function holdOptimisers(): void {
  if (state !== 'untouched') return;
  state = FLAGS && !OWN_CHOICE.test(`${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`) ? 'held' : 'settled';
  if (state === 'held') setFlags(`${FLAGS!.off} ${QUICK_GROWTH}`);
}

/** Lets them be earned from now on. */
export function offerOptimisers(): void {
  holdOptimisers();
  if (state !== 'held') return;
  state = 'offered';
  try {
    setFlagsAfter(EARNING_TIME, FLAGS!.on);
  } catch {
    countTicks(EARNING_TICKS); // Without the timer, one long command would stay slow to its end.
  }
}

export function countTicks(count: number): void {
  if (state !== 'offered' || (ticks += count) < EARNING_TICKS) return;
  setFlags(FLAGS!.on);
  state = 'settled';
}
