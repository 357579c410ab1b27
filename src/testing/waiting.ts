// Waits that always end. They use neither the global timers nor the global clocks, which a test may have faked.

import { setTimeout as sleep } from 'node:timers/promises';
import { wrongType } from '../runtime/arguments.js';
import { checkNames } from './checks.js';

export interface Limits {
  /** Seconds after which the promise rejects. */
  readonly timeout?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

export const DEFAULT_TIMEOUT = 30;
const LONGEST_PAUSE = 20;

/** In seconds. */
export const now = (): number => process.uptime();

export function checkTimeout(timeout: unknown): number {
  if (typeof timeout !== 'number' || !(timeout >= 0)) throw wrongType('timeout', 'a number of seconds', timeout);
  return timeout;
}

/** Throws its reason if it is aborted. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined) return;
  if (typeof signal?.throwIfAborted !== 'function') throw wrongType('signal', 'an AbortSignal', signal);
  signal.throwIfAborted();
}

/** The waits that are between two looks. */
const pausing = new Set<Deadline>();

/** Makes every wait look again now, as when a process has ended. For what has no event, they look by the clock. */
export function announce(): void {
  for (const deadline of pausing) deadline.wake();
}

/** One time limit, which several waits in a row may share. */
export class Deadline {
  readonly seconds: number;
  readonly #end: number;
  readonly #signal: AbortSignal | undefined;
  /** Ends the present pause, for a waiter that knows when there is news. */
  wake = (): void => {};

  constructor(limits: Limits, usualTimeout: number) {
    checkNames(limits, ['timeout', 'signal']);
    const { timeout, signal } = limits;
    this.seconds = checkTimeout(timeout ?? usualTimeout);
    checkSignal(signal);
    this.#end = now() + this.seconds;
    this.#signal = signal;
  }

  /** Looks until `look` gives something. Undefined if the time runs out first. */
  async until<Found>(look: () => Found | undefined | Promise<Found | undefined>): Promise<Found | undefined> {
    for (let turn = 0; ; turn++) {
      this.#signal?.throwIfAborted();
      const looking = look();
      const found = looking instanceof Promise ? await looking : looking;
      if (found !== undefined || now() >= this.#end) return found;
      pausing.add(this);
      await new Promise<void>((wake) => void sleep(Math.min(1 + turn / 4, LONGEST_PAUSE)).then((this.wake = wake)));
      pausing.delete(this);
    }
  }

  /** Whether the promise settles in time. */
  async allows(promise: Promise<unknown>): Promise<boolean> {
    let isSettled: true | undefined;
    const settle = (): void => {
      isSettled = true;
      this.wake();
    };
    promise.then(settle, settle);
    return (await this.until(() => isSettled)) ?? false;
  }
}

/** Runs tasks one at a time, in the order in which they were given. */
export class Queue {
  #last = Promise.resolve();
  #length = 0;

  /** `awaitTurn` may throw, to give up waiting. It awaits the task, so that an error's stack leads back to the test. */
  async run<Result>(task: () => Promise<Result>, awaitTurn = (turn: Promise<void>) => turn): Promise<Result> {
    const turn = this.#last;
    let done!: () => void;
    const mine = new Promise<void>((resolve) => (done = resolve));
    this.#last = turn.then(() => mine);
    try {
      if (this.#length++ > 0) await awaitTurn(turn);
      return await task();
    } finally {
      this.#length--;
      done();
    }
  }
}
