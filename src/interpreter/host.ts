// The reference M host, from the outside: run a routine, a line or a JOB, and get the exit status.

import { writeSync } from 'node:fs';
import { toBuffer } from '../common/text.js';
import { MError } from '../index.js';
import { entryReference } from './compiler/calls.js';
import { tuneEngine } from './process/engine.js';
import { obey, readOrder } from './process/job.js';
import { Machine, type MachineOptions } from './process/machine.js';
import { Routine } from './process/routine.js';
import { Halt } from './process/jumps.js';
import { Raised } from './process/traps.js';

export { givenSearchPath, type MachineOptions } from './process/machine.js';

/** Runs NAME, LABEL^NAME or LABEL+1^NAME. `file` is linked first. */
export function runEntry(reference: string, file: string | undefined, options: MachineOptions): number {
  return run(options, ({ code, routines, stack }) => {
    const linked = file === undefined ? undefined : routines.link(file);
    const named = reference.includes('^') ? reference : `^${reference}`;
    stack.start(
      linked
        ? { routine: linked, line: linked.entryLine }
        : routines.resolve(code.get(entryReference, named)(), stack.top.routine),
    );
  });
}

/** Runs commands, one line of a routine for each line of the text. */
export function runCode(text: string, options: MachineOptions): number {
  return run(options, (machine) => {
    const routine = new Routine('exec', text.replace(/^/gm, ' '), machine);
    machine.stack.start({ routine, line: 0 });
  });
}

export function runJob(): number {
  const order = readOrder();
  return run({ ...order, mode: 'OTHER' }, (machine) => obey(machine, order));
}

/** Compiles every line of a routine, and runs none. */
export function syntaxErrors(name: string, bytes: string): { line: number; text: string; error: MError }[] {
  const { lines } = new Routine(name, bytes, new Machine({}));
  return lines.flatMap((line, index) =>
    line.compile().errors.map((error) => ({ line: index + 1, text: line.text, error })),
  );
}

function run(options: MachineOptions, start: (machine: Machine) => void): number {
  tuneEngine();
  const machine = new Machine(options);
  let failure: unknown = new Halt(0);
  try {
    start(machine);
  } catch (thrown) {
    failure = thrown;
  }
  try {
    machine.shutDown();
  } catch (thrown) {
    if (failure instanceof Halt && failure.status === 0) failure = thrown;
  }
  return failure instanceof Halt ? failure.status : complain(failure);
}

/** Prints an error that nothing handled. GT.M's exit status is the low byte of its number. */
function complain(failure: unknown): number {
  const error = failure instanceof Raised ? failure.error : failure;
  if (!(error instanceof MError)) throw error;
  const lines = [error.text.replace(/,(?=%[A-Z]+-[A-Z]-)/g, '\n')];
  if (error.hint !== undefined) lines.push(`\t\t(${error.hint})`);
  if (failure instanceof Raised) lines.push(`\t\tAt M source location ${failure.place}`, `\t${failure.sourceLine}`);
  writeSync(2, toBuffer(`${lines.join('\n')}\n`));
  return error.number & 0xff || 1;
}
