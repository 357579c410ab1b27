// A lasting M process that runs one question after another. It waits on a FIFO, its bell, and not for an interrupt, in
// which M could set no timer and answer no other interrupt. It rings another when it has answered.

import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { encodeUtf8 } from '../common/text.js';
import { openUntracked } from '../os/descriptors.js';
import { createFifo } from '../os/processes.js';
import type { Child } from './child.js';
import type { Printed } from './invocation.js';
import { packQuestion, takeAnswer, unpackAnswer, writeQuestion, type Answer } from './messages.js';
import type { Question } from './question.js';
import type { Deadline } from './waiting.js';
import type { ProcessOptions, Workplace } from './workplace.js';

/** A question that M can take as one line, and a FIFO in one write. */
const SHORT_LINE = /^[ -~]{1,4000}$/;

export class Session {
  readonly child: Child;
  readonly #place: Workplace;
  readonly #path: string;
  readonly #bell: number;
  /** That of the question that it is at. */
  #deadline: Deadline | undefined;
  /** What has been rung since that question. */
  #heard = '';

  constructor(place: Workplace, name: string, options: ProcessOptions = {}) {
    place.checkInUse();
    this.#place = place;
    const path = (this.#path = place.scratch.newPath('session'));
    for (const name of ['bell', 'done']) createFifo(encodeUtf8(`${path}.${name}`));
    this.child = place.start(name, [...place.host.run, 'serve^%zsocket'], { ...options, call: path });
    // Held open, it keeps a ring until M comes to read it.
    this.#bell = openSync(`${path}.bell`, constants.O_RDWR);
    const done = new Socket({ fd: openUntracked(`${path}.done`), readable: true, writable: false }).unref();
    done.on('data', (chunk: Buffer) => {
      this.#heard += chunk.toString('latin1');
      this.#deadline?.wake();
    });
    void this.child.closed.then(() => {
      closeSync(this.#bell);
      done.destroy();
    });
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
    const packed = packQuestion(fields);
    const isShort = SHORT_LINE.test(packed);
    [this.#deadline, this.#heard] = [deadline, ''];
    if (!isShort) writeQuestion(this.#path, fields);
    writeSync(this.#bell, `${isShort ? packed : ''}\n`);
    return this.child.orStop(deadline, deed, () => {
      const short = this.#heard.endsWith('end\n') ? unpackAnswer(this.#heard) : undefined;
      return (short && takeAnswer(this.#path, short)) ?? (this.child.exit && 'ended');
    });
  }
}
