// A row of the table of commands. syntax/ has checked that a command comes only in the forms that its row has.

import type { Action } from '../../machine/code.js';
import type { Machine } from '../../machine/machine.js';
import type * as Tree from '../../syntax/tree.js';
import type { Context } from '../context.js';

export interface CommandRow<Plain> {
  /** One argument. */
  readonly each?: (context: Context, argument: Plain) => Action;
  /** Its form without arguments. */
  readonly bare?: (context: Context) => Action;
  /** All its arguments, where neighbours can be joined. `step` compiles one by itself. */
  readonly together?: (
    context: Context,
    list: readonly Tree.Argument<Plain>[],
    step: (argument: Tree.Argument<Plain>) => Action,
  ) => Action[];
  /** For a command that runs the rest of its line itself. `rest` is the commands of `later`, compiled. */
  readonly withRest?: (
    context: Context,
    argument: Plain | undefined,
    rest: Action,
    later: readonly Tree.Command[],
  ) => Action;
}

export type CommandRows = { readonly [Name in Tree.CommandName]: CommandRow<Tree.Arguments[Name]> };

/** A form without arguments that has nothing to prepare. */
export function running(run: (machine: Machine) => void): (context: Context) => Action {
  return ({ machine }) =>
    () =>
      void run(machine);
}

const nothing: Action = () => undefined;

export function sequence(actions: readonly Action[]): Action {
  if (actions.length < 2) return actions[0] ?? nothing;
  const first = actions[0]!;
  const second = actions[1]!;
  if (actions.length === 2) return () => first() || second();
  const third = actions[2]!;
  if (actions.length === 3) return () => first() || second() || third();
  return () => {
    for (let index = 0; index < actions.length; index++) {
      const flow = actions[index]!();
      if (flow) return flow;
    }
  };
}
