// Which process an id stands for, whether it lives, and its signals.

import { constants } from 'node:os';
import { orElse } from '../common/or-else.js';
import { procFile, procNumbers } from '../os/procfs.js';

export interface ProcessId {
  readonly pid: number;
  /** In ticks since boot. It tells a process from an earlier one with the same pid. */
  readonly started: number;
}

export interface ProcessStatus extends ProcessId {
  readonly parent: number;
  readonly isAsleep: boolean;
  /** It is still a copy of its parent, and has not begun a program of its own. */
  readonly isFork: boolean;
}

const PF_FORKNOEXEC = 0x40;

export function statusOf(pid: number): ProcessStatus | undefined {
  const stat = procFile(`${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  // A zombie holds its descriptors until its last thread has gone.
  const hasEnded = stat === '' || (fields[0] === 'Z' && fields[17] === '1');
  if (hasEnded) return undefined;
  const [isAsleep, isFork] = [fields[0] === 'S', (Number(fields[6]) & PF_FORKNOEXEC) !== 0];
  return { pid, parent: Number(fields[1]), started: Number(fields[19]), isAsleep, isFork };
}

/** Far fewer than any system has ids. */
const FEW_PROCESSES = 2000;
const lastId = (): number => Number(procFile('loadavg').split(' ').at(-1));
const processesMade = (): number => Number(/^processes (\d+)/m.exec(procFile('stat'))?.[1]);

/**
 * Gives a function that lists the ids of all processes that start from now on, and perhaps of older ones. Ids rise until
 * they wrap around, so it can mostly spare the caller a look at each process of the machine.
 */
export function newProcesses(): () => number[] {
  const [made, first] = [processesMade(), lastId()];
  return () => {
    const all = procNumbers('');
    const hasOnlyRisen = lastId() > first && processesMade() - made < FEW_PROCESSES;
    return hasOnlyRisen ? all.filter((pid) => pid > first) : all;
  };
}

export const isAlive = ({ pid, started }: ProcessId): boolean => statusOf(pid)?.started === started;

/** Empty for a child on its way to a program, which until then shows its parent's command line and signal handlers. */
export function ownCommandLine(pid: number): string {
  const status = statusOf(pid);
  const inherited = status?.isFork ? procFile(`${status.parent}/cmdline`) : undefined;
  const words = procFile(`${pid}/cmdline`);
  return words === inherited ? '' : words;
}

export function catches(pid: number, signal: NodeJS.Signals): boolean {
  const mask = /^SigCgt:\s*(\w+)/m.exec(procFile(`${pid}/status`))?.[1] ?? '0';
  return ((BigInt(`0x${mask}`) >> BigInt(constants.signals[signal] - 1)) & 1n) === 1n;
}

export function sendSignal(target: ProcessId, signal: NodeJS.Signals): void {
  if (isAlive(target)) orElse(false, () => process.kill(target.pid, signal));
}
