// What the commands print, and how they fail.

import { writeSync } from 'node:fs';

/** The command line was wrong. Exit status 2. */
export class UsageError extends Error {}

/** For a descriptor that the parent left in non-blocking mode. */
export const pauseBriefly = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);

/** Writes all of it before returning, since the process may end at once. */
export function writeAll(fd: number, data: string | Buffer): void {
  for (let rest = Buffer.from(data); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(fd, rest));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      pauseBriefly();
    }
  }
}

export const print = (text: string): void => writeAll(1, `${text}\n`);
export const warn = (text: string): void => writeAll(2, `${text}\n`);

/** Spells control characters out, so that no file or peer can steer the terminal. */
export function visible(text: string): string {
  return text.replace(/[^\P{Cc}\t]|[\u202a-\u202e\u2066-\u2069]/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** Rows as columns with two spaces between. */
export function columns(rows: readonly (readonly string[])[]): string {
  const width = (index: number): number => Math.max(...rows.map((row) => row[index]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((cell, index) => cell.padEnd(width(index)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
