// What the host does for a sandbox of zsocket/testing, which asks for it in the environment. A real host can do the
// first two only through $ZINTERRUPT and $ETRAP, which a program may replace.

import type { RuntimeOptions, TraceEvent } from '../../index.js';
import { Halt } from './jumps.js';
import type { Machine } from './machine.js';
import { append } from './report.js';
import { traceLine } from './trace.js';

/** It answers a test's questions, and is not the user's. */
export const SANDBOX_ROUTINE = '%zsocket';

/** Those that a program most often takes for granted, though without IOERROR="TRAP" they fail in silence. */
const QUIET_COMMANDS: Partial<Record<TraceEvent['operation'], string>> = { open: 'OPEN', tls: 'WRITE /TLS' };

export class SandboxHooks {
  /** The code that SIGURG runs, as an interrupt. */
  readonly answer = process.env.ZSOCKET_ON_SIGURG;
  /** Adds the failures that raise no error to one file, and if that is asked for, each device operation to another. */
  readonly trace: RuntimeOptions['trace'];
  readonly #machine: Machine;
  #onError = process.env.ZSOCKET_ON_ERROR;

  constructor(machine: Machine) {
    this.#machine = machine;
    const { ZSOCKET_TRACE: traceFile, ZSOCKET_FAILURES: failureFile } = process.env;
    if (!traceFile && !failureFile) return;
    this.trace = (event) => {
      const { top } = machine.stack;
      if (top.routine.name === SANDBOX_ROUTINE && !top.code) return;
      if (traceFile) append(traceFile, `${process.pid} ${top.place} ${traceLine(event)}`);
      const command = QUIET_COMMANDS[event.operation];
      if (!failureFile || !command || event.error || !event.device.startsWith('1,')) return;
      append(failureFile, `${command} in process ${process.pid} at ${top.place}: $DEVICE="${event.device}"`);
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
