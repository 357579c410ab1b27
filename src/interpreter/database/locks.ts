// The LOCKs of this process, with their counts.

import { MError } from '../../index.js';
import { formatName } from '../variables/place.js';
import { encodeKey } from './keys.js';
import type { Location } from './location.js';
import { LockTable, type LockName } from './lock-table.js';

export type LockKind = 'LOCK' | 'ZAL';

type Held = LockName & Readonly<Record<LockKind, number>>;

/** What was held at one time, by name. */
export type HeldLocks = ReadonlyMap<string, Held>;

const MAX_SUBSCRIPT_LENGTH = 255;
const MAX_KEY_LENGTH = 1900;
/** In seconds. A waiter looks again after a tenth of the time that it has waited, within these bounds. */
const [SHORTEST_PAUSE, LONGEST_PAUSE] = [0.001, 0.02];

export class Locks {
  /** What was held when the transaction began, and may not be released within it. */
  pinned: HeldLocks | undefined = undefined;
  /** In the order in which they were last named. */
  #held = new Map<string, Held>();
  readonly #location: Location;
  readonly #utf8: boolean;
  #table: LockTable | undefined;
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
  acquire(names: readonly LockName[], kind: LockKind, timeout: number, pause: (seconds: number) => void): boolean {
    const wanted = names.filter((name) => !this.#held.has(this.#spell(name)));
    wanted.forEach(checkLength);
    if (wanted.length > 0 && !this.#take(wanted, timeout, pause)) {
      this.#timeouts++;
      return false;
    }
    this.#successes++;
    for (const name of names) this.#count(name, kind, (count) => (kind === 'ZAL' ? 1 : count + 1));
    return true;
  }

  release(names: readonly LockName[], kind: LockKind): void {
    for (const name of names) this.#count(name, kind, (count) => Math.max(count - 1, 0));
  }

  releaseAll(kind: LockKind): void {
    for (const held of [...this.#held.values()]) this.#count(held, kind, () => 0);
  }

  /** Lets go of all that was taken since. */
  restore(earlier: HeldLocks): void {
    this.#table?.free([...this.#held].filter(([spelling]) => !earlier.has(spelling)).map(([, held]) => held));
    this.#held = new Map(earlier);
  }

  /** ZSHOW "L" */
  show(): string[] {
    const lines = [...this.#held]
      .reverse()
      .flatMap(([spelling, { LOCK, ZAL }]) => [
        ...(ZAL ? [`ZAL ${spelling}`] : []),
        ...(LOCK ? [`LOCK ${spelling} LEVEL=${LOCK}`] : []),
      ]);
    return [`MLG:${this.#successes},MLT:${this.#timeouts}`, ...lines];
  }

  close(): void {
    if (this.#held.size > 0) this.restore(new Map());
  }

  #spell({ name, keys }: LockName): string {
    return formatName(name, keys, this.#utf8);
  }

  #take(names: readonly LockName[], timeout: number, pause: (seconds: number) => void): boolean {
    const table = (this.#table ??= new LockTable(this.#location.directory));
    if (table.take(names, timeout > 2 * LONGEST_PAUSE)) return true;
    if (timeout <= 0) return false;
    const start = performance.now();
    table.setWaiting(names, true);
    try {
      for (let waited = 0; waited < timeout;) {
        pause(Math.min(Math.max(waited / 10, SHORTEST_PAUSE), LONGEST_PAUSE, timeout - waited));
        waited = (performance.now() - start) / 1000;
        // The one that has waited longer may be waiting for something that this process holds, so not for ever.
        if (table.take(names, waited < Math.min(2 * LONGEST_PAUSE, timeout))) return true;
      }
      return false;
    } finally {
      table.setWaiting(names, false);
    }
  }

  #count({ name, keys }: LockName, kind: LockKind, change: (count: number) => number): void {
    const spelling = this.#spell({ name, keys });
    const before = this.#held.get(spelling);
    const after = { name, keys, LOCK: 0, ZAL: 0, ...before, [kind]: change(before?.[kind] ?? 0) };
    if (after[kind] < (this.pinned?.get(spelling)?.[kind] ?? 0)) throw new MError('TPLOCK');
    this.#held.delete(spelling);
    if (after.LOCK + after.ZAL > 0) this.#held.set(spelling, after);
    else if (before) this.#table?.free([before]);
  }
}

function checkLength({ name, keys }: LockName): void {
  const longest = Math.max(0, ...keys.map((key) => String(key).length));
  if (longest > MAX_SUBSCRIPT_LENGTH) throw new MError('LOCKSUB2LONG', longest);
  if (encodeKey(name, keys).length > MAX_KEY_LENGTH) throw new MError('GVSUBOFLOW');
}
