// Settings of V8 that suit an M process. The host owns its process, so it may change them; the library never does.

import { builtin } from '../../common/builtin.js';

/**
 * Without its middle tier of compiler, which came with Node 22, V8 takes thousands of messages to warm up. It also
 * stops inlining halfway down a command's closures. The flags change between versions, so later ones are left alone.
 */
export function tuneEngine(): void {
  if (!process.versions.node.startsWith('20.')) return;
  builtin('node:v8').setFlagsFromString('--interrupt-budget=20000 --max-inlined-bytecode-size-cumulative=1700');
}

/** Calls of the simplest kind, which together take about 100 kB. */
const HANDLER_ROOM = 1500;

export const isStackOverflow = (thrown: unknown): boolean =>
  thrown instanceof RangeError && thrown.message.includes('call stack');

/** Throws as V8 does when its stack is full, unless there is room left to run an error handler. */
export function requireRoom(calls = HANDLER_ROOM): void {
  if (calls > 0) requireRoom(calls - 1);
}
