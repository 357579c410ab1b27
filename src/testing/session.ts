// A lasting M process that runs one question after another. It waits on a FIFO, its bell, and not for an interrupt, in
// which M could set no timer and answer no other interrupt.

import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { encodeUtf8 } from '../common/text.js';
import { createFifo } from '../os/processes.js';
import type { Child } from './child.js';
import type { Printed } from './invocation.js';
import { takeAnswer, writeQuestion, type Answer } from './messages.js';
import type { Question } from './question.js';
import { Queue, type Limits } from './waiting.js';
import type { ProcessOptions, Workplace } from './workplace.js';

export class Session {
  readonly child: Child;
  readonly #place: Workplace;
  readonly #path: string;
  readonly #bell: number;
  readonly #queue = new Queue();

  constructor(place: Workplace, name: string, options: ProcessOptions = {}) {
    place.checkInUse();
    this.#place = place;
    const path = (this.#path = place.scratch.newPath('session'));
    createFifo(encodeUtf8(`${path}.bell`));
    this.child = place.start(name, [...place.host.run, 'serve^%zsocket'], { ...options, call: path });
    // Held open, it keeps a ring until M comes to read it.
    this.#bell = openSync(`${path}.bell`, constants.O_RDWR);
    void this.child.closed.then(() => closeSync(this.#bell));
  }

  /**
   * Asks each question in turn, until one fails. Gives the last answer, with the bytes that were printed meanwhile.
   * A process that is too slow is stopped, so that it cannot go on to make a change later. `deed` is for that message.
   */
  ask(questions: readonly Question[], deed: string, limits: Limits): Promise<Answer & Printed> {
    return this.#queue.run(async () => {
      const { child } = this;
      this.#place.checkInUse();
      const deadline = this.#place.deadline(limits);
      const marks = [child.stdout.size, child.stderr.size] as const;
      let answer: Answer | 'ended' = { results: [], failure: undefined };
      for (const { fields } of questions) {
        writeQuestion(this.#path, fields);
        if (!child.exit) writeSync(this.#bell, '\n');
        answer = await child.orStop(deadline, deed, () => takeAnswer(this.#path) ?? (child.exit && 'ended'));
        this.#place.checkInUse();
        if (answer === 'ended') throw await child.endedError(`before it could ${deed}`);
        if (answer.failure) break;
      }
      return { ...answer, stdout: child.stdout.bytes(marks[0]), stderr: child.stderr.bytes(marks[1]) };
    });
  }
}
