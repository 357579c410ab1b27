// Asks a running M process a question: leaves it in a file, sends SIGUSR1, and waits for $ZINTERRUPT to answer.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Strings } from '../runtime/arguments.js';
import type { Host } from './hosts.js';
import { callFromAnywhere, takeAnswer, writeQuestion } from './messages.js';
import { isAlive, sendSignal, type ProcessId } from './procfs.js';
import type { Question } from './question.js';
import { Deadline, now, type Limits } from './waiting.js';

export interface MailboxOptions {
  readonly host: Host;
  readonly strings: Strings;
  /** Where the process looks for questions. */
  readonly folder: string;
  /** Seconds that the process may take to start. */
  readonly timeout: number;
}

/** The $ZINTERRUPT with which every process of a sandbox starts. */
export const ANSWER = callFromAnywhere('answer');
/** Seconds until a signal is repeated. They double each time. */
const [SHORT_PAUSE, LONG_PAUSE] = [0.01, 1];

export class Mailbox {
  readonly #target: ProcessId;
  readonly #options: MailboxOptions;
  #last: Promise<unknown> = Promise.resolve();
  #count = 0;
  #hasAnswered = false;

  constructor(target: ProcessId, options: MailboxOptions) {
    this.#target = target;
    this.#options = options;
  }

  /** Questions are answered in the order in which they were asked. `patience` is the timeout if `limits` has none. */
  ask(question: Question, limits: Limits, patience: number): Promise<string[] | 'ended' | 'silent'> {
    const answer = this.#last.then(() => this.#exchange(question, limits, patience));
    this.#last = answer.catch(() => {});
    return answer;
  }

  async #exchange(question: Question, limits: Limits, patience: number): Promise<string[] | 'ended' | 'silent'> {
    const { host, folder, timeout } = this.#options;
    const { pid } = this.#target;
    const state = await new Deadline(limits, timeout).until(() => {
      if (!isAlive(this.#target)) return 'ended';
      return this.#hasAnswered || host.takesInterrupts(pid) ? 'ready' : undefined;
    });
    if (state !== 'ready') return state ?? 'silent';
    const [path, answerPath] = [join(folder, String(pid)), join(folder, `${pid}.${++this.#count}`)];
    writeQuestion(path, answerPath, question);
    try {
      return (await this.#interrupt(answerPath, new Deadline(limits, patience))) ?? 'silent';
    } finally {
      rmSync(path, { force: true });
    }
  }

  /**
   * M drops an interrupt that comes while it starts, or finishes the one before, so the signal is repeated. A process
   * that has never answered gets few of them: each may run a $ZINTERRUPT of its own.
   */
  #interrupt(answerPath: string, deadline: Deadline): Promise<string[] | 'ended' | undefined> {
    let [due, pause] = [now(), this.#hasAnswered ? SHORT_PAUSE : LONG_PAUSE];
    return deadline.until(() => {
      const wasAlive = isAlive(this.#target);
      const results = this.#take(answerPath);
      if (results || !wasAlive) return results ?? 'ended';
      if (now() >= due) {
        sendSignal(this.#target, 'SIGUSR1');
        due = now() + pause;
        pause *= 2;
      }
      return undefined;
    });
  }

  #take(answerPath: string): string[] | undefined {
    try {
      const results = takeAnswer(answerPath, this.#options.strings);
      this.#hasAnswered ||= results !== undefined;
      return results;
    } catch (error) {
      this.#hasAnswered = true;
      throw error;
    }
  }
}
