// What a transaction has read from the database. It may commit if each read would still give the same answer.
//
// It never acts on two states, because all its answers held together at one moment. A read is made on the latest state,
// and its answer is taken at once if nothing there has changed since that moment. Otherwise all the earlier reads are
// repeated: if they hold, the moment moves on to the present, and if not, the transaction has lost.
// Between two reads it holds nothing, so it may stay open for any time.

import type { Database } from './database.js';
import { AFTER_ALL, BEFORE_ALL, FIRST, GET, LAST, successor, type Read, type Rows } from './rows.js';
import { isSameMoment, type Moment, type Snapshot } from './view.js';

interface Answer {
  readonly read: Read;
  readonly first: string;
  readonly second: string;
  result: string | undefined;
}

/** The rows on both sides of a key, with none between them. */
interface Gap {
  readonly key: string;
  readonly before: string;
  readonly after: string;
}

/** Up to this many reads, a transaction that has lost finds out when it next reads the same global, as in GT.M. */
const FEW = 32;
const MAX_GAPS = 8;
/** In milliseconds: to repeat the reads again and again is no burden while it takes less than this. */
const BRIEF = 1;
/** How many times as long as that takes a transaction is favoured, if it has no time left for anything else. */
const RESPITE = 5;

export class ReadSet implements Rows {
  readonly #open: () => Database;
  readonly #onConflict: () => never;
  readonly #answers = new Map<string, Answer>();
  #moment: Moment | undefined;
  /** Known to be empty at that moment, so that new nodes can be asked for next to those that others keep changing. */
  #gaps: Gap[] = [];
  /** When the reads were last repeated, and how long that took. */
  #repeatedAt = 0;
  #repeatTime = 0;
  #isFavoured = false;
  #snapshot: Snapshot | undefined;

  /** A transaction that uses no global opens no database. */
  constructor(open: () => Database, onConflict: () => never) {
    this.#open = open;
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

  /** Whether all the answers hold now, or in the snapshot that they came from. */
  isValid(): boolean {
    const moment = this.#moment;
    if (!moment || this.#snapshot) return true;
    return this.#open().view.readAtLength((rows, now) => isSameMoment(moment, now) || this.#holdIn(rows));
  }

  close(): void {
    this.#snapshot?.release();
    if (this.#isFavoured) this.#open().admission.dropFavour();
  }

  #note(read: Read, first: string, second: string, question: string): string | undefined {
    const { view, admission } = this.#open();
    if (this.#snapshot || admission.isFavourDenied) return read(this.#stillRows(), first, second);
    const answers = this.#answers;
    const earlier = answers.get(question);
    const answer: Answer = { read, first, second, result: undefined };
    const isInDoubt = (rows: Rows): boolean => {
      answer.result = read(rows, first, second);
      if (answers.size === 0) this.#moment = view.moment;
      if (view.isAt(this.#moment!)) return false;
      if (answers.size <= FEW && !this.#holdIn(rows, first.slice(0, first.indexOf('\0') + 1))) return true;
      if (earlier) return earlier.result !== answer.result;
      const [from, to] = extentOf(answer);
      if (answer.result === undefined && this.#gaps.some(({ before, after }) => before < from && to <= after))
        return false;
      return view.mayHaveChanged(from, to, this.#moment!);
    };
    if (view.read(isInDoubt, first, second)) this.#moveOn(answer);
    if (!earlier) answers.set(question, answer);
    return answer.result;
  }

  /** Repeats all the reads on the latest state, and makes one more there. */
  #moveOn(answer: Answer): void {
    const { view, admission } = this.#open();
    // Beside a writer of the very pages that it reads, a long transaction would do little else than this.
    if (this.#repeatTime > BRIEF && performance.now() - this.#repeatedAt < 2 * this.#repeatTime) {
      this.#isFavoured = true;
      admission.tryFavour(RESPITE * this.#repeatTime);
    }
    const start = performance.now();
    const keys = this.#answers.size > FEW ? [answer.first, ...this.#gaps.map(({ key }) => key)] : [];
    const found = view.readAtLength((rows, moment) => {
      if (!this.#holdIn(rows)) return undefined;
      answer.result = answer.read(rows, answer.first, answer.second);
      return { moment, gaps: keys.map((key) => gapAt(rows, key)) };
    });
    if (!found) this.#onConflict();
    this.#moment = found.moment;
    this.#gaps = [...new Map(found.gaps.map((gap) => [gap.after, gap])).values()].slice(0, MAX_GAPS);
    this.#repeatedAt = performance.now();
    this.#repeatTime = this.#repeatedAt - start;
  }

  #stillRows(): Rows {
    if (this.#snapshot) return this.#snapshot.rows;
    const snapshot = this.#open().view.takeSnapshot();
    try {
      if (!this.#holdIn(snapshot.rows)) this.#onConflict();
    } catch (thrown) {
      snapshot.release();
      throw thrown;
    }
    return (this.#snapshot = snapshot).rows;
  }

  /** Asks only about the keys that have this prefix. */
  #holdIn(rows: Rows, prefix = ''): boolean {
    for (const { read, first, second, result } of this.#answers.values())
      if (first.startsWith(prefix) && read(rows, first, second) !== result) return false;
    return true;
  }
}

/** The range whose rows decide an answer. */
function extentOf({ read, first, second, result }: Answer): [from: string, to: string] {
  if (read === GET) return [first, successor(first)];
  if (result === undefined) return [first, second];
  return read === FIRST ? [first, successor(result)] : [result, second];
}

const gapAt = (rows: Rows, key: string): Gap => ({
  key,
  before: rows.last(BEFORE_ALL, key) ?? '',
  after: rows.first(key, AFTER_ALL) ?? AFTER_ALL,
});
