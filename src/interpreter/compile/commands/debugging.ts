// The commands that stop a program, and let it go on.

import type { Action } from '../../machine/code.js';
import type * as Tree from '../../syntax/tree.js';
import { entry } from '../calls.js';
import { optional, type Context } from '../context.js';
import type { CommandRows } from './row.js';

export const DEBUGGING_COMMANDS = {
  BREAK: { bare: stop },
  ZBREAK: { each: breakpoint },
  ZCONTINUE: { bare: resume },
  ZSTEP: { each: step, bare: (context) => step(context, { keyword: 'OVER', code: undefined }) },
} satisfies Partial<CommandRows>;

function stop({ machine: { directMode } }: Context): Action {
  return () => directMode.break();
}

function resume({ machine: { directMode } }: Context): Action {
  return () => directMode.resume();
}

function breakpoint(context: Context, node: Tree.Breakpoint): Action {
  const { breakpoints } = context.machine;
  if (!node.entry) return () => breakpoints.clear();
  const line = entry(context, node.entry, false);
  if (node.clears) return () => breakpoints.clear(line());
  const [code, count] = [optional(context, node.code), optional(context, node.count)];
  return () => breakpoints.set(line(), code?.text(), count?.integer());
}

function step(context: Context, node: Tree.Arguments['ZSTEP']): Action {
  const { breakpoints, directMode } = context.machine;
  const code = optional(context, node.code);
  return () => {
    breakpoints.step(node.keyword, code?.text());
    return directMode.resume();
  };
}
