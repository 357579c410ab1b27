// The compiler: from a syntax tree to closures, choosing the fast form of each. No text of M ever becomes JavaScript.
//
// Its parts: expressions.ts and operators.ts; references.ts for variables; calls.ts for entry references and actuals;
// and the tables in functions/, special-variables.ts and commands/, which have a row for each name that syntax/ knows.
// Names are resolved to their slots here, once. A line is compiled when it first runs, since most code of a server's
// JOB runs once or never, and so a fast form must be cheap to make.

import type { Action, Compiler, Flow, Line, Source } from '../machine/code.js';
import type { Slot } from '../machine/locals.js';
import type { Machine } from '../machine/machine.js';
import * as grammar from '../syntax/commands.js';
import { hasCommands, headOf, labelOf, parse, parseLine, splitRoutine } from '../syntax/syntax.js';
import type * as Tree from '../syntax/tree.js';
import { recallOptimisers } from '../system/engine.js';
import { CodeCache } from './cache.js';
import type { Condition, Context, Expression, Form } from './context.js';
import { condition, expression } from './expressions.js';
import { commands, routineLine } from './line.js';

const COMMANDS: Form<Tree.Command[], Action> = { read: grammar.commands, compile: commands };

class Compilation implements Context {
  readonly #firstBooleanMode: number;

  constructor(
    readonly machine: Machine,
    readonly isInRoutine: boolean,
    private readonly compile: <Read, Code>(form: Form<Read, Code>, text: string) => Code,
  ) {
    this.#firstBooleanMode = machine.booleanMode;
  }

  get isFullBoolean(): boolean {
    return (this.isInRoutine ? this.#firstBooleanMode : this.machine.booleanMode) > 0;
  }

  expression(node: Tree.Expression): Expression {
    return expression(this, node);
  }

  condition(node: Tree.Expression): Condition {
    return condition(this, node);
  }

  commands(list: readonly Tree.Command[]): Action {
    return commands(this, list);
  }

  compilerOf<Read, Code>(form: Form<Read, Code>): (text: string) => Code {
    let lastText: string | undefined;
    let lastCode: Code;
    return (text) => {
      if (text !== lastText) {
        lastCode = this.compile(form, text);
        lastText = text;
      }
      return lastCode;
    };
  }
}

class RoutineLine implements Line {
  readonly text: string;
  readonly label: string | undefined;
  readonly formals: readonly Slot[] | undefined;
  readonly level: number;
  run: (this: RoutineLine) => Flow | void = compileAndRun;

  constructor(
    readonly head: Tree.LineHead,
    readonly context: Context,
  ) {
    this.text = head.text;
    this.label = head.label;
    this.formals = head.formals?.map((name) => context.machine.locals.slot(name));
    this.level = head.level;
  }

  get hasCommands(): boolean {
    return hasCommands(this.head);
  }
}

function compileAndRun(this: RoutineLine): Flow | void {
  recallOptimisers();
  this.run = routineLine(this.context, parseLine(this.head, this.context.machine.dialect).commands);
  return this.run();
}

export class ClosureCompiler implements Compiler {
  readonly #cache = new CodeCache();
  readonly #inText: Context;

  constructor(machine: Machine) {
    this.#inText = new Compilation(machine, false, this.compile.bind(this));
  }

  source(bytes: string): Source {
    const context = new Compilation(this.#inText.machine, true, this.compile.bind(this));
    const { texts } = splitRoutine(bytes, context.machine.dialect);
    return { texts, labelOf, lineOf: (text) => new RoutineLine(headOf(text), context) };
  }

  commands(text: string): Action {
    return this.compile(COMMANDS, text);
  }

  compile<Read, Code>(form: Form<Read, Code>, text: string): Code {
    const context = this.#inText;
    return (
      this.#cache.get(form, text) ??
      this.#cache.keep(form, text, form.compile(context, parse(form.read, text, context.machine.dialect)))
    );
  }
}
