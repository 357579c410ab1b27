// The text of one routine, cut into lines. A line is compiled when it first runs.

import { MError } from '../../index.js';
import { commands } from '../compiler/line.js';
import { NAME_LENGTH, Source, type Action } from '../compiler/source.js';
import type { Slot } from '../variables/locals.js';
import type { Machine } from './machine.js';

const LINE_START = /^([%A-Za-z][A-Za-z0-9]*|\d+)?(?:\(([^)]*)\))?:?((?:[ \t][ \t.]*)?)/;
const FORMAL_LIST = /^(?:[%A-Za-z][A-Za-z0-9]*(?:,[%A-Za-z][A-Za-z0-9]*)*)?$/;
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

class Line {
  readonly label: string | undefined;
  readonly formals: readonly Slot[] | undefined;
  /** The count of its dots. */
  readonly level: number;
  run: Action = () => (this.run = this.compile().action)();
  readonly #machine: Machine;
  readonly #bodyStart: number;
  readonly #fault: MError | undefined;

  constructor(
    readonly text: string,
    machine: Machine,
  ) {
    const [start, label, formals, indent = ''] = LINE_START.exec(text)!;
    const names = formals?.split(',').filter((name) => name !== '');
    this.label = label?.slice(0, NAME_LENGTH);
    this.formals = names?.map((name) => machine.locals.slot(name.slice(0, NAME_LENGTH)));
    this.level = indent.split('.').length - 1;
    this.#machine = machine;
    this.#bodyStart = start.length;
    if (!FORMAL_LIST.test(formals ?? '')) this.#fault = new MError('NAMEEXPECTED');
    else if (new Set(names).size < (names?.length ?? 0)) this.#fault = new MError('MULTFORMPARM');
    else if (indent === '' && /^[^;]/.test(text.slice(start.length))) this.#fault = new MError('LSEXPECTED');
  }

  /** $TEXT, in which the tabs that start a line are spaces. */
  get spaced(): string {
    return (
      this.text.replace(/^([^ \t;]*)([ \t]*)/, (_, label: string, gap: string) => label + ' '.repeat(gap.length)) || ' '
    );
  }

  compile(): { action: Action; errors: readonly MError[] } {
    const source = new Source(this.text, this.#machine);
    source.at = this.#bodyStart;
    source.defersErrors = true;
    return { action: this.#fault ? source.failing(this.#fault) : commands(source), errors: source.errors };
  }
}

export class Routine {
  readonly lines: readonly Line[];
  readonly labels = new Map<string, number>();

  constructor(
    readonly name: string,
    bytes: string,
    machine: Machine,
  ) {
    const texts = bytes.replace(BYTE_ORDER_MARK, '').split(/\r?\n/);
    if (texts.at(-1) === '') texts.pop();
    this.lines = texts.map((text) => new Line(text, machine));
    this.lines.forEach(({ label }, index) => {
      if (label !== undefined && !this.labels.has(label)) this.labels.set(label, index);
    });
  }

  /** Where a call of its first line goes in: past a heading of comments, to a first label with a formal list. */
  get entryLine(): number {
    const first = this.lines.findIndex(({ text }) => !/^[ \t]*(?:;|$)/.test(text));
    return this.lines[first]?.formals ? first : 0;
  }

  /** A line as label+offset^routine. */
  place(line: number): string {
    const index = Math.min(line, this.lines.length - 1);
    let start = index;
    while (start >= 0 && this.lines[start]!.label === undefined) start--;
    const offset = index > start || start < 0 ? `+${Math.max(index - start, 1)}` : '';
    return `${this.lines[start]?.label ?? ''}${offset}^${this.name}`;
  }
}
