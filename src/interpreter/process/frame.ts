import type { Action } from '../compiler/source.js';
import type { Value } from '../values/value.js';
import { Node, type Slot } from '../variables/locals.js';
import type { Routine } from './routine.js';
import type { Target } from './routines.js';

/** What $STACK(level) says of how the level was made. */
export type FrameKind = 'DO' | '$$' | 'XECUTE' | 'ZINTR' | 'ZTIMEOUT';

/** One level of the M stack. */
export class Frame {
  /** $STACK */
  readonly depth: number;
  routine: Routine;
  line: number;
  /** The count of dots on the lines that it runs. */
  level: number;
  /** An XECUTE runs this in place of lines, until a GOTO. */
  code: { readonly text: string; readonly action: Action } | undefined = undefined;
  /** The argument of its QUIT. */
  result: Value | undefined = undefined;
  /** The code of the error handler that it is running. */
  handler: string | undefined = undefined;
  /** Whether an error that is still in $ECODE when it quits goes on to its caller. */
  passesErrorOn = false;
  /** An error in the call that GT.M raises at the label. */
  entryError: Error | undefined = undefined;
  /** Raises an error if it may not quit yet. */
  beforeQuit: (() => void) | undefined = undefined;
  #undo: (() => void)[] | undefined = undefined;

  constructor(
    readonly kind: FrameKind,
    readonly parent: Frame | undefined,
    { routine, line }: Target,
    level = routine.lines[line]?.level ?? 0,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.routine = routine;
    this.line = line;
    this.level = level;
  }

  /** $ZPOSITION */
  get place(): string {
    return this.routine.place(this.line);
  }

  /** The M code that it is running. */
  get text(): string {
    return this.code?.text ?? this.routine.lines[this.line]?.spaced ?? '';
  }

  /** This frame and its callers, innermost first. */
  chain(): Frame[] {
    const frames: Frame[] = [this];
    for (let frame = this.parent; frame; frame = frame.parent) frames.push(frame);
    return frames;
  }

  goTo({ routine, line }: Target): void {
    this.routine = routine;
    this.line = line;
    this.level = routine.lines[line]?.level ?? 0;
    this.code = undefined;
  }

  /** NEW: gives a name another variable until this frame ends. */
  bind(slot: Slot, node = new Node()): void {
    const hidden = slot.node;
    slot.node = node;
    this.onExit(() => (slot.node = hidden));
  }

  onExit(undo: () => void): void {
    (this.#undo ??= []).push(undo);
  }

  exit(): void {
    for (let undo; (undo = this.#undo?.pop());) undo();
  }
}
