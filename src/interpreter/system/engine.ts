// Settings of V8 that suit an M process. The host owns its process, so it may change them; the library never does.
//
// Most processes serve one connection and end, and V8's optimising compilers would cost them more than all their work.
// So those are off until a process has run long enough to earn them.

import { NODE_VERSION, setFlags } from '../../os/v8.js';

/** Lines and turns of loops, or microseconds of processor time. A tight loop reaches the first in a few milliseconds. */
const [EARNING_TICKS, EARNING_TIME] = [30_000, 150_000];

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

export class Engine {
  /** Undefined once they are on. */
  #on: string | undefined;
  #ticks = 0;

  constructor() {
    const flags = OPTIMISERS[NODE_VERSION];
    if (!flags || OWN_CHOICE.test(`${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`)) return;
    setFlags(`${flags[0]} ${QUICK_GROWTH}`);
    this.#on = flags[1];
  }

  get isOptimising(): boolean {
    return this.#on === undefined;
  }

  /** Counts work that has been done. */
  count(ticks: number): void {
    if (this.#on === undefined) return;
    const { user, system } = process.cpuUsage();
    if ((this.#ticks += ticks) < EARNING_TICKS && user + system < EARNING_TIME) return;
    setFlags(this.#on);
    this.#on = undefined;
  }
}
