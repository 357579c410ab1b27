// Other processes: whether they live, and how to start one.

import type { SpawnSyncOptionsWithBufferEncoding, SpawnSyncReturns } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { builtin } from '../../common/builtin.js';
import { decodeUtf8 } from '../../common/text.js';
import { systemError } from '../io/system-error.js';

/** The fields of /proc/PID/stat from the state on, or none if the process has ended. */
function statusOf(pid: number): string[] {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? [] : fields;
  } catch {
    return isHidden(pid) ? ['?', ...Array<string>(19).fill('0')] : [];
  }
}

/** /proc may hide the processes of other users. */
function isHidden(pid: number): boolean {
  try {
    return pid > 0 && !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** When a living process started, which tells it from an earlier one with its id. */
export const startTime = (pid: number): string | undefined => statusOf(pid)[19];

/** User and system time in hundredths of a second: its own, and then its children's. */
export const cpuTimes = (pid: number): number[] => statusOf(pid).slice(11, 15).map(Number);

export const userShell = (): string => process.env.SHELL || '/bin/sh';

/** An M string as an argument of a command, which ends at a NUL. */
export const toArgument = (bytes: string): string => decodeUtf8(bytes.split('\0', 1)[0]!);

/** Runs a program to its end. */
export function runProgram(
  file: string,
  words: readonly string[],
  options: SpawnSyncOptionsWithBufferEncoding & { detached?: boolean },
): SpawnSyncReturns<Buffer> {
  const result = builtin('node:child_process').spawnSync(file, words, options);
  if (result.error) throw systemError(result.error);
  return result;
}
