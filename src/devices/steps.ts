// An operation is written once, as a generator that yields whenever it would block.
// One driver answers by blocking and the other on the event loop.

import { POLLIN, POLLOUT } from '../os/constants.js';

/** Resume when `fd` is ready, or at the deadline. The answer is true if it is ready. */
export interface Wait {
  /** -1 to wait for the deadline alone. */
  readonly fd: number;
  readonly events: number;
  /** On the clock of `performance.now()`; Infinity for none. */
  readonly deadline: number;
}

/** Work with no descriptor to wait on, in both its forms. */
export interface Task {
  block(): void;
  start(): Promise<void>;
}

export type Steps<Result> = Generator<Wait | Task, Result, boolean>;

/** An operation that need not wait returns its result directly, and no generator is made. */
export type Outcome<Result> = Result | Steps<Result>;

export function isSteps<Result>(outcome: Outcome<Result>): outcome is Steps<Result> {
  return typeof outcome === 'object' && outcome !== null && 'next' in outcome;
}

export function* stepsOf<Result>(outcome: Outcome<Result>): Steps<Result> {
  return isSteps(outcome) ? yield* outcome : outcome;
}

/** The deadline of a timeout in seconds. */
export function deadlineAfter(timeout: number | undefined): number {
  return timeout === undefined ? Infinity : performance.now() + Math.max(timeout, 0) * 1000;
}

/** GT.M counts a timeout in whole milliseconds, so a shorter one is 0. */
export const isInstant = (timeout: number | undefined): boolean => timeout !== undefined && timeout < 0.001;
export const isNegative = (timeout: number | undefined): boolean => timeout !== undefined && timeout <= -0.001;

export function hasPassed(deadline: number): boolean {
  return deadline !== Infinity && performance.now() >= deadline;
}

export const readable = (fd: number, deadline = Infinity): Wait => ({ fd, events: POLLIN, deadline });
export const writable = (fd: number, deadline = Infinity): Wait => ({ fd, events: POLLOUT, deadline });
export const until = (deadline: number): Wait => ({ fd: -1, events: 0, deadline });
