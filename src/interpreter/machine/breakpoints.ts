// ZBREAK and ZSTEP: code that runs before a line.

import { MError } from '../../index.js';
import type { Flow, Line } from './code.js';
import type { Frame } from './frame.js';
import { isStop, type Watcher } from './line-hook.js';
import type { Machine } from './machine.js';
import type { Routine } from './routine.js';
import { lineOf, type Entry, type Target } from './routines.js';

export type StepKind = 'INTO' | 'OVER' | 'OUTOF';

interface Breakpoint {
  readonly routine: Routine;
  readonly line: number;
  /** As the first ZBREAK of this line spelled it. */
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
  #stepCode: string;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.#stepCode = machine.env.text('zstep') || 'B';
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
    const { routine, line } = this.#find(entry);
    const stop = routine.line(line)!;
    const spelled = `${entry.label}${entry.offset ? `+${entry.offset >>> 0}` : ''}^${routine.name}`;
    const passes = count < 0 && this.#machine.dialect.ignoresNegativeBreakCount ? Infinity : count - 1;
    this.#points.set(stop, { routine, line, place: this.#points.get(stop)?.place ?? spelled, code, passes });
    this.#update();
  }

  /** Without an entry, it clears them all. */
  clear(entry?: Entry): void {
    const target = entry && this.#find(entry);
    if (!target) this.#points.clear();
    else if (!this.#points.delete(target.routine.line(target.line)!)) this.#machine.report(new MError('NOZBRK'));
    this.#update();
  }

  /** A routine that ZLINK has replaced loses its breakpoints. */
  drop(routine: Routine): void {
    for (const [line, point] of this.#points) if (point.routine === routine) this.#points.delete(line);
    this.#update();
  }

  step(kind: StepKind, code = this.#stepCode): void {
    const { compiler, stack } = this.#machine;
    compiler.commands(code);
    const { depth } = stack.top;
    this.#step = { depth: { INTO: Infinity, OVER: depth, OUTOF: depth - 1 }[kind], code };
    this.#update();
  }

  /** ZSHOW "B". GT.M lists them by falling address: later lines first, and as a rule, routines that were linked later. */
  show(): string[] {
    const { linked } = this.#machine.routines;
    return [...this.#points.values()]
      .sort((a, b) => linked.indexOf(b.routine) - linked.indexOf(a.routine) || b.line - a.line)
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

  /** A breakpoint on a comment belongs to the next line that runs, or else to the end of the routine. */
  #find(entry: Entry): Target {
    const { routines, stack } = this.#machine;
    const { routine } = routines.resolve({ label: '', offset: undefined, routine: entry.routine }, stack.top.routine);
    const { lines } = routine;
    const named = entry.label === '' && entry.offset === 0 ? 0 : (lineOf(routine, entry) ?? -1);
    if (!lines[named]) throw new MError('NOPLACE');
    const line = lines.findIndex((one, index) => index >= named && isStop(one));
    return { routine, line: line < 0 ? lines.length - 1 : line };
  }

  #update(): void {
    this.#machine.lineHook.turn(this, this.#step !== undefined || this.#points.size > 0);
  }
}
