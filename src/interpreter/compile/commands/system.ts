// The commands that deal with the process, its routines and the system around it.

import { errorOfNumber, Format, MError } from '../../../index.js';
import { runShell } from '../../machine/children.js';
import type { Action } from '../../machine/code.js';
import type { Machine } from '../../machine/machine.js';
import { complain } from '../../machine/report.js';
import { lineOf, type Entry } from '../../machine/routines.js';
import { setView } from '../../machine/views.js';
import type * as Tree from '../../syntax/tree.js';
import { unsupported } from '../../values/unsupported.js';
import { forLibrary, integer, type Value } from '../../values/value.js';
import { entry } from '../calls.js';
import type { Context } from '../context.js';
import { job } from './job.js';
import { checkSyntax, link, publish } from './linking.js';
import { running, type CommandRows } from './row.js';
import { show, showStack } from './zshow.js';
import { writeAllLocals, zwrite } from './zwrite.js';

export const SYSTEM_COMMANDS = {
  JOB: { each: job },
  VIEW: { each: withValues(setView) },
  ZCOMPILE: { each: withValues(checkSyntax) },
  ZLINK: { each: withValues(link), bare: running((machine) => link(machine, '')) },
  ZMESSAGE: { each: withValues(signalMessage) },
  ZPRINT: { each: print, bare: running((machine) => printLines(machine, WHOLE_ROUTINE, undefined)) },
  ZRUPDATE: { each: withValues(publish) },
  ZSHOW: { each: show, bare: running(showStack) },
  ZSYSTEM: { each: withValues(runShell), bare: running((machine) => runShell(machine, '')) },
  ZWRITE: { each: zwrite, bare: running(writeAllLocals) },
} satisfies Partial<CommandRows>;

/** An argument that is values with colons between. */
function withValues(
  run: (machine: Machine, ...values: Value[]) => void,
): (context: Context, nodes: readonly Tree.Expression[]) => Action {
  return (context, nodes) => {
    const values = nodes.map((node) => context.expression(node));
    return () => run(context.machine, ...values.map((value) => forLibrary(value.value())));
  };
}

function signalMessage({ wording }: Machine, number: Value, ...values: Value[]): void {
  // A value that is not given is empty.
  const error = errorOfNumber(integer(number), ...values, ...Array<string>(8).fill(''));
  if (!error) throw unsupported(`message number ${number}`);
  if (!'IS'.includes(error.severity)) throw error;
  complain([error.wordedIn(wording).text]);
}

const WHOLE_ROUTINE: Entry = { label: '', offset: undefined, routine: undefined };

function print(context: Context, node: Tree.Arguments['ZPRINT']): Action {
  const first = entry(context, node.first);
  const last = node.last && entry(context, node.last);
  return () => printLines(context.machine, first(), last?.());
}

function printLines({ routines, stack, runtime }: Machine, first: Entry, last: Entry | undefined): void {
  const { routine } = routines.resolve({ ...WHOLE_ROUTINE, routine: first.routine }, stack.top.routine);
  const isWhole = first.label === '' && !first.offset;
  const [start, end] = [lineOf(routine, first), isWhole && !last ? Infinity : lineOf(routine, last ?? first)];
  if (start === undefined || end === undefined) throw new MError('ZPRTLABNOTFND');
  for (const line of routine.lines.slice(Math.max(start, 0), end + 1)) runtime.write([line.text, Format.newline]);
}
