// What the host itself prints on stderr: an error that no program handled, a warning, and the place of a BREAK.

import { appendFileSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { writeAll } from '../../common/write-all.js';
import type { MError } from '../../index.js';

export interface Source {
  readonly place: string;
  readonly text?: string;
}

/** C0 controls but the tab, DEL, and C1 controls as UTF-8. */
const CONTROLS = /[^\t -~\x80-\xff]|\xc2[\x80-\x9f]/g;

/** A peer's data can be in a message, and must not steer a terminal or forge a line of a log. */
const spellOut = (line: string): string =>
  line.replace(CONTROLS, (control) => `\\x${toBuffer(control.at(-1)!).toString('hex')}`);

export function complain(lines: readonly string[]): void {
  try {
    writeAll(2, toBuffer(lines.map((line) => `${spellOut(line)}\n`).join('')));
  } catch {
    // A full or broken stderr must change neither what the program does nor its exit status.
  }
}

export function append(path: string, line: string): void {
  try {
    appendFileSync(path, toBuffer(`${line}\n`));
  } catch {
    // As with a full stderr, a line that cannot be written must not change what the program does.
  }
}

export function report(error: MError, source?: Source): void {
  const lines = error.messages;
  if (error.hint !== undefined) lines.push(`\t\t(${error.hint})`);
  if (source) lines.push(`\t\tAt M source location ${source.place}`);
  if (source?.text) lines.push(`\t${source.text}`);
  complain(lines);
}

/** GT.M exits with the low byte of an error's number. */
export const exitStatusOf = (error: MError): number => error.number & 0xff || 1;
