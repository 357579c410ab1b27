// The children of this process. Each is reaped when SIGCHLD says that it has ended, so none stays a zombie.

import { basename } from 'node:path';
import { readVariable } from '../../os/environment.js';
import { SystemError } from '../../os/ffi.js';
import { ignoringCtrlC, nap, reap, spawn, type Ending, type Program } from '../../os/processes.js';
import { systemError } from './system-error.js';

/** A shell's status for a command that it cannot run. */
const NOT_RUN = 127;
/** In milliseconds. */
const [SHORTEST_NAP, LONGEST_NAP] = [0.25, 10];

const running = new Map<number, Child>();

export class Child {
  readonly pid: number;
  /** Undefined while it runs. */
  ending: Ending | undefined;

  constructor(program: Program) {
    this.pid = spawn(program);
    running.set(this.pid, this);
  }

  /** Undefined if it still runs after that many seconds. */
  wait(seconds = Infinity): Ending | undefined {
    if (seconds === Infinity) while (!this.ending && reapOne(true));
    const deadline = performance.now() + seconds * 1000;
    // SIGCHLD cuts a nap short, unless it comes just before it.
    for (let length = SHORTEST_NAP; ; length = Math.min(length * 2, LONGEST_NAP)) {
      reapChildren();
      if (this.ending || seconds === Infinity || performance.now() >= deadline) return this.ending;
      nap(length);
    }
  }

  kill(): void {
    // Until it is reaped, its id cannot pass to another process.
    if (!this.ending) process.kill(this.pid, 'SIGKILL');
    this.wait();
  }
}

function reapOne(waits: boolean): boolean {
  const reaped = reap(waits);
  if (!reaped) return false;
  const [pid, ending] = reaped;
  // The first process of a container is also given orphans.
  const child = running.get(pid);
  if (child) child.ending = ending;
  running.delete(pid);
  return true;
}

export function reapChildren(): void {
  while (reapOne(false));
}

export const userShell = (): string => readVariable('SHELL') || '/bin/sh';

export function startShell(shell: string, command: string, descriptors: readonly number[]): Child {
  return new Child({ file: shell, words: [basename(shell), '-c', command], descriptors });
}

/** Runs a command on this process's streams, or with none a shell. Returns its exit status, or else its signal. */
export function runCommand(command: string, { shell = userShell(), ownsCtrlC = false } = {}): number {
  try {
    const words = command === '' ? [shell] : [shell, '-c', command];
    const child = new Child({ file: shell, words, descriptors: [0, 1, 2] });
    const ending = ownsCtrlC ? ignoringCtrlC(() => child.wait()) : child.wait();
    return ending ? ending.signal || ending.status : NOT_RUN;
  } catch (error) {
    if (error instanceof SystemError && ['ENOENT', 'EACCES'].includes(error.code)) return NOT_RUN;
    throw systemError(error);
  }
}
