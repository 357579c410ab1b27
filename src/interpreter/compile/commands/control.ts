// The commands that steer: conditions, calls and jumps.

import { MError } from '../../../index.js';
import { Flow, type Action } from '../../machine/code.js';
import type { Frame } from '../../machine/frame.js';
import { Halt } from '../../machine/jumps.js';
import type * as Tree from '../../syntax/tree.js';
import { approximate } from '../../values/value.js';
import { actualList, callee, lateActualList, target } from '../calls.js';
import type { Context } from '../context.js';
import { loop } from './for.js';
import { running, type CommandRows } from './row.js';

const halt = running(() => stop(0));
const quit: Action = () => Flow.quit;

export const CONTROL_COMMANDS = {
  DO: {
    each: call,
    bare: block,
    together: (context, list, step) => list.map((one) => guardedCall(context, one) ?? step(one)),
  },
  ELSE: { bare: (context) => skipUnlessTest(context, false) },
  FOR: { withRest: loop },
  GOTO: { each: goTo },
  HALT: { bare: halt },
  HANG: { each: hang },
  IF: { each: condition, bare: (context) => skipUnlessTest(context, true) },
  QUIT: { each: quitWithValue, bare: () => quit },
  XECUTE: { each: execute },
  ZGOTO: { each: unwind, bare: running(({ stack, directMode }) => stack.unwind(Number(directMode.isFirstLevel))) },
  ZHALT: { each: haltWithStatus, bare: halt },
} satisfies Partial<CommandRows>;

function stop(status: number): never {
  throw new Halt(status);
}

function haltWithStatus(context: Context, node: Tree.Expression): Action {
  const status = context.expression(node);
  return () => {
    const given = status.integer();
    stop(given !== 0 && given % 256 === 0 ? 255 : given & 0xff);
  };
}

function condition(context: Context, node: Tree.Expression): Action {
  const { runtime } = context.machine;
  const isTrue = context.condition(node);
  return () => {
    runtime.test = isTrue();
    return runtime.test ? undefined : Flow.skipLine;
  };
}

function skipUnlessTest({ machine: { runtime } }: Context, wanted: boolean): Action {
  return () => (runtime.test === wanted ? undefined : Flow.skipLine);
}

function hang(context: Context, node: Tree.Expression): Action {
  const { runtime } = context.machine;
  const seconds = context.expression(node);
  return () => runtime.hang(approximate(seconds.value()));
}

function call(context: Context, node: Tree.Call): Action {
  const { stack } = context.machine;
  const line = callee(context, node, 'DO');
  const actuals = node.actuals && actualList(context, node.actuals);
  return () => {
    const values = actuals?.();
    stack.call(line(), values);
  };
}

/** DO label(actuals):condition, where the dialect evaluates the actuals before the condition. */
function guardedCall(context: Context, argument: Tree.Argument<Tree.Call>): Action | undefined {
  const { dialect, stack } = context.machine;
  if (!argument.condition || argument.kind !== 'plain' || !argument.plain.actuals || !dialect.evaluatesActualsFirst)
    return undefined;
  const line = callee(context, argument.plain, 'DO');
  const evaluate = lateActualList(context, argument.plain.actuals);
  const isTrue = context.condition(argument.condition);
  return () => {
    const read = evaluate();
    if (isTrue()) stack.call(line(), read());
  };
}

function block({ machine: { stack } }: Context): Action {
  return () => stack.block();
}

function goTo(context: Context, node: Tree.Entry): Action {
  const { stack } = context.machine;
  const line = target(context, node, 'GOTO');
  return () => {
    stack.top.goTo(line());
    return Flow.goto;
  };
}

function quitWithValue(context: Context, node: Tree.Expression): Action {
  const { stack } = context.machine;
  const value = context.expression(node);
  return () => {
    const result = value.value();
    if (stack.top.kind !== '$$' && !stack.quitsAnyway) refuseValue(stack.top);
    stack.top.result = result;
    return Flow.quit;
  };
}

/** GT.M has undone the level's NEWs by the time that it notices, so the caller's $ETRAP runs. */
function refuseValue(frame: Frame): never {
  if (!frame.isAtPrompt) frame.exit();
  throw new MError('NOTEXTRINSIC');
}

function execute(context: Context, { code, inPlace }: Tree.Arguments['XECUTE']): Action {
  if (inPlace) {
    const action = context.commands(inPlace);
    return () => void action();
  }
  const { stack } = context.machine;
  const text = context.expression(code);
  return () => stack.execute(text.text());
}

function unwind(context: Context, node: Tree.Arguments['ZGOTO']): Action {
  const { stack } = context.machine;
  const level = context.expression(node.level);
  const line = node.entry && target(context, node.entry, 'GOTO');
  return () => stack.unwind(level.integer(), line);
}
