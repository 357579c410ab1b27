// Where each process of a sandbox is now, for a report.

import { setTimeout as sleep } from 'node:timers/promises';
import { KEEPER_NAME } from '../os/keeper-door.js';
import { legible } from './bytes.js';
import { stackLines } from './paragraphs.js';
import { readStack } from './post-mortem.js';
import { ownCommandLine, type ProcessId } from './procfs.js';
import { Question } from './question.js';
import type { Workplace } from './workplace.js';

export interface Whereabouts {
  readonly pid: number;
  /** False for a program that ZSYSTEM or a PIPE runs, and for M that is starting or has just ended. */
  readonly runsM: boolean;
  /** What follows its name. */
  readonly lines: readonly string[];
}

/** Seconds. An answer takes milliseconds, and the test's runner has a timeout too. */
const PATIENCE = 2;
/** The helpers that hosts start for themselves. */
const HELPER = new RegExp(`zsocket\\.cjs spare|^${KEEPER_NAME}|gtmsecshr`);

/** Asks them all at once. */
export async function whereabouts(place: Workplace, processes: ProcessId[], isWhole: boolean): Promise<Whereabouts[]> {
  const { host } = place;
  // A process may have other questions to answer first.
  const tooLate = sleep(PATIENCE * 1000, 'silent' as const, { ref: false });
  const locate = async (id: ProcessId): Promise<Whereabouts | undefined> => {
    const { pid } = id;
    if (!host.takesInterrupts(pid)) {
      const command = legible(ownCommandLine(pid).replaceAll('\0', ' ').trim());
      return command === '' || HELPER.test(command) ? undefined : { pid, runsM: false, lines: [`runs ${command}`] };
    }
    const mailbox = place.mailboxOf(id);
    const question = new Question('latin1', () => 'do stack,locks');
    const answer = mailbox.wasJustSilent(host.whereSignal)
      ? 'silent'
      : await Promise.race([mailbox.ask(question, host.whereSignal, {}, PATIENCE).catch(() => undefined), tooLate]);
    const mayBeOurDoing = answer === 'ended' && host.whereSignal === 'SIGUSR1';
    if (mayBeOurDoing && !place.evidence.collect().errors.some((error) => error.pid === pid))
      return { pid, runsM: false, lines: ['ended as this report interrupted it, perhaps by a $ZINTERRUPT of its own'] };
    if (answer === undefined || answer === 'ended') return undefined;
    if (answer === 'silent' || answer.failure)
      return { pid, runsM: true, lines: [`does not say where it is: ${host.silence}`] };
    const list = answer.results.values();
    const stack = stackLines(readStack(list), isWhole);
    const locks = [...list].map((line) => `holds ${legible(line)}`);
    return { pid, runsM: true, lines: [...(stack.length > 0 ? stack : ['in no routine']), ...locks] };
  };
  return (await Promise.all(processes.map(locate))).filter((each) => each !== undefined);
}
