// Asks a running M process a question: leaves it in a file, sends a signal, and waits for the interrupt to answer.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Host } from './hosts.js';
import { takeAnswer, writeQuestion, type Answer } from './messages.js';
import { isAlive, sendSignal, statusOf, type ProcessId } from './procfs.js';
import type { Question } from './question.js';
import { Deadline, now, Queue, type Limits } from './waiting.js';

export interface MailboxOptions {
  readonly host: Host;
  /** Where the process looks for questions. */
  readonly folder: string;
  /** Seconds that the process may take to start. */
  readonly timeout: number;
}

type Outcome = Answer | 'ended' | 'silent';

/**
 * Seconds until a signal is repeated; they double each time. M drops one that comes while it starts, or finishes the
 * one before. But a real host that sleeps in a READ only looks when its 200 ms poll is over, which each signal restarts.
 * And each may run the own $ZINTERRUPT of a process that has never answered.
 */
const PAUSES = { running: 0.01, asleep: 0.3, unknown: 1 };
/** GT.M also misses a signal that comes just as it begins to HANG, so one that is dear waits this long for a sleep. */
const SETTLING = 0.05;

export class Mailbox {
  readonly #target: ProcessId;
  readonly #options: MailboxOptions;
  readonly #queue = new Queue();
  /** The signals that it has answered, and when it last failed to answer each. */
  readonly #answered = new Set<NodeJS.Signals>();
  readonly #silences = new Map<NodeJS.Signals, number>();
  #count = 0;

  constructor(target: ProcessId, options: MailboxOptions) {
    this.#target = target;
    this.#options = options;
  }

  /** Questions are answered in the order in which they were asked. `patience` is the timeout if `limits` has none. */
  ask(question: Question, signal: NodeJS.Signals, limits: Limits, patience: number): Promise<Outcome> {
    return this.#queue.run(async () => {
      const { host, folder, timeout } = this.#options;
      const { pid } = this.#target;
      const state = await new Deadline(limits, timeout).until(() => {
        if (!isAlive(this.#target)) return 'ended';
        return this.#answered.size > 0 || host.takesInterrupts(pid) ? 'ready' : undefined;
      });
      if (state !== 'ready') return state ?? 'silent';
      const [path, number] = [join(folder, String(pid)), String(++this.#count)];
      writeQuestion(path, [...question.fields, number]);
      const outcome = await this.#interrupt(`${path}.${number}`, signal, new Deadline(limits, patience)).finally(() =>
        rmSync(path, { force: true }),
      );
      if (outcome) this.#answered.add(signal);
      else this.#silences.set(signal, now());
      return outcome ?? 'silent';
    });
  }

  wasJustSilent(signal: NodeJS.Signals): boolean {
    return now() - (this.#silences.get(signal) ?? -Infinity) < PAUSES.unknown;
  }

  #interrupt(stem: string, signal: NodeJS.Signals, deadline: Deadline): Promise<Answer | 'ended' | undefined> {
    let [due, sent] = [now(), 0];
    return deadline.until(() => {
      const wasAlive = isAlive(this.#target);
      const answer = takeAnswer(stem);
      if (answer || !wasAlive) return answer ?? 'ended';
      if (now() < due) return undefined;
      const state = statusOf(this.#target.pid)?.isAsleep ? 'asleep' : 'running';
      const pause = PAUSES[this.#answered.has(signal) ? state : 'unknown'];
      if (pause === PAUSES.unknown && state === 'running' && now() < due + SETTLING) return undefined;
      sendSignal(this.#target, signal);
      due = now() + pause * 2 ** sent++;
      return undefined;
    });
  }
}
