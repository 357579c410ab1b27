// What the commands print, and how they fail.

import { builtin } from '../common/builtin.js';
import { writeAll } from '../common/write-all.js';

/** The command line was wrong. Exit status 2. */
export class UsageError extends Error {}

export const print = (text: string): void => writeAll(1, `${text}\n`);
export const warn = (text: string): void => writeAll(2, `${text}\n`);

/** A failed system call is told as "PATH: reason", without Node's name for the call. */
export function sentenceOf(error: unknown, path = (error as NodeJS.ErrnoException | undefined)?.path): string {
  if (!(error instanceof Error)) return String(error);
  const reason = /^E[A-Z]+: ([^,]+), /.exec(error.message)?.[1];
  if (path === undefined || reason === undefined) return error.message;
  return `${path}: ${reason.replace('illegal operation on', 'is')}`;
}

/** Spells control characters out, so that no file or peer can steer the terminal. */
export function visible(text: string): string {
  return text.replace(/[^\P{Cc}\t]|[\u202a-\u202e\u2066-\u2069]/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** Rows as columns with two spaces between. */
export function columns(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return rows
    .map((row) =>
      row
        .map((cell, index) => cell.padEnd(widths[index]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** JSON escapes the controls below 20 itself, and leaves the others to steer a terminal. */
export function toJson(value: unknown, fields?: string[]): string {
  return JSON.stringify(value, fields).replace(
    /[\x7f-\x9f]/g,
    (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
  );
}

const STYLES = { bold: 1, faint: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
export type Style = keyof typeof STYLES;

/** Colours text for standard output, if that is a terminal and NO_COLOR is not set. */
export function styled(style: Style, text: string): string {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isWanted = FORCE_COLOR ? FORCE_COLOR !== '0' : TERM !== 'dumb' && builtin('node:tty').isatty(1);
  return isWanted && !NO_COLOR ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
