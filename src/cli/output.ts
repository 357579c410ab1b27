// What the commands print, and how they fail.

import { builtin } from '../common/builtin.js';
import { shellWord } from '../common/shell.js';
import { writeAll } from '../common/write-all.js';

/** The command line was wrong. Exit status 2. */
export class UsageError extends Error {}

export const print = (text: string): void => writeAll(1, `${inert(text)}\n`);
export const warn = (text: string): void => writeAll(2, `${inert(text)}\n`);

const STYLES = { bold: 1, faint: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
export type Style = keyof typeof STYLES;

/** Until it is printed, a style is written with a mark that no file or peer can know. */
const STYLE_MARK = `\ue000${Math.random()}`;

/**
 * Text that steers neither a terminal nor GitHub's runner, which takes "::" at the start of a line, and "##[" anywhere,
 * for a command.
 */
function inert(text: string): string {
  const lines = text.split('\n').map((line) => visible(line).replace(/^(\s*):(?=:)/, '$1\\x3a'));
  return lines.join('\n').replaceAll(STYLE_MARK, '\x1b');
}

/** A failed system call is told as "PATH: reason", without Node's name for the call. */
export function sentenceOf(error: unknown, path = (error as NodeJS.ErrnoException | undefined)?.path): string {
  if (!(error instanceof Error)) return String(error);
  const reason = /^E[A-Z]+: ([^,]+), /.exec(error.message)?.[1];
  if (path === undefined || reason === undefined) return error.message;
  return `${path}: ${reason.replace('illegal operation on', 'is')}`;
}

/** Controls, line separators, changes of direction, and the bracket of "##[". */
const STEERING = /[^\P{Cc}\t]|[\u2028-\u202e\u2066-\u2069]|(?<=##)\[/gu;

/** Spells control characters out, so that no file or peer can steer the terminal. */
export function visible(text: string): string {
  return text.replace(STEERING, (control) => {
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
    STEERING,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A path as one word for the shell, which printing leaves as it is. */
export function printableWord(path: string): string {
  const octal = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8)}`).join('');
  // The shell would drop a line end from the output of printf.
  return shellWord(path).replace(STEERING, (control) =>
    control === '\n' ? "\n''" : `'"$(printf '${octal(control)}')"'`,
  );
}

/** Colours text for standard output, if that is a terminal and NO_COLOR is not set. */
export function styled(style: Style, text: string): string {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isWanted = FORCE_COLOR ? FORCE_COLOR !== '0' : TERM !== 'dumb' && builtin('node:tty').isatty(1);
  return isWanted && !NO_COLOR ? `${STYLE_MARK}[${STYLES[style]}m${text}${STYLE_MARK}[0m` : text;
}
