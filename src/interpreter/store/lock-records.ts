// The room for LOCKs in shared memory: records of any size, end to end. All but their release needs the LOCKs' latch.
//
// A record never moves, so a waiter can sleep on its first word, and its holder can release it by clearing that word.
// It is still in the index then. So its room returns only at the next sweep, which builds the index afresh.

import { getBytes } from './bytes.js';
import { unusable } from './failures.js';
import { LOCKS_START, REGION_LIMIT, Word, type Region } from './region.js';

/** The words of a record, which is known by the index of its first. `size` counts words, and `keyLength` bytes. */
export const enum Field {
  ticket,
  size,
  kind,
  pid,
  since,
  keyLength,
  key,
}

export const enum Kind {
  held,
  /** A waiter that newcomers give way to. */
  queued,
  /** One that they do not, since it needs other names too. */
  wanted,
  /** Taken from its holder by LKE. The holder does not know, and will still release it. */
  cleared,
  /** Room that no link leads to. */
  gap,
  /** The first record. A zsocket from before the index takes it for a free one, and so changes its kind. */
  index,
}

export const FIRST_RECORD = LOCKS_START / 4;
/** Sizes are multiples of this many words, so that what is left of a gap has room to say so. */
const GRAIN = 4;

export class LockRecords {
  readonly #region: Region;
  readonly #words: Int32Array;

  constructor(region: Region) {
    this.#region = region;
    this.#words = region.words;
  }

  get end(): number {
    return FIRST_RECORD + this.#words[Word.locksLength]!;
  }

  /** After a crash of the machine, a size may be anything. */
  next(record: number): number {
    const size = this.#words[record + Field.size]!;
    return size < GRAIN || size % GRAIN !== 0 ? this.end : Math.min(record + size, this.end);
  }

  /** Those that a process has not released, alive or dead. */
  claimed(): number[] {
    const records: number[] = [];
    for (let record = FIRST_RECORD, { end } = this; record < end; record = this.next(record))
      if (this.#words[record + Field.ticket] !== 0) records.push(record);
    return records;
  }

  keyOf(record: number): string {
    const start = 4 * (record + Field.key);
    return getBytes(this.#region.bytes, start, start + this.#words[record + Field.keyLength]!);
  }

  /** Whether one key starts with the other: then one name is the other, or its ancestor. */
  overlaps(record: number, key: string): boolean {
    const { bytes } = this.#region;
    const start = 4 * (record + Field.key);
    // Names most often differ near their ends.
    for (let at = Math.min(this.#words[record + Field.keyLength]!, key.length) - 1; at >= 0; at--)
      if (bytes[start + at] !== key.charCodeAt(at)) return false;
    return true;
  }

  /** A gap of that many words: cut from the first that suits from `start` on, or else new. */
  findGap(start: number, least: number): number {
    const words = this.#words;
    const { end } = this;
    const size = Math.ceil(least / GRAIN) * GRAIN;
    for (let record = start; record < end; record = this.next(record)) {
      const spare = words[record + Field.size]! - size;
      if (words[record + Field.kind] !== Kind.gap || spare < 0) continue;
      if (spare > 0) this.#writeGap(record + size, spare);
      words[record + Field.size] = size;
      return record;
    }
    if (4 * (end + size) > REGION_LIMIT) throw unusable(this.#region.path, 'There is no room for more LOCKs');
    this.#region.grow(4 * (end + size));
    this.#writeGap(end, size);
    words[Word.locksLength] = words[Word.locksInUse] = end + size - FIRST_RECORD;
    return end;
  }

  /** Makes one gap of each run of released records from `start` on, and gives the others to `keep`. */
  sweep(start: number, keep: (record: number) => boolean): void {
    for (let record = start, gap = 0, { end } = this; record < end;) {
      const next = this.next(record);
      if (this.#words[record + Field.ticket] !== 0 && keep(record)) gap = 0;
      else this.#writeGap((gap ||= record), next - gap);
      record = next;
    }
  }

  #writeGap(record: number, size: number): void {
    this.#words[record + Field.ticket] = 0;
    this.#words[record + Field.size] = size;
    this.#words[record + Field.kind] = Kind.gap;
  }
}
