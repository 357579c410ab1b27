// Settings of V8 that suit an M process. The host owns its process, so it may change them; the library never does.
//
// Most processes serve one connection and end, and V8's optimising compilers would cost them more than all their work.
// So those are off until a process has earned them by its processor time. Before that they are lent to each long loop,
// and taken back when the process comes to a line that it has not run before.

import { NODE_VERSION, setFlags, setFlagsAfter } from '../../os/v8.js';

/** In milliseconds. */
const EARNING_TIME = 150;

/** By the version of Node. The flags change between versions, so later ones are left alone. */
const FLAGS = {
  // With no middle tier, V8 takes thousands of messages to warm up. It also stops inlining halfway down a command.
  20: { off: '--no-turbofan --interrupt-budget=20000 --max-inlined-bytecode-size-cumulative=1700', on: '--turbofan' },
  22: { off: '--no-turbofan', on: '--turbofan' },
  // A function that is passed over waits for the upper tier's count of calls, so that is lowered meanwhile.
  24: {
    off: '--no-turbofan --no-maglev --invocation-count-for-turbofan=400',
    on: '--turbofan --maglev --invocation-count-for-turbofan=3000',
  },
}[NODE_VERSION];
/** What a process compiles stays alive, so to collect a small young heap again and again is wasted. */
const QUICK_GROWTH = '--semi-space-growth-factor=4';
/** Flags by which the user has chosen. */
const OWN_CHOICE = /--(?:no.?)?(?:jitless|lite.mode|turbofan|maglev|opt)(?:\s|$)/;

let state: 'untouched' | 'held' | 'offered' | 'lent' | 'settled' = 'untouched';
let earnedAt = 0;

function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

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
  // A little before the timer, whose work must not be undone.
  [state, earnedAt] = ['offered', processorTime() + EARNING_TIME * 0.9];
  try {
    setFlagsAfter(EARNING_TIME, FLAGS!.on);
  } catch {
    // Without the timer, one long command would stay slow to its end.
    setFlags(FLAGS!.on);
    state = 'settled';
  }
}

export const areOptimisersOff = (): boolean => state === 'offered';

/** Call after each few hundred lines and turns of loops. */
export function lendOptimisers(): void {
  if (state !== 'offered') return;
  setFlags(FLAGS!.on);
  state = 'lent';
}

/** Call when a line runs for the first time. */
export function recallOptimisers(): void {
  if (state !== 'lent') return;
  state = processorTime() < earnedAt ? 'offered' : 'settled';
  if (state === 'offered') setFlags(FLAGS!.off);
}
