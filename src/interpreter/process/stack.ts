// Runs M's frames on JavaScript's stack. Errors, ZGOTO and HALT travel down it as exceptions.

import { MError } from '../../index.js';
import type { Actual } from '../compiler/calls.js';
import { commands } from '../compiler/line.js';
import { Flow, type Action } from '../compiler/source.js';
import type { Value } from '../values/value.js';
import { Node } from '../variables/locals.js';
import { isStackOverflow, requireRoom } from './engine.js';
import { Frame, type FrameKind } from './frame.js';
import { Halt, Jump } from './jumps.js';
import type { Machine } from './machine.js';
import { Routine } from './routine.js';
import type { Target } from './routines.js';

export class Stack {
  top: Frame;
  /** The level at which $ESTACK is 0. */
  errorBase = 0;
  readonly #machine: Machine;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.top = new Frame('DO', undefined, { routine: new Routine('GTM$DMOD', '', machine), line: 0 });
  }

  /** Runs the process's first frame. */
  start(target: Target, actuals?: readonly Actual[]): void {
    this.#run(this.#frameFor('DO', undefined, target, actuals));
  }

  call(target: Target, actuals: readonly Actual[] | undefined): void {
    this.#run(this.#frameFor('DO', this.top, target, actuals));
  }

  /** An extrinsic function. */
  evaluate(target: Target, actuals: readonly Actual[] | undefined): Value {
    const frame = this.#frameFor('$$', this.top, target, actuals);
    this.#runKeepingTest(frame);
    if (frame.result === undefined) throw new MError('QUITARGREQD').withHint(frame.place);
    return frame.result;
  }

  /** DO without arguments. */
  block(): void {
    const { top } = this;
    if (!top.code)
      this.#runKeepingTest(new Frame('DO', top, { routine: top.routine, line: top.line + 1 }, top.level + 1));
  }

  execute(text: string, kind: FrameKind = 'XECUTE'): void {
    const frame = new Frame(kind, this.top, this.top);
    frame.code = { text, action: this.#machine.code.get(commands, text) };
    this.#run(frame);
  }

  #frameFor(kind: FrameKind, parent: Frame | undefined, target: Target, actuals: readonly Actual[] | undefined): Frame {
    const frame = new Frame(kind, parent, target);
    const formals = target.routine.lines[target.line]?.formals;
    if (!formals && !actuals) return frame;
    if (!formals) throw new MError('FMLLSTMISSING', '').withHint(frame.place);
    if (actuals && actuals.length > formals.length) frame.entryError = new MError('ACTLSTTOOLONG', '');
    formals.forEach((slot, index) => {
      const actual = actuals?.[index];
      if (actual instanceof Node) return frame.bind(slot, actual);
      frame.bind(slot);
      slot.node.value = actual;
    });
    return frame;
  }

  #runKeepingTest(frame: Frame): void {
    const { runtime } = this.#machine;
    const { test } = runtime;
    try {
      this.#run(frame);
    } finally {
      runtime.test = test;
    }
  }

  #run(frame: Frame): void {
    const caller = this.top;
    try {
      this.top = frame;
      for (let detour = frame.entryError && this.#recover(frame, frame.entryError); ;) {
        try {
          if (detour && detour() !== Flow.goto) break;
          this.#runCode(frame);
          frame.beforeQuit?.();
          break;
        } catch (thrown) {
          this.top = frame;
          detour = this.#recover(frame, thrown);
        }
      }
    } finally {
      this.top = caller;
      frame.exit();
    }
    if (frame.passesErrorOn) this.#machine.traps.passOn();
  }

  #recover(frame: Frame, thrown: unknown): Action {
    if (thrown instanceof Jump && thrown.frame === frame) return thrown.resume;
    if (thrown instanceof Jump || thrown instanceof Halt) throw thrown;
    // STACKCRIT belongs to the deepest frame that can still handle it.
    if (isStackOverflow(thrown)) requireRoom();
    return this.#machine.traps.handlerFor(frame, thrown);
  }

  #runCode(frame: Frame): void {
    const { interrupts } = this.#machine;
    if (frame.code && frame.code.action() !== Flow.goto) return;
    for (let line; (line = frame.routine.lines[frame.line]) && line.level >= frame.level;) {
      if (line.level === frame.level) {
        interrupts.tick();
        const flow = line.run();
        if (flow === Flow.quit) return;
        if (flow === Flow.goto) continue;
      }
      if (frame.level === 0 && frame.routine.lines[frame.line + 1]?.formals) return this.#fallIntoFormals(frame);
      frame.line++;
    }
  }

  #fallIntoFormals(frame: Frame): never {
    throw new MError('FALLINTOFLST').withHint(`a QUIT is missing before ${frame.routine.place(frame.line + 1)}`);
  }
}
