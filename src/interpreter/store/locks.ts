// The LOCKs of this process, with their counts.

import { MError } from '../../index.js';
import { formatName } from '../values/place.js';
import { encodeKey } from './keys.js';
import type { Location } from './location.js';
import { LockTable, type LockName, type Obstacle } from './lock-table.js';

export type LockKind = 'LOCK' | 'ZAL';

interface Held extends LockName, Readonly<Record<LockKind, number>> {
  /** Where it is in the table. */
  readonly record: number;
}

/** What was held at one time, by key. */
export type HeldLocks = ReadonlyMap<string, Held>;

const MAX_SUBSCRIPT_LENGTH = 255;
const MAX_KEY_LENGTH = 1900;
/** In milliseconds. One that has waited longer may need something that this process holds, so it gives way no longer. */
const COURTESY = 40;

export class Locks {
  /** What was held when the transaction began, and may not be released within it. */
  pinned: HeldLocks | undefined = undefined;
  /** In the order in which they were last named. */
  #held = new Map<string, Held>();
  readonly #location: Location;
  readonly #utf8: boolean;
  #table: LockTable | undefined;
  #mayHaveStrays = false;
  #successes = 0;
  #timeouts = 0;

  constructor(location: Location, utf8: boolean) {
    this.#location = location;
    this.#utf8 = utf8;
  }

  get held(): HeldLocks {
    return new Map(this.#held);
  }

  /** Returns false if `timeout` seconds pass first. */
  acquire(names: readonly LockName[], kind: LockKind, timeout: number): boolean {
    return this.#changing(() => this.#acquire(names, kind, timeout));
  }

  release(names: readonly LockName[], kind: LockKind): void {
    this.#changing(() => {
      for (const { name, keys } of names) {
        const key = encodeKey(name, keys);
        const held = this.#held.get(key);
        if (held) this.#count(key, held, kind, Math.max(held[kind] - 1, 0));
      }
    });
  }

  releaseAll(kind: LockKind): void {
    this.#changing(() => {
      for (const [key, held] of [...this.#held]) this.#count(key, held, kind, 0);
    });
  }

  /** Lets go of all that was taken since. What was let go since stays so. */
  restore(earlier: HeldLocks): void {
    const now = this.#held;
    for (const [key, { record }] of now) if (!earlier.has(key)) this.#table!.free(record, key);
    this.#held = new Map();
    for (const [key, held] of earlier) if (now.has(key)) this.#held.set(key, { ...held, record: now.get(key)!.record });
  }

  /** ZSHOW "L" */
  show(): string[] {
    const lines = [...this.#held.values()].reverse().flatMap(({ name, keys, LOCK, ZAL }) => {
      const spelling = formatName(name, keys, this.#utf8);
      return [...(ZAL ? [`ZAL ${spelling}`] : []), ...(LOCK ? [`LOCK ${spelling} LEVEL=${LOCK}`] : [])];
    });
    return [`MLG:${this.#successes},MLT:${this.#timeouts}`, ...lines];
  }

  close(): void {
    this.restore(new Map());
  }

  /** A stack overflow can part the table from `#held` at any call. The next change puts that right. */
  #changing<Result>(change: () => Result): Result {
    if (this.#mayHaveStrays) this.#table?.keepOnly(new Set([...this.#held.values()].map(({ record }) => record)));
    this.#mayHaveStrays = false;
    try {
      return change();
    } catch (error) {
      this.#mayHaveStrays = true;
      throw error;
    }
  }

  #acquire(names: readonly LockName[], kind: LockKind, timeout: number): boolean {
    const keys = names.map(checkedKey);
    const wanted = keys.filter((key, index) => !this.#held.has(key) && keys.indexOf(key) === index);
    const records = wanted.length === 0 ? [] : this.#take(wanted, timeout * 1000);
    if (!records) {
      this.#timeouts++;
      return false;
    }
    // During a wait, an interrupt handler may have taken one of the names, or let one go.
    if (keys.some((key) => this.#held.has(key) === wanted.includes(key))) {
      wanted.forEach((key, index) => this.#table!.free(records[index]!, key));
      return this.#acquire(names, kind, timeout);
    }
    this.#successes++;
    keys.forEach((key, index) => {
      const { name, keys: subscripts } = names[index]!;
      const record = records[wanted.indexOf(key)];
      const held = this.#held.get(key) ?? { name, keys: subscripts, record: record!, LOCK: 0, ZAL: 0 };
      this.#count(key, held, kind, kind === 'ZAL' ? 1 : held.LOCK + 1);
    });
    return true;
  }

  #openTable(): LockTable {
    this.#table = new LockTable(this.#location.region);
    this.#table.tidy();
    return this.#table;
  }

  #take(keys: readonly string[], timeout: number): number[] | undefined {
    const table = this.#table ?? this.#openTable();
    const outcome = table.take(keys, timeout > COURTESY, 0);
    if (Array.isArray(outcome)) return outcome;
    return timeout > 0 ? this.#wait(table, keys, timeout, outcome) : undefined;
  }

  #wait(table: LockTable, keys: readonly string[], timeout: number, first: Obstacle): number[] | undefined {
    const { region } = this.#location;
    const start = performance.now();
    const requests = table.enqueue(keys);
    try {
      for (let [obstacle, waited] = [first, 0]; waited < timeout;) {
        region.awaitRelease(obstacle.record, obstacle.ticket, timeout - waited);
        region.pause();
        waited = performance.now() - start;
        const outcome = table.take(keys, waited < Math.min(COURTESY, timeout), waited);
        if (Array.isArray(outcome)) return outcome;
        obstacle = outcome;
      }
      return undefined;
    } finally {
      requests.forEach((record, index) => table.free(record, keys[index]!));
    }
  }

  #count(key: string, held: Held, kind: LockKind, count: number): void {
    if (count < (this.pinned?.get(key)?.[kind] ?? 0)) throw new MError('TPLOCK');
    const { name, keys, record } = held;
    const [LOCK, ZAL] = kind === 'LOCK' ? [count, held.ZAL] : [held.LOCK, count];
    this.#held.delete(key);
    if (LOCK + ZAL > 0) this.#held.set(key, { name, keys, record, LOCK, ZAL });
    else this.#table!.free(record, key);
  }
}

function checkedKey({ name, keys }: LockName): string {
  for (const subscript of keys) {
    if (typeof subscript === 'string' && subscript.length > MAX_SUBSCRIPT_LENGTH)
      throw new MError('LOCKSUB2LONG', subscript.length);
  }
  const key = encodeKey(name, keys);
  if (key.length > MAX_KEY_LENGTH) throw new MError('GVSUBOFLOW');
  return key;
}
