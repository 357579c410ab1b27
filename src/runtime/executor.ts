// Runs one operation at a time, under either driver, and passes its outcome by the host's hooks.

import { isSteps, type Outcome } from '../devices/steps.js';
import { checkOptions, wrongType } from './arguments.js';
import { BlockingDriver } from './blocking-driver.js';
import { closeAll } from './lifecycle.js';
import { LoopDriver } from './loop-driver.js';
import { Operations } from './operations.js';
import { traceOperations } from './trace.js';
import type { Abortable, RuntimeOptions } from './types.js';

export class Executor {
  readonly operations: Operations;
  readonly #blocking: BlockingDriver;
  readonly #loop = new LoopDriver();
  #isDisposed = false;

  constructor(options: RuntimeOptions) {
    this.operations = new Operations(options);
    this.#blocking = new BlockingDriver(this.operations, options.interrupts);
    if (options.trace) traceOperations(this.operations, options.trace);
  }

  /** Starts an operation that closes no descriptor. */
  begin(): Operations {
    if (this.#isDisposed) throw new Error('This Runtime has been disposed');
    if (this.#loop.isBusy) throw new Error('This Runtime is busy: like an M process, it runs one operation at a time');
    this.operations.subject = undefined;
    return this.operations;
  }

  /** Starts an operation that may close descriptors. */
  beginChange(): Operations {
    const operations = this.begin();
    this.#loop.forgetDescriptor();
    return operations;
  }

  block<Result>(outcome: Outcome<Result>): Result {
    return isSteps(outcome) ? this.#blocking.drive(outcome) : outcome;
  }

  runBlocking<Result>(start: (operations: Operations) => Outcome<Result>): Result {
    const operations = this.beginChange();
    try {
      return this.block(start(operations));
    } catch (error) {
      throw operations.failed(error);
    }
  }

  runOnLoop<Result>(
    options: Abortable,
    descriptors: 'kept' | 'changed',
    start: (operations: Operations) => Outcome<Result>,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { signal } = checkOptions(options);
      if (signal !== undefined && !(signal instanceof AbortSignal)) throw wrongType('signal', 'an AbortSignal', signal);
      signal?.throwIfAborted();
      const operations = descriptors === 'kept' ? this.begin() : this.beginChange();
      let outcome;
      try {
        outcome = start(operations);
      } catch (error) {
        throw operations.failed(error);
      }
      if (!isSteps(outcome)) return resolve(outcome);
      const settle = (failed: boolean, value: unknown): void => {
        try {
          if (failed) throw operations.failed(value);
          resolve(value as Result);
        } catch (error) {
          // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a signal's reason can be anything
          reject(error);
        }
      };
      this.#loop.drive({ steps: outcome, keepsDescriptors: descriptors === 'kept', signal, settle });
    });
  }

  dispose(): void {
    if (this.#isDisposed) return;
    this.#isDisposed = true;
    this.#loop.cancel(new Error('The Runtime was disposed during this operation'));
    this.#loop.close();
    closeAll(this.operations);
  }
}
