// What a transaction has read from the database. The transaction is valid for as long as each read would give the same
// answer. Between two reads it holds nothing, so it may stay open for any time.

import type { Database } from './database.js';
import { FIRST, GET, LAST, type Read, type Rows } from './rows.js';

interface Answer {
  readonly read: Read;
  readonly first: string;
  readonly second: string;
  readonly result: string | undefined;
}

/** The reads of one global. */
interface Group {
  readonly answers: Map<string, Answer>;
  /** The database's version, and the number of answers, when they were last found to hold. */
  version: number;
  size: number;
}

/** Up to this many reads of a global are repeated after every update, and more only when their number has doubled. */
const FEW = 32;

export class ReadSet implements Rows {
  readonly #database: Database;
  readonly #onConflict: () => never;
  readonly #groups = new Map<string, Group>();

  constructor(database: Database, onConflict: () => never) {
    this.#database = database;
    this.#onConflict = onConflict;
  }

  get(key: string): string | undefined {
    return this.#note(GET, key, key, key);
  }

  first(from: string, to: string): string | undefined {
    return this.#note(FIRST, from, to, `\u0100${from}\u0100${to}`);
  }

  last(from: string, to: string): string | undefined {
    return this.#note(LAST, from, to, `\u0101${from}\u0100${to}`);
  }

  /** For a caller that keeps updates out meanwhile. */
  isValid(): boolean {
    for (const group of this.#groups.values()) if (!this.#holds(group)) return false;
    return true;
  }

  /** For one that does not. Answers that held only one after another may never have held together. */
  isValidAtOnce(): boolean {
    const { version } = this.#database;
    if (!this.isValid()) return false;
    return this.#database.version === version || this.#database.whileStill(() => this.isValid());
  }

  /** As in GT.M, a transaction that has lost finds out when it next reads the same global, or else at TCOMMIT. */
  #note(read: Read, first: string, second: string, question: string): string | undefined {
    const group = this.#groupOf(first);
    const { answers } = group;
    const result = read(this.#database, first, second);
    const earlier = answers.get(question);
    if (earlier && earlier.result !== result) this.#onConflict();
    if (!earlier) answers.set(question, { read, first, second, result });
    if ((answers.size <= FEW || answers.size >= 2 * group.size) && !this.#holds(group)) this.#onConflict();
    return result;
  }

  #groupOf(key: string): Group {
    const name = key.slice(0, key.indexOf('\0') + 1);
    let group = this.#groups.get(name);
    if (!group) this.#groups.set(name, (group = { answers: new Map(), version: this.#database.version, size: 0 }));
    return group;
  }

  #holds(group: Group): boolean {
    const { version } = this.#database;
    if (version !== group.version) {
      for (const { read, first, second, result } of group.answers.values())
        if (read(this.#database, first, second) !== result) return false;
    }
    group.version = version;
    group.size = group.answers.size;
    return true;
  }
}
