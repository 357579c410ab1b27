// A lasting M process that runs one question after another. It waits on a FIFO, its bell, and not for an interrupt, in
// which M could set no timer and answer no other interrupt.

import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { encodeUtf8 } from '../common/text.js';
import { createFifo } from '../os/processes.js';
import type { Child } from './child.js';
import type { Printed } from './invocation.js';
import { takeAnswer, writeQuestion, type Answer } from './messages.js';
import type { Question } from './question.js';
import type { Deadline } from './waiting.js';
import type { ProcessOptions, Workplace } from './workplace.js';

export class Session {
  readonly child: Child;
  readonly #place: Workplace;
  readonly #path: string;
  readonly #bell: number;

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
   * The caller waits for one answer before it asks again.
   */
  async ask(questions: readonly Question[], deed: string, deadline: Deadline): Promise<Answer & Printed> {
    const { child } = this;
    const marks = [child.stdout.size, child.stderr.size] as const;
    let answer: Answer | 'ended' = { results: [], failure: undefined };
    for (const question of questions) {
      this.#place.checkInUse();
      // One that was stopped may have left the answer to an earlier question.
      answer = child.exit ? 'ended' : await this.#exchange(question, deed, deadline);
      this.#place.checkInUse();
      if (answer === 'ended') throw await child.endedError(`before it could ${deed}`);
      if (answer.failure) break;
    }
    return { ...answer, stdout: child.stdout.bytes(marks[0]), stderr: child.stderr.bytes(marks[1]) };
  }

  #exchange({ fields }: Question, deed: string, deadline: Deadline): Promise<Answer | 'ended'> {
    writeQuestion(this.#path, fields);
    writeSync(this.#bell, '\n');
    return this.child.orStop(deadline, deed, () => takeAnswer(this.#path) ?? (this.child.exit && 'ended'));
  }
}
