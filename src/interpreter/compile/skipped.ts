// What GT.M evaluates of the operands that & and ! skip.
//
// So that the naked indicator ends up where the standard says, it takes some parts out of every operand but the first,
// and evaluates them straight after that one: the name and subscripts of each global, each indirection and each $SELECT.
// So $data(x)&$data(^a(x)) fails if x is undefined.

import type { Action } from '../machine/code.js';
import type { Machine } from '../machine/machine.js';
import type * as Tree from '../syntax/tree.js';
import type { Place } from '../values/place.js';
import { Expression, type Condition, type Context, type Form } from './context.js';

/** The compiler's own two entries, which cannot be imported without a circle. */
export interface Entries {
  expression(context: Context, node: Tree.Expression): Expression;
  condition(context: Context, node: Tree.Expression): Condition;
}

export function isEvaluatedEarly(node: Tree.Expression): boolean {
  if (node.kind === 'variableFunction') return node.variable.kind === 'indirect' && node.name !== 'NAME';
  return node.kind === 'indirect' || node.kind === 'select';
}

/** Compiles the later operands of one chain of & and !, and gathers their early parts. */
export class LaterOperands implements Context {
  readonly machine: Machine;
  readonly isInRoutine: boolean;
  readonly isFullBoolean: boolean;
  /** The arguments of $NAME, which are no references. */
  readonly names = new Set<Tree.Reference>();
  readonly #steps: (() => unknown)[] = [];
  /** What the steps gave in the evaluation that is under way. */
  #results: unknown[] = [];

  constructor(
    readonly outer: Context,
    private readonly entries: Entries,
  ) {
    ({ machine: this.machine, isInRoutine: this.isInRoutine, isFullBoolean: this.isFullBoolean } = outer);
  }

  expression(node: Tree.Expression): Expression {
    return this.entries.expression(this, node);
  }

  condition(node: Tree.Expression): Condition {
    return this.entries.condition(this, node);
  }

  commands(list: readonly Tree.Command[]): Action {
    return this.outer.commands(list);
  }

  compilerOf<Read, Code>(form: Form<Read, Code>): (text: string) => Code {
    return this.outer.compilerOf(form);
  }

  earlyValue(node: Tree.Expression): Expression {
    const operand = this.outer.expression(node);
    return new Expression(this.early(() => operand.value()));
  }

  earlyGlobal(locate: () => Place): () => Place {
    const { globals } = this.machine;
    return this.early(() => {
      const place = locate();
      return (globals.last = place.at(place.keys));
    });
  }

  /** `join` puts the first operand before the later ones, which have been compiled by now. */
  after(first: Condition, join: (first: Condition) => Condition): Condition {
    if (this.#steps.length === 0) return join(first);
    const { globals } = this.machine;
    let isFirstTrue = false;
    const rest = join(() => isFirstTrue);
    return () => {
      const truth = first();
      const results = this.#steps.map((step) => step());
      const [outer, { last }] = [this.#results, globals];
      [this.#results, isFirstTrue] = [results, truth];
      try {
        const result = rest();
        globals.last = last;
        return result;
      } finally {
        this.#results = outer;
      }
    };
  }

  /** Adds a step, and gives the way to its result. */
  early<Result>(step: () => Result): () => Result {
    const index = this.#steps.push(step) - 1;
    return () => this.#results[index] as Result;
  }
}
