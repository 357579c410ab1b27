// A line's commands: their words, postconditionals and lists of arguments.

import { MError } from '../../index.js';
import { findCommand } from '../commands/commands.js';
import { afterColon, atom, onlyIf } from './expression.js';
import { indirect } from './indirection.js';
import type { Action, Compile, Source } from './source.js';

export interface Command {
  /** Reads its arguments. */
  readonly list?: Compile<Action>;
  /** Its form without arguments. */
  readonly bare?: Compile<Action>;
  /** IF, ELSE and FOR take no postconditional. */
  readonly isUnconditional?: boolean;
}

export type CommandRow = readonly [spellings: string, command: Command];

const DEVICE_COMMAND = /^(?:O|OPEN|U|USE|C|CLOSE)$/i;

/** The commands from the cursor to the end of the line. */
export function commands(source: Source): Action {
  const actions: Action[] = [];
  try {
    while (!source.match(/[ \t]*(?:;.*)?$/sy)?.length && source.next !== '') actions.push(command(source));
  } catch (error) {
    if (!source.defersErrors || !(error instanceof MError)) throw error;
    actions.push(source.failing(error));
    source.at = source.text.length;
  }
  return sequence(actions);
}

function command(source: Source): Action {
  source.match(/[ \t]*/y);
  const word = source.match(/[A-Za-z]+/y);
  if (word === undefined) throw new MError('CMD');
  const found = findCommand(word) ?? unknownCommand(source, word);
  const condition = found.isUnconditional ? undefined : afterColon(source);
  expectBreak(source);
  const hasArguments = source.match(/[ \t](?=[^ \t;])/y) !== undefined;
  const compile = hasArguments ? found.list : found.bare;
  if (!compile) throw new MError('SPOREOL').withHint(`${word} ${hasArguments ? 'takes no' : 'needs an'} argument`);
  const action = condition && DEVICE_COMMAND.test(word) ? orForeign(source, compile) : compile(source);
  expectBreak(source);
  return onlyIf(condition, action);
}

export function expectBreak(source: Source): void {
  if (!source.isAtEndOr(' \t;')) throw new MError('SPOREOL');
}

/** Behind a postconditional, another system's command fails only if it runs. */
function unknownCommand(source: Source, word: string): Command {
  const error = new MError('INVCMD').withHint(word);
  if (source.next !== ':') throw error;
  const skip = (): Action => {
    source.skipToSpace();
    return source.failing(error);
  };
  return { list: skip, bare: skip };
}

/** Behind a postconditional, another system's deviceparameters fail only if they run. */
function orForeign(source: Source, compile: Compile<Action>): Action {
  const start = source.at;
  try {
    const action = compile(source);
    expectBreak(source);
    return action;
  } catch (error) {
    if (!(error instanceof MError)) throw error;
    source.at = start;
    source.skipToSpace();
    return source.failing(error);
  }
}

export function sequence(actions: readonly Action[]): Action {
  const [first = () => undefined, second, third, fourth] = actions;
  if (!second) return first;
  if (!third) return () => first() || second();
  if (!fourth) return () => first() || second() || third();
  if (actions.length === 4) return () => first() || second() || third() || fourth();
  const quarter = Math.ceil(actions.length / 4);
  return sequence([0, 1, 2, 3].map((part) => sequence(actions.slice(part * quarter, (part + 1) * quarter))));
}

/** A list of arguments of one kind, any of which may be indirect. */
export function each(argument: Compile<Action>): Compile<Action> {
  const list: Compile<Action> = (source) =>
    sequence(
      source.list(() => {
        if (source.isAtEndOr(' ')) throw new MError('EXPR');
        return indirectArguments(source, list) ?? argument(source);
      }),
    );
  return list;
}

/** Like `each`, for DO, GOTO and the like, whose arguments take postconditionals. */
export function eachConditional(argument: Compile<Action>): Compile<Action> {
  const list: Compile<Action> = (source) =>
    sequence(
      source.list(() => {
        const action = indirectArguments(source, list, ' \t;,:') ?? argument(source);
        return onlyIf(afterColon(source), action);
      }),
    );
  return list;
}

/** Reads @atom if that is the whole argument. */
export function indirectArguments(source: Source, list: Compile<Action>, enders = ' \t;,'): Action | undefined {
  const start = source.at;
  if (!source.skip('@')) return undefined;
  const operand = atom(source);
  if (!source.isAtEndOr(enders)) return void (source.at = start);
  const compiled = indirect(source, operand, list);
  return () => compiled()();
}
