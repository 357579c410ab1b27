// What the machine knows of compiled code. It is given a compiler, and never sees M's syntax.

import type { Slot } from './locals.js';

/** What an action asks of the code around it. Nothing means: go on. */
export const Flow = { skipLine: 1, quit: 2, goto: 3 } as const;
export type Flow = (typeof Flow)[keyof typeof Flow];
export type Action = () => Flow | void;

export interface Line {
  readonly text: string;
  readonly label: string | undefined;
  readonly formals: readonly Slot[] | undefined;
  /** The count of its dots. */
  readonly level: number;
  /** False for a line that holds only a label or a comment. */
  readonly hasCommands: boolean;
  run(): Flow | void;
}

/** The lines of a routine as text. Most of them never run, so each is read only when it is asked for. */
export interface Source {
  readonly texts: readonly string[];
  labelOf(text: string): string | undefined;
  /** It is compiled when it first runs. */
  lineOf(text: string): Line;
}

export interface Compiler {
  source(bytes: string): Source;
  /** A line of commands that a program made. Throws its syntax errors. */
  commands(text: string): Action;
}
