// Updates that lie in memory over other rows, and hide them: those of the journal, or of one level of a transaction.
//
// A layer holds removed ranges, which are sorted and apart, and values, which were set after any removal that covers
// them. So it is applied by removing first and setting afterwards.

import type { Rows, Updates } from './rows.js';

/** Up to this many new keys are inserted one by one, and more by sorting anew. */
const FEW = 64;

export class Layer implements Rows, Updates {
  readonly #below: Rows;
  readonly #values = new Map<string, string>();
  /** The keys of the values. They are sorted only when their order is asked for. */
  #sorted: string[] = [];
  #unsorted: string[] = [];
  /** The bounds of the removed ranges. */
  readonly #froms: string[] = [];
  readonly #tos: string[] = [];

  /** What has been read from `below` must stay true. */
  constructor(below: Rows) {
    this.#below = below;
  }

  get isEmpty(): boolean {
    return this.#values.size === 0 && this.#froms.length === 0;
  }

  get(key: string): string | undefined {
    if (this.isEmpty) return this.#below.get(key);
    return this.#values.get(key) ?? (this.#rangeWith(key) < 0 ? this.#below.get(key) : undefined);
  }

  first(from: string, to: string): string | undefined {
    if (this.isEmpty) return this.#below.first(from, to);
    const keys = this.#keys();
    const own = keys[countBefore(keys, from)];
    return own !== undefined && own < to ? (this.#firstBelow(from, own) ?? own) : this.#firstBelow(from, to);
  }

  last(from: string, to: string): string | undefined {
    if (this.isEmpty) return this.#below.last(from, to);
    const keys = this.#keys();
    const own = keys[countBefore(keys, to) - 1];
    return own !== undefined && own >= from ? (this.#lastBelow(own, to) ?? own) : this.#lastBelow(from, to);
  }

  set(key: string, value: string): void {
    const { size } = this.#values;
    if (this.#values.set(key, value).size > size) this.#unsorted.push(key);
  }

  remove(from: string, to: string): void {
    const keys = this.#keys();
    const start = countBefore(keys, from);
    for (const key of keys.splice(start, countBefore(keys, to) - start)) this.#values.delete(key);

    const [first, end] = [countBefore(this.#tos, from), countBefore(this.#froms, to)];
    const touchesOthers = first < end;
    const low = touchesOthers && this.#froms[first]! < from ? this.#froms[first]! : from;
    const high = touchesOthers && this.#tos[end - 1]! > to ? this.#tos[end - 1]! : to;
    this.#froms.splice(first, end - first, low);
    this.#tos.splice(first, end - first, high);
  }

  applyTo(target: Updates): void {
    this.#froms.forEach((from, index) => target.remove(from, this.#tos[index]!));
    this.#values.forEach((value, key) => target.set(key, value));
  }

  #keys(): string[] {
    if (this.#unsorted.length === 0) return this.#sorted;
    if (this.#unsorted.length > FEW) this.#sorted = this.#sorted.concat(this.#unsorted).sort();
    else for (const key of this.#unsorted) this.#sorted.splice(countBefore(this.#sorted, key), 0, key);
    this.#unsorted = [];
    return this.#sorted;
  }

  /** The index of the removed range that holds a key, or -1. */
  #rangeWith(key: string): number {
    const next = countBefore(this.#froms, key);
    if (this.#froms[next] === key) return next;
    return next > 0 && key < this.#tos[next - 1]! ? next - 1 : -1;
  }

  #firstBelow(from: string, to: string): string | undefined {
    for (let passed = this.#rangeWith(from); ;) {
      const start = passed < 0 ? from : this.#tos[passed]!;
      const key = start < to ? this.#below.first(start, to) : undefined;
      const range = key === undefined ? -1 : this.#rangeWith(key);
      if (range < 0) return key;
      passed = passed < 0 ? range : this.#join(passed, range);
    }
  }

  #lastBelow(from: string, to: string): string | undefined {
    for (let passed = -1; ;) {
      const end = passed < 0 ? to : this.#froms[passed]!;
      const key = from < end ? this.#below.last(from, end) : undefined;
      const range = key === undefined ? -1 : this.#rangeWith(key);
      if (range < 0) return key;
      passed = passed < 0 ? range : this.#join(range, passed);
    }
  }

  /** Makes one range of several with no row between them, so that a queue's head is not sought past each again. */
  #join(first: number, last: number): number {
    this.#froms.splice(first + 1, last - first);
    this.#tos.splice(first, last - first);
    return first;
  }
}

function countBefore(sorted: readonly string[], key: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < key) low = middle + 1;
    else high = middle;
  }
  return low;
}
