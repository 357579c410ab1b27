// OPEN, USE, CLOSE and READ, which hand their arguments to the runtime.

import { MAX_STRING_LENGTH } from '../../../common/text.js';
import { MError, type ParameterList } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import * as grammar from '../../syntax/arguments/io.js';
import type * as Tree from '../../syntax/tree.js';
import { approximate, forLibrary } from '../../values/value.js';
import { indirect, optional, type Context, type Expression, type Form } from '../context.js';
import { locate, plainSlot } from '../references.js';
import type { CommandRows } from './row.js';
import { write, writeTogether } from './write.js';

export const IO_COMMANDS = {
  CLOSE: { each: close },
  OPEN: { each: open },
  READ: { each: (context, node) => (node.kind === 'input' ? read(context, node) : write(context, node)) },
  USE: { each: use },
  WRITE: { each: write, together: writeTogether },
} satisfies Partial<CommandRows>;

type Parameters = NonNullable<Tree.DeviceArgument['parameters']>;

const PARAMETERS: Form<Parameters, () => ParameterList> = { read: grammar.parameterList, compile: parameterList };

function parameterList(context: Context, nodes: Parameters): () => ParameterList {
  const parts = nodes.map((node): (() => ParameterList) => {
    if (node.kind === 'indirect') {
      const inner = indirect(context, node, PARAMETERS);
      return () => inner()();
    }
    const value = optional(context, node.value);
    return () => [[node.name, value && forLibrary(value.value())]];
  });
  return parts.length === 1 ? parts[0]! : () => parts.flatMap((part) => part());
}

export const seconds = (timeout: Expression | undefined): number | undefined => timeout && approximate(timeout.value());

function open(context: Context, node: Tree.DeviceArgument): Action {
  const { runtime } = context.machine;
  const name = context.expression(node.device);
  const list = node.parameters && parameterList(context, node.parameters);
  const timeout = optional(context, node.timeout);
  const type = optional(context, node.type);
  return () => void runtime.open(name.text(), list?.(), { timeout: seconds(timeout), type: type?.text() ?? '' });
}

function use(context: Context, node: Tree.DeviceArgument): Action {
  const { runtime } = context.machine;
  const name = context.expression(node.device);
  const list = node.parameters && parameterList(context, node.parameters);
  return () => runtime.use(name.text(), list?.());
}

function close(context: Context, node: Tree.DeviceArgument): Action {
  const { runtime } = context.machine;
  const name = context.expression(node.device);
  const list = node.parameters && parameterList(context, node.parameters);
  return () => runtime.close(name.text(), list?.());
}

/** Whether GT.M finds this variable only after the READ. */
function isFoundLate(variable: Tree.Reference): boolean {
  const isPlain = (node: Tree.Expression): boolean =>
    node.kind === 'literal' || (node.kind === 'local' && node.subscripts.length === 0);
  return variable.kind === 'indirect' || (variable.subscripts.length > 0 && variable.subscripts.every(isPlain));
}

/** Subscripts are evaluated before the READ, so that an error in them costs no input, unless the dialect differs. */
function read(context: Context, node: Tree.Input): Action {
  const { runtime, dialect } = context.machine;
  const place = locate(context, node.variable);
  const length = optional(context, node.length);
  const timeout = optional(context, node.timeout);
  if (dialect.readsBeforeSubscripts && isFoundLate(node.variable)) {
    return () => {
      const options = { length: length?.integer(), timeout: seconds(timeout) };
      const value = node.wantsCode ? runtime.readCharacter(options) : runtime.read(options);
      place().set(value);
    };
  }
  if (node.wantsCode) return () => place().set(runtime.readCharacter({ timeout: seconds(timeout) }));
  // GT.M reads straight into a plain local variable, and sets any other only once the READ is over.
  const slot = plainSlot(context, node.variable);
  return () => {
    const variable = place();
    const options = (length ?? timeout) && { length: length?.integer(), timeout: seconds(timeout) };
    // A READ with a bad length never starts.
    const size = options?.length ?? 1;
    if (slot && size > 0 && size <= MAX_STRING_LENGTH) slot.node.value = '';
    try {
      variable.set(runtime.read(options));
    } catch (error) {
      if (slot && error instanceof MError && error.partial) variable.set(error.partial);
      throw error;
    }
  };
}
