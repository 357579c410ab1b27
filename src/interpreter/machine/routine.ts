// One routine: its lines and its labels.

import type { Line, Source } from './code.js';

/** $TEXT, in which the tabs that start a line are spaces. */
export function spaced({ text }: Line): string {
  return text.replace(/^([^ \t;]*)([ \t]*)/, (_, label: string, gap: string) => label + ' '.repeat(gap.length)) || ' ';
}

/** The source of a routine whose lines are given, and not read. */
export const sourceOf = (...lines: readonly Line[]): Source => ({
  texts: lines.map(({ text }) => text),
  labelOf: () => undefined,
  lineOf: (text) => lines.find((line) => line.text === text)!,
});

export class Routine {
  /** The count of its lines. */
  readonly length: number;
  readonly #source: Source;
  readonly #lines: (Line | undefined)[];
  readonly #labels = new Map<string, number>();
  /** The labels of this many lines are known. */
  #searched = 0;

  constructor(
    readonly name: string,
    source: Source,
    /** The absolute path of its source, unless it is built in or was given as text. */
    readonly file?: string,
  ) {
    this.#source = source;
    this.length = source.texts.length;
    this.#lines = new Array<undefined>(this.length);
  }

  /** Undefined outside the routine. */
  line(index: number): Line | undefined {
    return index < 0 ? undefined : (this.#lines[index] ?? this.#read(index));
  }

  #read(index: number): Line | undefined {
    const text = this.#source.texts[index];
    return text === undefined ? undefined : (this.#lines[index] = this.#source.lineOf(text));
  }

  /** This reads them all. */
  get lines(): Line[] {
    return this.#source.texts.map((_, index) => this.line(index)!);
  }

  get source(): string {
    return this.#source.texts.join('\n');
  }

  /** The index of the first line that has the label. */
  find(label: string): number | undefined {
    const labels = this.#labels;
    let found = labels.get(label);
    for (let index = this.#searched; found === undefined && index < this.length; this.#searched = ++index) {
      const next = this.#source.labelOf(this.#source.texts[index]!);
      if (next !== undefined && !labels.has(next)) labels.set(next, index);
      if (next === label) found = index;
    }
    return found;
  }

  /** Where a call of its first line goes in: past a heading of comments, to a first label with a formal list. */
  get entryLine(): number {
    const first = this.#source.texts.findIndex((text) => !/^[ \t]*(?:;|$)/.test(text));
    return this.line(first)?.formals ? first : 0;
  }

  /** The index of the last labelled line at or before a line, or -1. */
  labelledBefore(line: number): number {
    let start = line;
    while (start >= 0 && this.line(start)!.label === undefined) start--;
    return start;
  }

  /** A line as label+offset^routine. */
  place(line: number): string {
    const index = Math.min(line, this.length - 1);
    const start = this.labelledBefore(index);
    const offset = index > start || start < 0 ? `+${Math.max(index - start, 1)}` : '';
    return `${this.line(start)?.label ?? ''}${offset}^${this.name}`;
  }
}
