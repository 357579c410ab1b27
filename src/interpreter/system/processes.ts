// Other processes: whether they live, their command lines, and the time that they have used.

import { readFileSync } from 'node:fs';

/** The fields of /proc/PID/stat from the state on. Undefined if there is no such process, or /proc hides it. */
function statusOf(pid: number): string[] | undefined {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
  } catch {
    return undefined;
  }
}

/** One that has ended and only waits to be reaped does not count. */
export function isAlive(pid: number): boolean {
  const status = statusOf(pid);
  if (status) return status[0] !== 'Z';
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Its words, with spaces between. Empty if it has ended. */
export function commandLineOf(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'latin1').replaceAll('\0', ' ').trimEnd();
  } catch {
    return '';
  }
}

/** User and system time in hundredths of a second: its own, and then its children's. */
export const cpuTimes = (pid: number): number[] => statusOf(pid)?.slice(11, 15).map(Number) ?? [];
