// The functions that ask about this process and others: its code, its stack, its sockets and its environment.

import { writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { toBuffer } from '../../../common/text.js';
import type { Dialect } from '../../../dialect/dialect.js';
import { MError } from '../../../index.js';
import type { Machine } from '../../machine/machine.js';
import { spaced } from '../../machine/routine.js';
import { lineOf } from '../../machine/routines.js';
import { levelOf } from '../../machine/traps.js';
import type * as Tree from '../../syntax/tree.js';
import { absolute } from '../../system/paths.js';
import { commandLineOf, cpuTimes, isAlive } from '../../system/processes.js';
import { onFile } from '../../system/system-error.js';
import { lacking } from '../../values/unsupported.js';
import { forLibrary, integer, text, type Value } from '../../values/value.js';
import * as calls from '../calls.js';
import { report } from '../commands/zshow.js';
import { constant, optional, type Compute, type Context } from '../context.js';

export function zsocket(context: Context, nodes: readonly Tree.Expression[]): Compute {
  const { runtime, dialect } = context.machine;
  // Without a comma after the keyword, GT.M looks at no socket, and none has the index -1.
  const noIndex = nodes.length < 3 && !dialect.impliesCurrentSocket ? constant(-1) : undefined;
  const [device, keyword, index = noIndex, detail] = nodes.map((node) => optional(context, node));
  // Reading the operands is a fifth of the cost of a keyword that needs no system call.
  if (nodes.every((node) => node.kind === 'literal' || node.kind === 'gap')) {
    const [name, word] = [device?.text(), keyword!.text()];
    const [third, fourth] = [index, detail].map((operand) => operand && forLibrary(operand.value()));
    return () => runtime.zsocket(name, word, third, fourth);
  }
  return () =>
    runtime.zsocket(
      device?.text(),
      keyword!.text(),
      index && forLibrary(index.value()),
      detail && forLibrary(detail.value()),
    );
}

export function sourceText(context: Context, node: Tree.Entry): Compute {
  const { routines, stack } = context.machine;
  const reference = calls.entry(context, node);
  return () => {
    const entry = reference();
    const current = stack.top.routine;
    const routine =
      entry.routine === undefined || entry.routine === current.name ? current : routines.find(entry.routine);
    if (!routine) return '';
    const index = lineOf(routine, entry);
    if (index === -1) return routine.name; // Line 0 comes before the first.
    const line = routine.line(index ?? -1);
    return line ? spaced(line) : '';
  };
}

/** While $ECODE is set, the levels at and below the error are as they were then. */
export function stackLevel({ stack, traps, options }: Machine, level: Value, aspect?: Value): Value {
  const depth = integer(level);
  if (depth === -1 && aspect === undefined) return Math.max(stack.top.depth, traps.history.length - 1);
  const live = traps.history[depth] ? undefined : stack.top.chain().find((frame) => frame.depth === depth);
  const found = traps.history[depth] ?? (live && levelOf(live));
  if (aspect === undefined) return depth === 0 ? (options.invocation ?? '') : (found?.kind ?? '');
  const field = ({ PLACE: 'place', MCODE: 'text', ECODE: 'ecode' } as const)[text(aspect).toUpperCase()];
  if (!field) throw new MError('INVSTACODE', aspect);
  return found?.[field] ?? '';
}

export function jobInformation(dialect: Dialect, pid: number, keyword: string): Value {
  const isMeant = (name: string): boolean => keyword !== '' && name.startsWith(keyword.toUpperCase());
  if (isMeant('ISPROCALIVE')) return Number(isAlive(pid));
  const [UTIME = 0, STIME = 0, CUTIME = 0, CSTIME = 0] = cpuTimes(pid);
  const times = { CPUTIM: UTIME + STIME + CUTIME + CSTIME, CSTIME, CUTIME, STIME, UTIME };
  const found = Object.entries(times).find(([name]) => isMeant(name));
  if (found) return dialect.timeOfEndedProcess < 0 && !isAlive(pid) ? dialect.timeOfEndedProcess : found[1];
  const tells = (one: Dialect): boolean => one.tellsCommandLines && isMeant('CMDLINE');
  if (!tells(dialect)) throw lacking(new MError('BADJPIPARAM', keyword), keyword, tells);
  return commandLineOf(pid);
}

export function signal({ interrupts, dialect }: Machine, pid: Value, which: Value): number {
  const name = `SIG${text(which).toUpperCase().replace(/^SIG/, '')}` as NodeJS.Signals;
  const isNamed = dialect.takesSignalNames && Object.hasOwn(constants.signals, name);
  if (dialect.refusesUnknownSignals && !isNamed && !/^[-+.]?\d/.test(text(which))) return constants.errno.EINVAL;
  try {
    process.kill(integer(pid), isNamed ? name : integer(which));
    interrupts.expect();
    return 0;
  } catch (error) {
    return -((error as NodeJS.ErrnoException).errno ?? -constants.errno.EINVAL);
  }
}

export function examineJob(machine: Machine, given: Value = '', codes: Value = '*S'): string {
  const count = (machine.settings.jobExams ?? 0) + 1;
  machine.settings.jobExams = count;
  const path = absolute(text(given) || `GTM_JOBEXAM.ZSHOW_DMP_${process.pid}_${count}`);
  const lines = report(machine, text(codes)).flatMap(([, section]) => section);
  onFile(() => writeFileSync(toBuffer(path), lines.map((line) => `${line}\n`).join(''), 'latin1'));
  return path;
}
