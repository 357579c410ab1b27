// What every part of the compiler shares: the shapes of compiled code, and the way back into the compiler.

import type { Action } from '../machine/code.js';
import type { Slot } from '../machine/locals.js';
import { Node } from '../machine/node.js';
import type { Machine } from '../machine/machine.js';
import type { Rule } from '../syntax/cursor.js';
import type * as Tree from '../syntax/tree.js';
import { integer, text, toKey, type Key, type Value } from '../values/value.js';

export type Compute = () => Value;
export type Condition = () => boolean;

type Holder = Pick<Slot, 'node'>;
const EMPTY: Holder = { node: new Node() };

/**
 * A compiled expression. Most operands are literals and plain variables, and calling a closure costs more than reading
 * them, so it looks in a holder first: the variable's slot, one of its own for a literal, or one that is always empty.
 */
export class Expression {
  declare private readonly holder: Holder;
  declare private readonly compute: Compute;

  constructor(compute: Compute, holder = EMPTY) {
    this.holder = holder;
    this.compute = compute;
  }

  value(): Value {
    return this.holder.node.value ?? this.compute();
  }

  text(): string {
    return text(this.holder.node.value ?? this.compute());
  }

  integer(): number {
    return integer(this.holder.node.value ?? this.compute());
  }

  key(): Key {
    return toKey(this.holder.node.value ?? this.compute());
  }
}

function unreachable(): never {
  throw new TypeError('a constant has lost its value');
}

export const constant = (value: Value): Expression => new Expression(unreachable, { node: new Node(value) });

/** A kind of text that a program can make: how to read it, and how to compile that. */
export interface Form<Read, Code> {
  readonly read: Rule<Read>;
  readonly compile: (context: Context, tree: Read) => Code;
}

/** The parts of the compiler call each other through this, since M's grammar is a circle and imports are not. */
export interface Context {
  readonly machine: Machine;
  /** Whether the code is a line of a routine, and not text that a program made. */
  readonly isInRoutine: boolean;
  /** VIEW "FULL_BOOLEAN", which for a routine is as it was when that was linked. */
  readonly isFullBoolean: boolean;
  expression(node: Tree.Expression): Expression;
  condition(node: Tree.Expression): Condition;
  commands(list: readonly Tree.Command[]): Action;
  /** Gives the compiled form of a text. Each place in a program takes its own, which remembers the last text. */
  compilerOf<Read, Code>(form: Form<Read, Code>): (text: string) => Code;
}

export function optional(context: Context, node: Tree.Expression | undefined): Expression | undefined {
  return node === undefined || node.kind === 'gap' ? undefined : context.expression(node);
}

/** Gives the compiled form of whatever the operand holds at the time. */
export function indirect<Read, Code>(context: Context, { operand }: Tree.Indirect, form: Form<Read, Code>): () => Code {
  const value = context.expression(operand);
  const compile = context.compilerOf(form);
  return () => compile(value.text());
}

export function failing({ error }: Tree.Failure): () => never {
  return () => {
    throw error;
  };
}
