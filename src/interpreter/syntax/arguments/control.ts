// The arguments of the commands that call, jump and loop, and of JOB.

import { MError } from '../../../index.js';
import type { Cursor } from '../cursor.js';
import { actualList, afterColon, entry, expression, externalCall, isIndirectAlone, reference } from '../expressions.js';
import { speller } from '../spellings.js';
import type { Actual, Arguments, Call, Entry, Expression, Failure, Job, Loop, Parameter } from '../tree.js';
import { aliased } from './variables.js';

export function call(cursor: Cursor): Call | Failure {
  if (cursor.skip('&')) return externalCall(cursor);
  const line = entry(cursor);
  if (cursor.next === '(' && line.offset && typeof line.label === 'string') throw new MError('ACTOFFSET');
  return { entry: line, actuals: actualsAfter(cursor, line) };
}

/** In DO and JOB, @name@(a,b) is a call with actuals. */
function actualsAfter(cursor: Cursor, line: Entry): Actual[] | undefined {
  if (isIndirectAlone(line) && cursor.sees('@(')) cursor.skip('@');
  return actualList(cursor);
}

export function loop(cursor: Cursor): Loop {
  if (cursor.next === '^') throw new MError('VAREXPECTED');
  const variable = reference(cursor);
  cursor.expect('=', 'EQUAL');
  const ranges = cursor.list(() => ({ start: expression(cursor), step: afterColon(cursor), end: afterColon(cursor) }));
  return { variable, ranges };
}

export function result(cursor: Cursor): Expression {
  const value: Expression = cursor.skip('*') ? { kind: 'aliasResult', source: aliased(cursor) } : expression(cursor);
  if (cursor.next === ',') throw new MError('QUITARGLST');
  return value;
}

/** ZGOTO level:entry, where a postconditional may follow an entry that is left out. */
export function unwinding(cursor: Cursor): Arguments['ZGOTO'] {
  return { level: expression(cursor), entry: cursor.skip(':') && cursor.next !== ':' ? entry(cursor) : undefined };
}

const JOB_PARAMETERS = {
  CMDLINE: 'CMD',
  DEFAULT: 'DEF',
  ERROR: 'ERR',
  GBLDIR: 'GBL',
  INPUT: 'IN',
  OUTPUT: 'OUT',
  PASSCURLVN: 'PASS',
  STARTUP: 'STA',
  // GT.M on Linux takes these and does nothing with them.
  obsolete: 'IM IMAGE LOG LOGFILE PRO PROCESS* SCH SCHEDULE',
  priority: 'PRI PRIORITY',
  obsoleteSwitch: 'ACC ACCOUNTI* NOACC NOACCOUN* DET DETACHED NODET NODETACH* SWA SWAPPING NOSWA NOSWAPPI*',
};
const findJobParameter = speller(JOB_PARAMETERS, (abbreviations) => abbreviations);

/** entry(actuals):(parameters):timeout */
export function job(cursor: Cursor): Job {
  if (cursor.next === '+' && cursor.dialect.jobTakesOnlyLiterals) throw new MError('LABELEXPECTED');
  const line = entry(cursor);
  return {
    entry: line,
    actuals: actualsAfter(cursor, line),
    parameters: jobParameters(cursor),
    timeout: afterColon(cursor),
  };
}

function jobParameters(cursor: Cursor): Parameter[] {
  if (!cursor.skip(':') || cursor.next === ':') return [];
  return cursor.skip('(') ? cursor.closing(cursor.list(jobParameter, ':')) : [jobParameter(cursor)];
}

function jobParameter(cursor: Cursor): Parameter {
  const name = findJobParameter(cursor.letters());
  if (name === undefined) throw new MError('JOBPARUNK');
  const hasValue = cursor.skip('=');
  const isSwitch = name === 'PASSCURLVN' || name === 'obsoleteSwitch';
  if (hasValue === isSwitch) throw new MError(isSwitch ? 'JOBPARNOVAL' : 'JOBPARVALREQ');
  if (!hasValue) return { kind: 'parameter', name, value: undefined };
  if (!cursor.dialect.jobTakesOnlyLiterals) return { kind: 'parameter', name, value: expression(cursor) };
  return {
    kind: 'parameter',
    name,
    value: { kind: 'literal', value: name === 'priority' ? jobNumber(cursor) : jobString(cursor) },
  };
}

function jobNumber(cursor: Cursor): string {
  const digits = cursor.match(/-?\d+(?:E\d+)?(?![\d.])/y);
  if (digits === undefined) throw new MError('JOBPARNUM');
  return digits;
}

function jobString(cursor: Cursor): string {
  if (cursor.next === '"') return cursor.string();
  throw new MError('JOBPARSTR').withHint('write job @("entry:name="""_value_"""") for a value that is computed');
}
