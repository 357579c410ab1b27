// The reference M host, from the outside: run a routine, a line or a JOB, and get the exit status.

import { MError } from '../index.js';
import { ENTRY } from './compile/calls.js';
import { ClosureCompiler } from './compile/compiler.js';
import { applyEnvironment } from './machine/environment.js';
import { firstLineOfRun } from './machine/first-line.js';
import { runJobOrder, type JobOrder } from './machine/job.js';
import { provideDistFolder } from './system/dist-folder.js';
import { offerOptimisers } from './system/engine.js';
import { answer, awaitOrder, leaveSession, setCommandLine } from './system/spare.js';
import { prepareForStore } from './store/location.js';
import { Machine, type MachineOptions } from './machine/machine.js';
import { Routine } from './machine/routine.js';
import { REHEARSAL } from './machine/rehearsal.js';
import { Halt } from './machine/jumps.js';
import { exitStatusOf } from './machine/report.js';

export { givenSearchPath, type MachineOptions } from './machine/machine.js';
export { NOT_STARTED } from './machine/first-line.js';
export { hazardListener, hazardMode } from './machine/hazard-report.js';
export { traceLine } from './machine/trace.js';
export { checkFile } from './compile/commands/linking.js';
export { syntaxFaults } from './syntax/faults.js';
export { provideGlobalDirectory } from './system/dist-folder.js';
export { matchingPaths } from './system/paths.js';

/** Runs NAME, LABEL^NAME or LABEL+1^NAME. `file` is linked first. */
export function runEntry(reference: string, file: string | undefined, options: MachineOptions): number {
  return run(options, (machine, compiler) => {
    const { routines, stack } = machine;
    const linked = file === undefined ? undefined : routines.link(file);
    const named = reference.includes('^') ? reference : `^${reference}`;
    stack.start(
      linked
        ? { routine: linked, line: linked.entryLine }
        : firstLineOfRun(machine, () => compiler.compile(ENTRY, named)()),
    );
  });
}

/** Runs commands, one line of a routine for each line of the text. */
export function runCode(text: string, options: MachineOptions): number {
  return run(options, (machine) => startCode(machine, text));
}

function startCode({ compiler, stack }: Machine, text: string): void {
  stack.start({ routine: new Routine('exec', compiler.source(text.replace(/^/gm, ' '))), line: 0 });
}

export function runDirect(options: MachineOptions): number {
  return run(options, ({ directMode }) => directMode.start());
}

/** Runs in a spare. Returns the exit status of a JOB, or the words of a command that a sandbox wants it to run. */
export function runSpare(): number | string[] {
  const order = awaitOrder<JobOrder | string[]>(rehearse);
  if (!order) return 0;
  setCommandLine(['node', process.argv[1], ...(Array.isArray(order) ? order : ['job'])].join(' '));
  if (Array.isArray(order)) {
    answer('started');
    return order;
  }
  leaveSession();
  return run(order.options, (machine) => runJobOrder(machine, order));
}

function rehearse(): void {
  prepareForStore();
  runMachine({}, ({ compiler, interrupts, stack }) => {
    try {
      stack.start({ routine: new Routine('rehearsal', compiler.source(REHEARSAL)), line: 0 });
    } finally {
      interrupts.close();
    }
  });
}

type Start = (machine: Machine, compiler: ClosureCompiler) => void;

function run(options: MachineOptions, start: Start): number {
  offerOptimisers();
  return runMachine(options, start);
}

function runMachine(options: MachineOptions, start: Start): number {
  provideDistFolder();
  let compiler!: ClosureCompiler;
  const machine = new Machine(options, (made) => (compiler = new ClosureCompiler(made)));
  let failure: unknown = new Halt(0);
  try {
    applyEnvironment(machine);
    start(machine, compiler);
  } catch (thrown) {
    failure = thrown;
  }
  try {
    machine.shutDown();
  } catch (thrown) {
    if (failure instanceof Halt && failure.status === 0) failure = thrown;
  }
  if (failure instanceof Halt) return failure.status;
  if (!(failure instanceof MError)) throw failure;
  machine.report(failure);
  return exitStatusOf(failure);
}
