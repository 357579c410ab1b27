// The process that gets and sets a sandbox's globals, so that each of those need not start one.

import { randomUUID } from 'node:crypto';
import { decode, quoted, type Decoded, type Encoding } from './bytes.js';
import { spelt } from './paragraphs.js';
import { PostMortem } from './post-mortem.js';
import { isAlive } from './procfs.js';
import { Question } from './question.js';
import { Session } from './session.js';
import type { MValue } from './tree.js';
import { Deadline, Queue, type Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

/** A value, none, or a function that is given the value or undefined. */
export type Wanted<Value = string> = MValue | undefined | ((value: Value | undefined) => unknown);

/** Seconds that one look at a node may take, however short the wait is: the process may have to start first. */
const LEAST_PATIENCE = 5;
const NONE = randomUUID();

export class Clerk {
  readonly #place: Workplace;
  readonly #queue = new Queue();
  #session: Session | undefined;

  constructor(place: Workplace) {
    this.#place = place;
  }

  /** Gives the results, as bytes. */
  async ask(compose: (question: Question) => string, limits: Limits): Promise<string[]> {
    const place = this.#place;
    place.checkInUse();
    const question = new Question(place.encoding, compose);
    const { results, failure } = await this.#queue.run(() => {
      const deadline = place.deadline(limits);
      if (!this.#session || !isAlive(this.#session.child.id)) {
        this.#session = new Session(place, 'The process for globals');
        place.unreported.add(this.#session.child);
      }
      return this.#session.ask([question], 'answer', deadline);
    });
    if (failure) throw new PostMortem(failure).asMError(place.encoding);
    return results;
  }

  async get(global: string, subscripts: readonly MValue[], limits: Limits): Promise<string | undefined> {
    // One look, since another process may kill the node between two.
    const compose = (q: Question): string => `do add($get(${q.global(global, subscripts)},"${NONE}"))`;
    const [value] = await this.ask(compose, limits);
    return value === NONE ? undefined : value;
  }

  async until<As extends Encoding>(
    global: string,
    subscripts: readonly MValue[],
    wanted: Wanted<Decoded<As>>,
    encoding: As,
    limits: Limits,
  ): Promise<Decoded<As> | undefined> {
    const place = this.#place;
    const deadline = place.deadline(limits);
    const bytesOf = (value: MValue): string =>
      new Question(place.encoding, (q) => q.value('The value', value)).fields[1]!;
    const expected = typeof wanted === 'function' || wanted === undefined ? undefined : bytesOf(wanted);
    const timeout = Math.max(deadline.seconds, LEAST_PATIENCE);
    let bytes: string | undefined;
    const found = await deadline.until(async () => {
      bytes = await this.get(global, subscripts, { timeout });
      const value = bytes === undefined ? undefined : decode(bytes, encoding);
      if (typeof wanted !== 'function') return bytes === expected ? { value } : undefined;
      const verdict = Promise.resolve(wanted(value));
      return (await new Deadline({ ...limits, timeout }, 0).allows(verdict)) && (await verdict) ? { value } : undefined;
    });
    if (found) return found.value;
    const shown = (value: string | undefined): string =>
      value === undefined ? 'undefined' : quoted(value, place.encoding, 200);
    const list = subscripts.map((each) => spelt(bytesOf(each), place.encoding)).join();
    const goal =
      typeof wanted === 'function'
        ? `satisfy ${String(wanted).replace(/\s+/g, ' ').slice(0, 200)}`
        : `become ${shown(expected)}`;
    const headline = `${global}${list && `(${list})`} did not ${goal} within ${deadline.seconds} s. It is ${shown(bytes)}.`;
    throw await place.failure({ headline });
  }
}
