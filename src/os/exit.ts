// Ending the process without Node's shutdown.
//
// process.exit() waits for V8's compiler threads, and one of those may be waiting for the main thread to collect garbage.
// On Node 24 that deadlock can take one run in a hundred.

import { orElse } from '../common/or-else.js';
import { writeAll } from '../common/write-all.js';
import { native } from './ffi.js';

const exitNow = native<[status: number], void>('void _exit(int)');

/** Node writes a profile or coverage only in its own shutdown. */
const isMeasured = (): boolean =>
  process.env.NODE_V8_COVERAGE !== undefined || process.execArgv.some((flag) => flag.includes('-prof'));

let mayShutDown = true;

/** For a process that lacks Node's threads, and would wait for them for ever. */
export function forgoShutdown(): void {
  mayShutDown = false;
  process.on('uncaughtException', (error) => {
    orElse(undefined, () => writeAll(2, `${String(error)}\n`));
    exit(1);
  });
}

/** The listeners of 'exit' still run. */
export function exit(status: number): never {
  process.on('exit', () => {
    try {
      if (!(mayShutDown && isMeasured())) exitNow(status);
    } catch {
      // Without koffi, Node's way is the only one.
    }
  });
  process.exit(status);
}
