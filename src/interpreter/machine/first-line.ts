// Where a new process begins, and what it says if it cannot.

import { MError } from '../../index.js';
import { Halt } from './jumps.js';
import type { Machine } from './machine.js';
import type { Entry, Target } from './routines.js';

/** The exit status of a `mumps` that never ran a line. */
export const NOT_STARTED = 253;

/** The line, or the error with which the real program would end. */
export function findFirstLine({ dialect, routines, stack }: Machine, entry: Entry): Target | MError {
  try {
    return routines.resolve(entry, stack.top.routine);
  } catch (error) {
    if (!(error instanceof MError)) throw error;
    if (error.code !== 'LABELMISSING' && error.code !== 'OFFSETINV') return error;
    return new MError(dialect.missingEntryError, entry.label, entry.offset ?? 0, entry.routine ?? '');
  }
}

/** For `mumps -run`. `parse` reads the entry reference of the command line. */
export function firstLineOfRun(machine: Machine, parse: () => Entry): Target {
  if (!machine.dialect.commandsFailExactly) return machine.routines.resolve(parse(), machine.stack.top.routine);
  let found;
  try {
    found = findFirstLine(machine, parse());
  } catch (error) {
    if (!(error instanceof MError)) throw error;
    found = new MError('RUNPARAMERR').withHint('give NAME, LABEL^NAME or LABEL+1^NAME');
  }
  if (!(found instanceof MError)) return found;
  machine.report(found);
  throw new Halt(NOT_STARTED);
}
