// What happens when JavaScript's stack is full.

/** Calls of the simplest kind, which together take about 100 kB. */
const HANDLER_ROOM = 1500;

export const isStackOverflow = (thrown: unknown): boolean =>
  thrown instanceof RangeError && thrown.message.includes('call stack');

/** Throws as V8 does when its stack is full, unless there is room left to run an error handler. */
export function requireRoom(calls = HANDLER_ROOM): void {
  if (calls > 0) requireRoom(calls - 1);
}
