import { MError } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { startJob } from '../../machine/job.js';
import type * as Tree from '../../syntax/tree.js';
import { actualList, entry } from '../calls.js';
import { optional, type Context } from '../context.js';

export function job(context: Context, node: Tree.Job): Action {
  const { machine } = context;
  const entryOf = entry(context, node.entry);
  const actualsOf = node.actuals && actualList(context, node.actuals);
  const given = node.parameters.map(({ name, value }) => ({ name, value: optional(context, value) }));
  const timeout = optional(context, node.timeout);
  return () => {
    const start = entryOf();
    const actuals = actualsOf?.().map((actual) => {
      if (typeof actual === 'object') throw new MError('JOBACTREF');
      return actual;
    });
    const routine = start.routine ?? machine.stack.top.routine.name;
    const parameters = new Map(given.map(({ name, value }) => [name, value?.text() ?? '']));
    const isTimed = timeout?.value() !== undefined;
    machine.settings.ZJOB = startJob(machine, { entry: { ...start, routine }, actuals, parameters });
    if (isTimed) machine.runtime.test = true;
  };
}
