// Updates that lie in memory over other rows, and hide them: those of the journal, or of one level of a transaction.
//
// A layer holds removed ranges, which are sorted and apart, and values, which were set after any removal that covers
// them. So it is applied by removing first and setting afterwards.

import { KeyList } from './key-list.js';
import { successor, type Rows, type Updates } from './rows.js';

export class Layer implements Rows, Updates {
  readonly #below: Rows;
  /** A removed key keeps its entry, because V8 is slow to find one that has been deleted many times. */
  readonly #values = new Map<string, string | undefined>();
  /** Those that have a value. */
  readonly #keys = new KeyList();
  /** Where the removed ranges start, and for each start, now or earlier, where it ends. */
  readonly #starts = new KeyList();
  readonly #ends = new Map<string, string>();

  /** What has been read from `below` must stay true. */
  constructor(below: Rows) {
    this.#below = below;
  }

  get isEmpty(): boolean {
    return this.#values.size === 0 && this.#ends.size === 0;
  }

  get(key: string): string | undefined {
    if (this.isEmpty) return this.#below.get(key);
    return this.#values.get(key) ?? (this.#rangeWith(key) === undefined ? this.#below.get(key) : undefined);
  }

  first(from: string, to: string): string | undefined {
    if (this.isEmpty) return this.#below.first(from, to);
    const own = this.#keys.from(from);
    return own !== undefined && own < to ? (this.#firstBelow(from, own) ?? own) : this.#firstBelow(from, to);
  }

  last(from: string, to: string): string | undefined {
    if (this.isEmpty) return this.#below.last(from, to);
    const own = this.#keys.before(to);
    return own !== undefined && own >= from ? (this.#lastBelow(own, to) ?? own) : this.#lastBelow(from, to);
  }

  /** Whether it has set or removed anything in a range. */
  touches(from: string, to: string): boolean {
    if (this.isEmpty) return false;
    const start = this.#starts.before(to);
    return (start !== undefined && this.#ends.get(start)! > from) || (this.#keys.from(from) ?? to) < to;
  }

  set(key: string, value: string): void {
    if (this.#values.get(key) === undefined) this.#keys.add(key);
    this.#values.set(key, value);
  }

  remove(from: string, to: string): void {
    if (from >= to) return;
    this.#hide(from, to);
    this.#keys.remove(from, to, (key) => this.#values.set(key, undefined));
  }

  applyTo(target: Updates): void {
    if (this.#ends.size > 0) for (const from of this.#starts.all()) target.remove(from, this.#ends.get(from)!);
    this.#values.forEach((value, key) => value !== undefined && target.set(key, value));
  }

  /** Adds a removed range, which swallows those that it meets. */
  #hide(from: string, to: string): void {
    const last = this.#starts.before(to);
    const lastEnd = last === undefined ? from : this.#ends.get(last)!;
    const holder = lastEnd > from ? this.#rangeWith(from) : undefined;
    this.#ends.set(holder ?? from, lastEnd > to ? lastEnd : to);
    if (last !== undefined && last > from) this.#starts.remove(successor(from), to);
    if (holder === undefined) this.#starts.add(from);
  }

  /** The start of the removed range that holds a key. */
  #rangeWith(key: string): string | undefined {
    if (this.#ends.size === 0) return undefined;
    const start = this.#starts.before(key, true);
    return start !== undefined && key < this.#ends.get(start)! ? start : undefined;
  }

  // These two make one range of several with no row between them, so that a queue's head is not sought past each again.

  #firstBelow(from: string, to: string): string | undefined {
    for (let passed = this.#rangeWith(from); ;) {
      const start = passed === undefined ? from : this.#ends.get(passed)!;
      const key = start < to ? this.#below.first(start, to) : undefined;
      const range = key === undefined ? undefined : this.#rangeWith(key);
      if (range === undefined) return key;
      if (passed === undefined) passed = range;
      else this.#hide(passed, this.#ends.get(range)!);
    }
  }

  #lastBelow(from: string, to: string): string | undefined {
    for (let passed: string | undefined; ;) {
      const end = passed ?? to;
      const key = from < end ? this.#below.last(from, end) : undefined;
      const range = key === undefined ? undefined : this.#rangeWith(key);
      if (range === undefined) return key;
      if (passed !== undefined) this.#hide(range, this.#ends.get(passed)!);
      passed = range;
    }
  }
}
