// What the host does for a sandbox of zsocket/testing, which asks for it in the environment. A real host can do the
// first two only through $ZINTERRUPT and $ETRAP, which a program may replace.

import type { RuntimeOptions } from '../../index.js';
import { Halt } from './jumps.js';
import type { Machine } from './machine.js';
import { append } from './report.js';
import { traceLine } from './trace.js';

/** It answers a test's questions, and is not the user's. */
export const SANDBOX_ROUTINE = '%zsocket';

export class SandboxHooks {
  /** The code that SIGURG runs, as an interrupt. */
  readonly answer = process.env.ZSOCKET_ON_SIGURG;
  /** Adds each device operation to a file. */
  readonly trace: RuntimeOptions['trace'];
  readonly #machine: Machine;
  #onError = process.env.ZSOCKET_ON_ERROR;

  constructor(machine: Machine) {
    this.#machine = machine;
    const path = process.env.ZSOCKET_TRACE;
    if (!path) return;
    this.trace = (event) => {
      const { routine, code, place } = machine.stack.top;
      if (routine.name !== SANDBOX_ROUTINE || code) append(path, `${process.pid} ${place} ${traceLine(event)}`);
    };
  }

  /** Runs the code for an error that is about to end the process. */
  recordError(): void {
    const code = this.#onError;
    this.#onError = undefined;
    try {
      if (code) this.#machine.stack.execute(code);
    } catch (thrown) {
      // The process ends with the status of its own error.
      if (!(thrown instanceof Halt)) throw thrown;
    }
  }
}
