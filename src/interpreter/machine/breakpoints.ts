// ZBREAK and ZSTEP: code that runs before a line.

import { MError } from '../../index.js';
import { givenSetting } from '../system/variables.js';
import type { Flow, Line } from './code.js';
import type { Frame } from './frame.js';
import { isStop, type Watcher } from './line-hook.js';
import type { Machine } from './machine.js';
import { report } from './report.js';
import { lineOf, type Entry } from './routines.js';

export type StepKind = 'INTO' | 'OVER' | 'OUTOF';

interface Breakpoint {
  readonly routine: string;
  readonly line: number;
  readonly place: string;
  readonly code: string;
  /** How often its line has yet to pass by. */
  passes: number;
}

export class Breakpoints implements Watcher {
  readonly #machine: Machine;
  readonly #points = new Map<Line, Breakpoint>();
  /** The next line that runs at this depth or below it takes the step. */
  #step: { readonly depth: number; readonly code: string } | undefined;
  #stepCode = givenSetting('zstep') || 'B';

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** $ZSTEP */
  get stepCode(): string {
    return this.#stepCode;
  }

  set stepCode(code: string) {
    this.#machine.compiler.commands(code);
    this.#stepCode = code;
  }

  set(entry: Entry, code = 'B', count = 1): void {
    this.#machine.compiler.commands(code);
    const [line, where] = this.#find(entry);
    this.#points.set(line, { ...where, code, passes: count - 1 });
    this.#update();
  }

  /** Without an entry, it clears them all. */
  clear(entry?: Entry): void {
    if (!entry) this.#points.clear();
    else if (!this.#points.delete(this.#find(entry)[0])) report(new MError('NOZBRK'));
    this.#update();
  }

  step(kind: StepKind, code = this.#stepCode): void {
    const { compiler, stack } = this.#machine;
    compiler.commands(code);
    const { depth } = stack.top;
    this.#step = { depth: { INTO: Infinity, OVER: depth, OUTOF: depth - 1 }[kind], code };
    this.#update();
  }

  /** ZSHOW "B" */
  show(): string[] {
    return [...this.#points.values()]
      .sort((a, b) => a.routine.localeCompare(b.routine) || b.line - a.line)
      .map(({ place, code }) => `${place}>${code}`);
  }

  before(frame: Frame, line: Line): Flow | void {
    const { stack } = this.#machine;
    const step = this.#step;
    if (step && frame.depth <= step.depth && isStop(line)) {
      this.#step = undefined;
      this.#update();
      const flow = stack.runHandler({ kind: 'ZSTEP', code: step.code });
      if (flow) return flow;
    }
    const point = this.#points.get(line);
    if (point && point.passes-- <= 0) return stack.runHandler({ kind: 'ZBREAK', code: point.code });
  }

  /** A breakpoint on a comment belongs to the next line that runs. */
  #find(entry: Entry): [Line, Pick<Breakpoint, 'routine' | 'line' | 'place'>] {
    const { routines, stack } = this.#machine;
    const { routine } = routines.resolve({ label: '', offset: undefined, routine: entry.routine }, stack.top.routine);
    const { lines } = routine;
    const named = lineOf(routine, entry) ?? -1;
    const line = lines.findIndex((one, index) => index >= named && isStop(one));
    if (named < 0 || line < 0) throw new MError('NOPLACE');
    const first = lines.findLastIndex((one, index) => index < line && isStop(one)) + 1;
    return [lines[line]!, { routine: routine.name, line, place: routine.place(first) }];
  }

  #update(): void {
    this.#machine.lineHook.turn(this, this.#step !== undefined || this.#points.size > 0);
  }
}
