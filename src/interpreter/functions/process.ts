// The functions that ask about this process and others: its code, its stack, its sockets and its environment.

import { writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { decodeUtf8, encodeUtf8, toBuffer } from '../../common/text.js';
import { errorOfNumber, MError } from '../../index.js';
import { queryView } from '../commands/view.js';
import { report } from '../commands/zshow.js';
import { entryReference } from '../compiler/calls.js';
import { expression } from '../compiler/expression.js';
import type { Expression, Source } from '../compiler/source.js';
import { onFile } from '../io/system-error.js';
import type { Machine } from '../process/machine.js';
import { cpuTimes, startTime } from '../process/processes.js';
import { lineOf } from '../process/routines.js';
import { levelOf } from '../process/traps.js';
import { integer, text, type Value } from '../values/value.js';
import { afterComma, takes, type FunctionRow } from './arguments.js';
import { absolute } from './files.js';

export const processFunctions = (): FunctionRow[] => [
  ['ST STACK', takes(1, 2, stackLevel)],
  ['T TEXT', sourceText],
  ['V VIEW', takes(1, 3, queryView)],
  ['ZGETJPI', takes(2, 2, (_, pid, keyword) => jobInformation(integer(pid) || process.pid, text(keyword)))],
  ['ZJOBEXAM', takes(0, 2, examineJob)],
  ['ZM ZMESSAGE', takes(1, 1, (_, number) => errorOfNumber(integer(number))?.text ?? UNKNOWN_MESSAGE)],
  ['ZSIGPROC', takes(2, 2, signal)],
  ['ZSOCKET', zsocket],
  // The host keeps out of the system's log.
  ['ZSYSLOG', takes(1, 1, () => 1)],
  ['ZTRNLNM', takes(1, 6, (_, name, ...rest) => environmentVariable(text(name), text(rest[4] ?? '')))],
];

const UNKNOWN_MESSAGE = '%SYSTEM-E-UNKNOWN, Unknown system error !SL';

function zsocket(source: Source): Expression {
  const { runtime } = source.machine;
  const device = source.next === ',' ? undefined : expression(source);
  source.expect(',', 'COMMA');
  const [keyword, index, detail] = [expression(source), afterComma(source), afterComma(source)];
  source.effects++;
  return () => runtime.zsocket(device && text(device()), text(keyword()), index?.(), detail?.());
}

function sourceText(source: Source): Expression {
  const { routines, stack } = source.machine;
  const reference = entryReference(source);
  return () => {
    const entry = reference();
    const current = stack.top.routine;
    const routine =
      entry.routine === undefined || entry.routine === current.name ? current : routines.find(entry.routine);
    if (!routine) return '';
    if (entry.label === '' && entry.offset === 0) return routine.name;
    return routine.lines[lineOf(routine, entry) ?? -1]?.spaced ?? '';
  };
}

/** While $ECODE is set, the levels at and below the error are as they were then. */
function stackLevel({ stack, traps, options }: Machine, level: Value, aspect?: Value): Value {
  const depth = integer(level);
  if (depth === -1 && aspect === undefined) return Math.max(stack.top.depth, traps.history.length - 1);
  const live = stack.top.chain().find((frame) => frame.depth === depth);
  const found = traps.history[depth] ?? (live && levelOf(live));
  if (aspect === undefined) return depth === 0 ? (options.invocation ?? '') : (found?.kind ?? '');
  const field = ({ PLACE: 'place', MCODE: 'text', ECODE: 'ecode' } as const)[text(aspect).toUpperCase()];
  if (!field) throw new MError('INVSTACODE', aspect);
  return found?.[field] ?? '';
}

function jobInformation(pid: number, keyword: string): number {
  if (keyword.toUpperCase() === 'ISPROCALIVE') return Number(startTime(pid) !== undefined);
  const [user = 0, system = 0, childUser = 0, childSystem = 0] = cpuTimes(pid);
  const CPUTIM = user + system + childUser + childSystem;
  const time = { UTIME: user, STIME: system, CUTIME: childUser, CSTIME: childSystem, CPUTIM }[keyword.toUpperCase()];
  if (time === undefined) throw new MError('BADJPIPARAM', keyword);
  return time;
}

function signal({ interrupts }: Machine, pid: Value, which: Value): number {
  const name = `SIG${text(which).toUpperCase().replace(/^SIG/, '')}` as NodeJS.Signals;
  try {
    process.kill(integer(pid), Object.hasOwn(constants.signals, name) ? name : integer(which));
    interrupts.expect();
    return 0;
  } catch (error) {
    return -((error as NodeJS.ErrnoException).errno ?? -constants.errno.EINVAL);
  }
}

function environmentVariable(name: string, item: string): Value {
  const found = Object.hasOwn(process.env, decodeUtf8(name)) ? encodeUtf8(process.env[decodeUtf8(name)]!) : undefined;
  return found !== undefined && item.toUpperCase() === 'LENGTH' ? found.length : (found ?? '');
}

function examineJob(machine: Machine, given: Value = '', codes: Value = '*S'): string {
  const count = integer(machine.settings.get('JOBEXAM') ?? 0) + 1;
  machine.settings.set('JOBEXAM', count);
  const path = absolute(text(given) || `GTM_JOBEXAM.ZSHOW_DMP_${process.pid}_${count}`);
  const lines = report(machine, text(codes)).flatMap(([, section]) => section);
  onFile(() => writeFileSync(toBuffer(path), lines.map((line) => `${line}\n`).join(''), 'latin1'));
  return path;
}
