import type { Action } from './code.js';
import type { Value } from '../values/value.js';
import type { Raised } from './jumps.js';
import type { Slot } from './locals.js';
import { Node } from './node.js';
import { spaced, type Routine } from './routine.js';
import type { Target } from './routines.js';

/** What $STACK(level) says of how the level was made. */
export type FrameKind = 'DO' | '$$' | 'XECUTE' | 'ZINTR' | 'ZTIMEOUT';

/** Code that a frame runs between its own commands. */
export interface Handler {
  readonly kind: 'ETRAP' | 'ZTRAP' | 'EXCEPTION' | 'ZBREAK' | 'ZSTEP';
  readonly code: string;
  /** The error that it is there for, if any. */
  readonly raised?: Raised;
}

/** What a frame undoes as it ends, latest first: a variable that it hid, or any other step. */
type Undo = { readonly earlier: Undo | undefined } & (
  { readonly slot: Slot; readonly hidden: Node } | { readonly slot: undefined; readonly hidden: () => void }
);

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
  handler: Handler | undefined = undefined;
  /** Whether it has stopped for direct mode. */
  isAtPrompt = false;
  /** Whether an error that is still in $ECODE when it quits goes on to its caller. */
  passesErrorOn = false;
  /** An error in the call that GT.M raises at the label. */
  entryError: Error | undefined = undefined;
  /** The lowest $TLEVEL at any of its TSTARTs. */
  outerTransactions: number | undefined = undefined;
  #undo: Undo | undefined = undefined;

  constructor(
    public kind: FrameKind,
    readonly parent: Frame | undefined,
    { routine, line }: Target,
    level = routine.line(line)?.level ?? 0,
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
    const line = this.routine.line(this.line);
    return this.code?.text ?? (line?.text ? spaced(line) : '');
  }

  /** This frame and its callers, innermost first. */
  chain(): Frame[] {
    const frames: Frame[] = [this];
    for (let frame = this.parent; frame; frame = frame.parent) frames.push(frame);
    return frames;
  }

  /** As in GT.M, a jump to a label with formals NEWs them. */
  goTo({ routine, line }: Target): void {
    this.routine = routine;
    this.line = line;
    this.level = routine.line(line)?.level ?? 0;
    this.code = undefined;
    if (this.kind === 'XECUTE') this.kind = 'DO';
    for (const formal of routine.line(line)?.formals ?? []) this.bind(formal, new Node());
  }

  /** NEW: gives a name another variable until this frame ends. */
  bind(slot: Slot, node: Node): void {
    this.#undo = { earlier: this.#undo, slot, hidden: slot.node };
    slot.node = node;
  }

  /** The variables that its NEWs and formals hide. */
  hidden(): Node[] {
    const nodes = [];
    for (let undo = this.#undo; undo; undo = undo.earlier) if (undo.slot) nodes.push(undo.hidden);
    return nodes;
  }

  onExit(undo: () => void): void {
    this.#undo = { earlier: this.#undo, slot: undefined, hidden: undo };
  }

  /** Returns the way to undo every NEW that follows. */
  mark(): () => void {
    const undo = this.#undo;
    return () => this.#undoUntil(undo);
  }

  exit(): void {
    this.#undoUntil(undefined);
  }

  #undoUntil(kept: Undo | undefined): void {
    for (let undo = this.#undo; undo && undo !== kept; undo = undo.earlier) {
      if (undo.slot) undo.slot.node = undo.hidden;
      else undo.hidden();
    }
    this.#undo = kept;
  }
}
