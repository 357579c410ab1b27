// A line's commands: their postconditionals and lists of arguments.

import { MError } from '../../index.js';
import type { Action } from '../machine/code.js';
import * as grammar from '../syntax/commands.js';
import { isConstant } from '../syntax/effects.js';
import type * as Tree from '../syntax/tree.js';
import { CONTROL_COMMANDS } from './commands/control.js';
import { DATABASE_COMMANDS } from './commands/database.js';
import { DEBUGGING_COMMANDS } from './commands/debugging.js';
import { IO_COMMANDS } from './commands/io.js';
import { sequence, type CommandRow, type CommandRows } from './commands/row.js';
import { SYSTEM_COMMANDS } from './commands/system.js';
import { VARIABLE_COMMANDS } from './commands/variables.js';
import { failing, indirect, type Context, type Form } from './context.js';

const COMMANDS: CommandRows = {
  ...CONTROL_COMMANDS,
  ...DATABASE_COMMANDS,
  ...DEBUGGING_COMMANDS,
  ...IO_COMMANDS,
  ...SYSTEM_COMMANDS,
  ...VARIABLE_COMMANDS,
};

type ArgumentOf<Name extends Tree.CommandName> = Tree.Argument<Tree.Arguments[Name]>;

/** A syntax error spoils its whole command, and to GT.M's compiler a FOR or an IF that cannot be true holds the rest of the line. */
export function routineLine(context: Context, list: readonly Tree.Command[]): Action {
  const last = list.at(-1);
  if (last?.kind !== 'failure' || !last.endsLine || !context.machine.dialect.raisesSyntaxErrorsEarly)
    return commands(context, list);
  const spoilt = list.findIndex((command) => command === last || holdsRestOfLine(context, command));
  return commands(context, [...list.slice(0, spoilt), last]);
}

function holdsRestOfLine(context: Context, command: Tree.Command): boolean {
  if (command.kind === 'failure' || command.name !== 'IF') return command.kind === 'command' && command.name === 'FOR';
  return (command as Tree.CommandOf<'IF'>).arguments.some(
    (one) => one.kind === 'plain' && isNeverTrue(context, one.plain),
  );
}

function isNeverTrue(context: Context, node: Tree.Expression): boolean {
  try {
    return isConstant(node) && !context.condition(node)();
  } catch (error) {
    if (error instanceof MError) return false; // It is raised when the IF runs.
    throw error;
  }
}

export function commands(context: Context, list: readonly Tree.Command[]): Action {
  const actions: Action[] = [];
  for (let index = 0; index < list.length; index++) {
    const command = list[index]!;
    if (command.kind === 'failure') actions.push(onlyIf(context, command.condition, failing(command)));
    else if (COMMANDS[command.name].withRest) {
      actions.push(withRest(context, command, list.slice(index + 1)));
      break;
    } else if (command.condition) actions.push(onlyIf(context, command.condition, sequence(stepsOf(context, command))));
    else for (const step of stepsOf(context, command)) actions.push(step);
  }
  return sequence(actions);
}

function onlyIf(context: Context, condition: Tree.Expression | undefined, action: Action): Action {
  if (!condition) return action;
  const isTrue = context.condition(condition);
  return () => (isTrue() ? action() : undefined);
}

function withRest<Name extends Tree.CommandName>(
  context: Context,
  command: Tree.CommandOf<Name>,
  later: readonly Tree.Command[],
): Action {
  const rest = commands(context, later);
  const row: CommandRow<Tree.Arguments[Name]> = COMMANDS[command.name];
  const [first] = command.arguments;
  const action = row.withRest!(context, first?.kind === 'plain' ? first.plain : undefined, rest, later);
  const isTrue = command.condition && context.condition(command.condition);
  return isTrue ? () => (isTrue() ? action() : rest()) : action;
}

function stepsOf<Name extends Tree.CommandName>(context: Context, command: Tree.CommandOf<Name>): Action[] {
  return command.arguments.length === 0
    ? [COMMANDS[command.name].bare!(context)]
    : steps(context, command.name, command.arguments);
}

function steps<Name extends Tree.CommandName>(
  context: Context,
  name: Name,
  list: readonly ArgumentOf<Name>[],
): Action[] {
  const row: CommandRow<Tree.Arguments[Name]> = COMMANDS[name];
  const step = (argument: ArgumentOf<Name>): Action => {
    if (argument.kind === 'plain') return onlyIf(context, argument.condition, row.each!(context, argument.plain));
    return onlyIf(
      context,
      argument.condition,
      argument.kind === 'failure' ? failing(argument) : indirectArguments(context, name, argument),
    );
  };
  return row.together ? row.together(context, list, step) : list.map(step);
}

const FORMS: Partial<Record<Tree.CommandName, Form<Tree.IndirectArguments<Tree.CommandName>, Action>>> = {};

function indirectArguments(context: Context, name: Tree.CommandName, node: Tree.Indirect): Action {
  const form = (FORMS[name] ??= {
    read: (cursor) => grammar.indirectArguments(cursor, name),
    compile: (inner, { list, endsBare }) =>
      sequence([...steps(inner, name, list), ...(endsBare ? [COMMANDS[name].bare!(inner)] : [])]),
  });
  const compiled = indirect(context, node, form);
  return () => compiled()();
}
