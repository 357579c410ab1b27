// One routine: its lines and its labels.

import type { Line } from './code.js';

/** $TEXT, in which the tabs that start a line are spaces. */
export function spaced({ text }: Line): string {
  return text.replace(/^([^ \t;]*)([ \t]*)/, (_, label: string, gap: string) => label + ' '.repeat(gap.length)) || ' ';
}

export class Routine {
  readonly labels = new Map<string, number>();

  constructor(
    readonly name: string,
    readonly lines: readonly Line[],
    /** The absolute path of its source, unless it is built in or was given as text. */
    readonly file?: string,
  ) {
    lines.forEach(({ label }, index) => {
      if (label !== undefined && !this.labels.has(label)) this.labels.set(label, index);
    });
  }

  get source(): string {
    return this.lines.map(({ text }) => text).join('\n');
  }

  /** Where a call of its first line goes in: past a heading of comments, to a first label with a formal list. */
  get entryLine(): number {
    const first = this.lines.findIndex(({ text }) => !/^[ \t]*(?:;|$)/.test(text));
    return this.lines[first]?.formals ? first : 0;
  }

  /** The index of the last labelled line at or before a line, or -1. */
  labelledBefore(line: number): number {
    let start = line;
    while (start >= 0 && this.lines[start]!.label === undefined) start--;
    return start;
  }

  /** A line as label+offset^routine. */
  place(line: number): string {
    const index = Math.min(line, this.lines.length - 1);
    const start = this.labelledBefore(index);
    const offset = index > start || start < 0 ? `+${Math.max(index - start, 1)}` : '';
    return `${this.lines[start]?.label ?? ''}${offset}^${this.name}`;
  }
}
