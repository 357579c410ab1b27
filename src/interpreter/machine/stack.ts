// Runs M's frames on JavaScript's stack. Errors, ZGOTO and HALT travel down it as exceptions.

import { MError } from '../../index.js';
import { Flow, type Action } from './code.js';
import { DEEP_LEVEL, deepenStack } from '../system/stack-size.js';
import type { Value } from '../values/value.js';
import { Node } from './node.js';
import { isStackOverflow, requireRoom } from './overflow.js';
import { Frame, type FrameKind, type Handler } from './frame.js';
import { Halt, Jump } from './jumps.js';
import type { Machine } from './machine.js';
import { Routine, sourceOf } from './routine.js';
import type { Target } from './routines.js';
import { StackRoom } from './stack-room.js';

/** A value, a variable passed by reference, or a gap. */
export type Actual = Value | Node | undefined;

export class Stack {
  top: Frame;
  /** The level at which $ESTACK is 0. */
  errorBase = 0;
  /** $ZQUIT: whether a QUIT may have an argument that is not wanted, or lack one that is. */
  quitsAnyway: boolean;
  readonly #machine: Machine;
  #room: StackRoom | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.quitsAnyway = machine.env.isOn('zquit_anyway');
    this.top = new Frame('DO', undefined, { routine: new Routine('GTM$DMOD', sourceOf()), line: 0 });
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
    if (frame.result === undefined && !this.quitsAnyway) throw new MError('QUITARGREQD').withHint(frame.place);
    return frame.result ?? '';
  }

  /** DO without arguments. */
  block(): void {
    const { top } = this;
    if (!top.code)
      this.#runKeepingTest(new Frame('DO', top, { routine: top.routine, line: top.line + 1 }, top.level + 1));
  }

  execute(text: string, kind: FrameKind = 'XECUTE'): void {
    const { compiler, hazards, traps } = this.#machine;
    const frame = new Frame(kind, this.top, this.top);
    frame.code = { text, action: compiler.commands(text) };
    this.#run(frame);
    if (hazards && traps.trappedIn.has(frame)) hazards.report('quit-in-xecute');
  }

  /** Runs a handler's code in the present frame. Returns its QUIT or GOTO. If it fails, the frame still names it. */
  runHandler(handler: Handler, code = handler.code): Flow | undefined {
    const frame = this.top;
    frame.handler = handler;
    const flow = this.#machine.compiler.commands(code)();
    frame.handler = undefined;
    return flow === Flow.quit || flow === Flow.goto ? flow : undefined;
  }

  /** Carries out a QUIT or a GOTO that came in the middle of a command. */
  steer(flow: Flow | void): void {
    if (flow) throw new Jump(this.top, () => flow);
  }

  /** ZGOTO. A negative level counts from the present one. */
  unwind(level: number, destination?: () => Target): void {
    const frames = this.top.chain().reverse();
    const wanted = level < 0 ? frames.length + level : level;
    if (wanted > frames.length) throw new MError('ZGOTOTOOBIG');
    if (wanted < 0) throw new MError('ZGOTOLTZERO');
    if (destination) {
      const [frame, target] = [frames[Math.max(wanted - 1, 0)]!, destination()];
      throw new Jump(frame, () => {
        frame.handler = undefined;
        frame.goTo(target);
        return Flow.goto;
      });
    }
    if (wanted === 0) throw new Halt(0);
    const dropped = frames[wanted];
    if (!dropped) return;
    this.#machine.transactions.abandon(dropped);
    throw new Jump(dropped, () => void Object.assign(dropped, { passesErrorOn: false, result: '' }));
  }

  #frameFor(kind: FrameKind, parent: Frame | undefined, target: Target, actuals: readonly Actual[] | undefined): Frame {
    const line = target.routine.line(target.line);
    const frame = new Frame(kind, parent, target, line?.level ?? 0);
    const formals = line?.formals;
    if (!formals && !actuals) return frame;
    if (!formals) throw new MError('FMLLSTMISSING', '').withHint(frame.place);
    if (actuals && actuals.length > formals.length) frame.entryError = new MError('ACTLSTTOOLONG', '');
    for (let index = 0; index < formals.length; index++) {
      const actual = actuals && index < actuals.length ? actuals[index] : undefined;
      frame.bind(formals[index]!, typeof actual === 'object' ? actual : new Node(actual));
    }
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
    if (frame.depth >= DEEP_LEVEL) this.#goDeep(frame);
    try {
      this.top = frame;
      for (let detour = frame.entryError && this.#recover(frame, frame.entryError); ;) {
        try {
          if (!detour || detour() === Flow.goto) this.#runCode(frame);
          if (frame.outerTransactions !== undefined) this.#machine.transactions.checkQuit(frame);
          break;
        } catch (thrown) {
          this.top = frame;
          detour = this.#recover(frame, thrown);
        }
      }
    } finally {
      this.top = caller;
      if (frame.outerTransactions !== undefined) this.#machine.transactions.abandon(frame);
      frame.exit();
    }
    if (frame.passesErrorOn) this.#machine.traps.passOn(frame);
  }

  #goDeep(frame: Frame): void {
    const { dialect, env } = this.#machine;
    deepenStack();
    if (dialect.countsStackSize && (this.#room ??= new StackRoom(env)).isExhaustedBy(frame))
      frame.entryError = new MError('STACKCRIT').withHint('gtm_mstack_size sets the size of the stack, in KiB');
  }

  #recover(frame: Frame, thrown: unknown): Action {
    if (thrown instanceof Jump && thrown.frame === frame) return thrown.resume;
    if (thrown instanceof Jump || thrown instanceof Halt) throw thrown;
    // STACKCRIT belongs to the deepest frame that can still handle it.
    if (isStackOverflow(thrown)) requireRoom();
    return this.#machine.traps.handlerFor(frame, thrown);
  }

  #runCode(frame: Frame): void {
    const { interrupts, lineHook } = this.#machine;
    if (frame.code && frame.code.action() !== Flow.goto) return;
    for (let line = frame.routine.line(frame.line); line && line.level >= frame.level;) {
      if (line.level === frame.level) {
        interrupts.tick();
        const flow = lineHook.isOn ? lineHook.run(frame, line) : line.run();
        if (flow === Flow.quit) return;
        if (flow === Flow.goto) {
          line = frame.routine.line(frame.line);
          continue;
        }
      }
      line = frame.routine.line(frame.line + 1);
      if (frame.level === 0 && line?.formals) return this.#fallIntoFormals(frame);
      frame.line++;
    }
  }

  #fallIntoFormals(frame: Frame): never {
    throw new MError('FALLINTOFLST').withHint(`a QUIT is missing before ${frame.routine.place(frame.line + 1)}`);
  }
}
