// Which process an id stands for, whether it lives, and its signals.

import { constants } from 'node:os';
import { orElse } from '../common/or-else.js';
import { procFile } from '../os/procfs.js';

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

export const isAlive = ({ pid, started }: ProcessId): boolean => statusOf(pid)?.started === started;

export function catches(pid: number, signal: NodeJS.Signals): boolean {
  const mask = /^SigCgt:\s*(\w+)/m.exec(procFile(`${pid}/status`))?.[1] ?? '0';
  return ((BigInt(`0x${mask}`) >> BigInt(constants.signals[signal] - 1)) & 1n) === 1n;
}

export function sendSignal(target: ProcessId, signal: NodeJS.Signals): void {
  if (isAlive(target)) orElse(false, () => process.kill(target.pid, signal));
}
