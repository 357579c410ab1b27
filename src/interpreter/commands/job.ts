// The syntax of JOB: entry(actuals):(parameters):timeout

import { Spellings } from '../../common/spellings.js';
import { MError } from '../../index.js';
import { actualList, entryReference } from '../compiler/calls.js';
import { afterColon, expression } from '../compiler/expression.js';
import type { Action, Source } from '../compiler/source.js';
import { startJob } from '../process/job.js';
import { text } from '../values/value.js';
import { Node } from '../variables/locals.js';

const PARAMETERS = new Spellings([
  ['CMD*', 'CMDLINE'],
  ['DEF*', 'DEFAULT'],
  ['ERR*', 'ERROR'],
  ['IN INP*', 'INPUT'],
  ['OUT*', 'OUTPUT'],
  ['PASS*', 'PASSCURLVN'],
  // GT.M on Linux takes these and does nothing with them, or nothing that has a meaning here.
  ['GBL* ACC* NOACC* DET* NODET* IM* LOG* PRI* PRO* SCH* STA* SWA* NOSWA*', 'ignored'],
]);

function parameter(source: Source): () => [name: string, value: string] {
  const name = PARAMETERS.find(source.match(/[A-Za-z_]+/y) ?? '');
  if (name === undefined) throw new MError('JOBPARUNK');
  const value = source.skip('=') ? expression(source) : undefined;
  return () => [name, text(value?.() ?? '')];
}

function parameterList(source: Source): ReturnType<typeof parameter>[] {
  if (!source.skip(':') || source.isAtEndOr(' \t;,:') || source.skip('()')) return [];
  if (!source.skip('(')) return [parameter(source)];
  const list = [parameter(source)];
  while (source.skip(':')) list.push(parameter(source));
  source.expect(')', 'RPARENMISSING');
  return list;
}

export function job(source: Source): Action {
  const { machine } = source;
  const [reference, actualsOf] = [entryReference(source), actualList(source)];
  const [parameters, timeout] = [parameterList(source), afterColon(source)];
  return () => {
    const entry = reference();
    const actuals = actualsOf?.().map((actual) => {
      if (actual instanceof Node) throw new MError('JOBACTREF');
      return actual;
    });
    const routine = entry.routine ?? machine.stack.top.routine.name;
    const request = { entry: { ...entry, routine }, actuals, parameters: new Map(parameters.map((one) => one())) };
    const isTimed = timeout?.() !== undefined;
    machine.settings.set('ZJOB', startJob(machine, request));
    if (isTimed) machine.runtime.test = true;
  };
}
