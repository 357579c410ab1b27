// Runs an operation's steps on the event loop: no thread, and no timer but the one for its deadline.

import { hasPassed, type Steps, type Task, type Wait } from '../devices/steps.js';
import { MError } from '../errors.js';
import { SystemError } from '../os/ffi.js';
import { LoopEpoll } from '../os/loop-epoll.js';
import { LONGEST_WAIT } from '../os/readiness.js';

interface Running {
  readonly steps: Steps<unknown>;
  readonly keepsDescriptors: boolean;
  readonly signal: AbortSignal | undefined;
  readonly settle: (failed: boolean, value: unknown) => void;
}

export class LoopDriver {
  #running: Running | undefined;
  #timer: NodeJS.Timeout | undefined;
  #epoll: LoopEpoll | undefined;
  /** The descriptor in the epoll set. It stays there between waits, so a run of READs costs no system calls here. */
  #watched: Wait | undefined;
  #isWaiting = false;
  #isStepping = false;

  get isBusy(): boolean {
    return this.#running !== undefined;
  }

  /** `keepsDescriptors` promises that the steps close none. */
  drive(running: Running): void {
    this.#running = running;
    running.signal?.addEventListener('abort', this.#onAbort);
    this.#advance(false);
  }

  /** Ends the operation in progress. Its `finally` blocks run, so that it loses nothing and leaves nothing open. */
  cancel(reason: unknown): void {
    if (!this.#running) return;
    this.#stopWaiting();
    this.forgetDescriptor();
    // A hook may abort or dispose from inside the steps, and a generator cannot be ended while it runs.
    if (!this.#isStepping) this.#running.steps.return(undefined);
    this.#settle(true, reason);
  }

  /** Call before any descriptor may be closed. */
  forgetDescriptor(): void {
    if (this.#watched) this.#epoll?.remove(this.#watched.fd);
    this.#watched = undefined;
  }

  close(): void {
    this.#epoll?.close();
    this.#epoll = this.#watched = undefined;
  }

  readonly #onAbort = (): void => this.cancel(this.#running?.signal?.reason);

  readonly #onReadable = (): void => {
    if (this.#isWaiting) this.#advance(true);
    else this.forgetDescriptor();
  };

  #advance(isReady: boolean): void {
    const running = this.#running!;
    this.#stopWaiting();
    if (!running.keepsDescriptors) this.forgetDescriptor();
    let step;
    try {
      step = this.#step(running.steps, isReady);
    } catch (error) {
      if (this.#running === running) this.#settle(true, error);
      return;
    }
    if (this.#running !== running) running.steps.return(undefined);
    else if (step.done) this.#settle(false, step.value);
    else if ('start' in step.value) this.#startTask(step.value);
    else this.#startWaiting(step.value);
  }

  #step(steps: Steps<unknown>, isReady: boolean): IteratorResult<Wait | Task> {
    this.#isStepping = true;
    try {
      return steps.next(isReady);
    } finally {
      this.#isStepping = false;
    }
  }

  #startTask(task: Task): void {
    const running = this.#running;
    task.start().then(
      () => this.#running === running && this.#advance(true),
      (error: unknown) => this.#running === running && this.cancel(error),
    );
  }

  #startWaiting(wait: Wait): void {
    try {
      if (wait.fd >= 0) this.#watchDescriptor(wait);
    } catch (error) {
      return this.cancel(error instanceof SystemError ? new MError('SOCKWAIT').because(error.description) : error);
    }
    if (wait.deadline !== Infinity || wait.fd < 0) this.#setTimer(wait.deadline);
  }

  #watchDescriptor(wait: Wait): void {
    const epoll = (this.#epoll ??= new LoopEpoll(this.#onReadable));
    if (this.#watched?.fd !== wait.fd || this.#watched.events !== wait.events) {
      this.forgetDescriptor();
      epoll.add(wait.fd, wait.events);
      this.#watched = wait;
    }
    epoll.ref();
    this.#isWaiting = true;
  }

  /** Node's timers can fire a little early, and cannot be set far ahead. */
  #setTimer(deadline: number): void {
    const onTime = (): void => (hasPassed(deadline) ? this.#timeOut() : this.#setTimer(deadline));
    this.#timer = setTimeout(onTime, Math.min(Math.ceil(Math.max(deadline - performance.now(), 0)), LONGEST_WAIT));
  }

  /** After a busy turn timers run before I/O does, so the kernel has the last word. */
  #timeOut(): void {
    let isReady = false;
    if (this.#isWaiting) this.#epoll?.forEachReady(() => (isReady = true));
    this.#advance(isReady);
  }

  #stopWaiting(): void {
    if (this.#isWaiting) this.#epoll?.unref();
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#isWaiting = false;
  }

  #settle(failed: boolean, value: unknown): void {
    const { signal, settle } = this.#running!;
    signal?.removeEventListener('abort', this.#onAbort);
    this.#running = undefined;
    settle(failed, value);
  }
}
