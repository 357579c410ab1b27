// The commands that deal with the process, its routines and the system around it.

import { constants } from 'node:os';
import { errorOfNumber, Format, MError } from '../../index.js';
import { entryReference } from '../compiler/calls.js';
import { afterColon, expression } from '../compiler/expression.js';
import { each, type CommandRow } from '../compiler/line.js';
import { unsupported, type Action, type Compile, type Source } from '../compiler/source.js';
import type { Machine } from '../process/machine.js';
import { runProgram, toArgument, userShell } from '../process/processes.js';
import { lineOf, type Entry } from '../process/routines.js';
import { integer, text, type Value } from '../values/value.js';
import { job } from './job.js';
import { setView } from './view.js';
import { show, showStack } from './zshow.js';
import { writeAllLocals, writeVariables } from './zwrite.js';

export const systemCommands = (): CommandRow[] => [
  ['J JOB', { list: each(job) }],
  ['V VIEW', { list: each(withValues(setView)) }],
  // There are no object files to make or to publish.
  ['ZCOM ZCOMPILE ZRUP ZRUPDATE', { list: each(withValues(() => undefined)) }],
  ['ZL ZLINK', { list: each(withValues(({ routines }, file) => void routines.link(text(file)))) }],
  ['ZM ZMESSAGE', { list: each(withValues(signalMessage)) }],
  [
    'ZP ZPRINT',
    {
      list: each(print),
      bare:
        ({ machine }) =>
        () =>
          printLines(machine, WHOLE_ROUTINE, undefined),
    },
  ],
  ['ZSH ZSHOW', { list: each(show), bare: showStack }],
  [
    'ZSY ZSYSTEM',
    {
      list: each(withValues(runShell)),
      bare:
        ({ machine }) =>
        () =>
          runShell(machine, ''),
    },
  ],
  ['ZWR ZWRITE', { list: each(writeVariables), bare: writeAllLocals }],
];

/** An argument that is values with colons between. */
function withValues(run: (machine: Machine, ...values: Value[]) => void): Compile<Action> {
  return (source) => {
    const values = [expression(source)];
    for (let next; (next = afterColon(source));) values.push(next);
    return () => run(source.machine, ...values.map((value) => value()));
  };
}

function signalMessage(_: Machine, number: Value, ...values: Value[]): void {
  throw errorOfNumber(integer(number), ...values) ?? unsupported(`message number ${number}`);
}

function runShell({ settings, location, interrupts }: Machine, command: Value): void {
  location.share();
  const words = command === '' ? [] : ['-c', toArgument(text(command))];
  const { status, signal } = runProgram(userShell(), words, { stdio: 'inherit' });
  settings.set('ZSYSTEM', status ?? constants.signals[signal!]);
  interrupts.expect();
}

const WHOLE_ROUTINE: Entry = { label: '', offset: undefined, routine: undefined };

function print(source: Source): Action {
  const first = entryReference(source);
  const last = source.skip(':') ? entryReference(source) : undefined;
  return () => printLines(source.machine, first(), last?.());
}

function printLines({ routines, stack, runtime }: Machine, first: Entry, last: Entry | undefined): void {
  const { routine } = routines.resolve({ ...WHOLE_ROUTINE, routine: first.routine }, stack.top.routine);
  const isWhole = first.label === '' && first.offset === undefined;
  const [start, end] = [lineOf(routine, first), isWhole && !last ? Infinity : lineOf(routine, last ?? first)];
  if (start === undefined || end === undefined) throw new MError('ZPRTLABNOTFND');
  for (const line of routine.lines.slice(Math.max(start, 0), end + 1)) runtime.write([line.text, Format.newline]);
}
