// The LOCKs of this process, with their counts.

import { isDeepStrictEqual } from 'node:util';
import { SteadyMap } from '../../common/steady-map.js';
import { MError } from '../../index.js';
import { formatName } from '../values/place.js';
import { encodeKey } from './keys.js';
import type { Location } from './location.js';
import { LockTable, type LockName, type Obstacle } from './lock-table.js';

export type LockKind = 'LOCK' | 'ZAL';

interface Held extends LockName, Readonly<Record<LockKind, number>> {
  readonly key: string;
  /** Where it is in the table. */
  readonly record: number;
  /** Is higher for one that was named later. */
  readonly turn: number;
}

const MAX_SUBSCRIPT_LENGTH = 255;
const MAX_KEY_LENGTH = 1900;
/** In milliseconds. One that has waited longer may need something that this process holds, so it gives way no longer. */
const COURTESY = 40;

export class Locks {
  readonly #held = new SteadyMap<string, Held>();
  /** Within a transaction: each change since it began, with what it replaced. */
  #history: [key: string, before: Held | undefined][] | undefined;
  /** The names that it has changed, as they were when it began. Those counts may not be given up within it. */
  readonly #pinned = new Map<string, Held | undefined>();
  #changes = 0;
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

  /** Returns false if `timeout` seconds pass first. */
  acquire(names: readonly LockName[], kind: LockKind, timeout: number): boolean {
    return this.#changing(() => this.#acquire(names, kind, timeout));
  }

  release(names: readonly LockName[], kind: LockKind): void {
    this.#changing(() => {
      for (const { name, keys } of names) {
        const held = this.#held.get(encodeKey(name, keys));
        if (held) this.#count(held, kind, Math.max(held[kind] - 1, 0));
      }
    });
  }

  releaseAll(kind: LockKind): void {
    this.#changing(() => {
      const all = this.#held.values();
      // As in GT.M, it releases all or none.
      if (this.#history && all.some((held) => this.#pinnedCount(held.key, kind) > 0)) throw new MError('TPLOCK');
      for (const held of all) this.#count(held, kind, 0, held.turn);
    });
  }

  /** For a TSTART. Returns a mark for `restore`. Until `unpin`, what was held at the first may not be released. */
  pin(): number {
    return (this.#history ??= []).length;
  }

  unpin(): void {
    this.#history = undefined;
    if (this.#pinned.size > 0) this.#pinned.clear();
  }

  /** Lets go of all that was taken since a mark. What was let go since stays so. */
  restore(mark: number): void {
    // For each key, the earliest change comes last and so counts.
    const earlier = new Map(this.#history?.slice(mark).reverse());
    this.#changing(() => {
      for (const [key, before] of earlier) {
        const now = this.#held.get(key);
        if (now && before) this.#held.set(key, { ...before, record: now.record });
        else if (now) this.#drop(now);
      }
    });
    if (mark === 0) this.#history &&= [];
  }

  /** ZSHOW "L" */
  show(): string[] {
    const latestFirst = this.#held.values().sort((a, b) => b.turn - a.turn);
    const lines = latestFirst.flatMap(({ name, keys, LOCK, ZAL }) => {
      const spelling = formatName(name, keys, this.#utf8);
      return [...(ZAL ? [`ZAL ${spelling}`] : []), ...(LOCK ? [`LOCK ${spelling} LEVEL=${LOCK}`] : [])];
    });
    return [`MLG:${this.#successes},MLT:${this.#timeouts}`, ...lines];
  }

  close(): void {
    for (const held of this.#held.values()) this.#drop(held);
  }

  /** A stack overflow can part the table from `#held` at any call. The next change puts that right. */
  #changing<Result>(change: () => Result): Result {
    if (this.#mayHaveStrays) this.#table?.keepOnly(new Set(this.#held.values().map(({ record }) => record)));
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
    const missing = this.#missing(keys);
    const changes = this.#changes;
    const records = missing.length === 0 ? [] : this.#take(missing, timeout * 1000);
    if (!records) {
      this.#timeouts++;
      return false;
    }
    // During a wait, an interrupt handler may have taken one of the names, or let one go.
    if (this.#changes !== changes && !isDeepStrictEqual(this.#missing(keys), missing)) {
      for (const record of records) this.#table!.free(record);
      return this.#acquire(names, kind, timeout);
    }
    this.#successes++;
    for (let index = 0, taken = 0; index < keys.length; index++) {
      const key = keys[index]!;
      const { name, keys: subscripts } = names[index]!;
      const held = this.#held.get(key) ?? {
        name,
        keys: subscripts,
        key,
        record: records[taken++]!,
        turn: 0,
        LOCK: 0,
        ZAL: 0,
      };
      this.#count(held, kind, kind === 'ZAL' ? 1 : held.LOCK + 1);
    }
    return true;
  }

  /** Those that are not held, once each. */
  #missing(keys: readonly string[]): readonly string[] {
    if (keys.length === 1) return this.#held.get(keys[0]!) ? [] : keys;
    return [...new Set(keys)].filter((key) => !this.#held.get(key));
  }

  #take(keys: readonly string[], timeout: number): number[] | undefined {
    const table = (this.#table ??= new LockTable(this.#location.region));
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
        region.sleepWhile(obstacle.record, obstacle.value, timeout - waited);
        region.pause();
        waited = performance.now() - start;
        const outcome = table.take(keys, waited < Math.min(COURTESY, timeout), waited);
        if (Array.isArray(outcome)) return outcome;
        obstacle = outcome;
      }
      return undefined;
    } finally {
      for (const record of requests) table.free(record);
    }
  }

  #count(held: Held, kind: LockKind, count: number, turn = this.#changes + 1): void {
    const { name, keys, key, record } = held;
    if (this.#history) {
      if (count < this.#pinnedCount(key, kind)) throw new MError('TPLOCK');
      this.#history.push([key, this.#held.get(key)]);
    }
    const LOCK = kind === 'LOCK' ? count : held.LOCK;
    const ZAL = kind === 'ZAL' ? count : held.ZAL;
    this.#changes++;
    if (LOCK + ZAL > 0) this.#held.set(key, { name, keys, key, record, turn, LOCK, ZAL });
    else this.#drop(held);
  }

  #pinnedCount(key: string, kind: LockKind): number {
    if (!this.#pinned.has(key)) this.#pinned.set(key, this.#held.get(key));
    return this.#pinned.get(key)?.[kind] ?? 0;
  }

  #drop({ key, record }: Held): void {
    this.#changes++;
    this.#held.delete(key);
    this.#table!.free(record);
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
