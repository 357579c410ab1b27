// What /proc says of a process. One that has ended, or is another user's, has empty answers.

import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';

export interface ProcessId {
  readonly pid: number;
  /** In ticks since boot. It tells a process from an earlier one with the same pid. */
  readonly started: number;
}

export interface ProcessStatus extends ProcessId {
  readonly parent: number;
}

function orElse<Result>(fallback: Result, read: () => Result): Result {
  try {
    return read();
  } catch {
    return fallback;
  }
}

export const procFile = (path: string): string => orElse('', () => readFileSync(`/proc/${path}`, 'latin1'));
export const procLink = (path: string): string => orElse('', () => readlinkSync(`/proc/${path}`));

/** The entries of a folder that are numbers, in order. */
export function procNumbers(path: string): number[] {
  const numbers = orElse([], () => readdirSync(`/proc/${path}`)).map(Number);
  return numbers.filter(Number.isInteger).sort((a, b) => a - b);
}

export function statusOf(pid: number): ProcessStatus | undefined {
  const stat = procFile(`${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  // A zombie holds its descriptors until its last thread has gone.
  const hasEnded = stat === '' || (fields[0] === 'Z' && fields[17] === '1');
  return hasEnded ? undefined : { pid, parent: Number(fields[1]), started: Number(fields[19]) };
}

export const isAlive = ({ pid, started }: ProcessId): boolean => statusOf(pid)?.started === started;

export function catches(pid: number, signal: NodeJS.Signals): boolean {
  const mask = /^SigCgt:\s*(\w+)/m.exec(procFile(`${pid}/status`))?.[1] ?? '0';
  return ((BigInt(`0x${mask}`) >> BigInt(constants.signals[signal] - 1)) & 1n) === 1n;
}

export function sendSignal(target: ProcessId, signal: NodeJS.Signals): void {
  if (isAlive(target)) orElse(false, () => process.kill(target.pid, signal));
}
