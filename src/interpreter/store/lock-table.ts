// Who holds each LOCK and who waits for it: a list of records in shared memory, which a latch guards. A record is free
// when its first word holds no ticket. Records never move, so a waiter can sleep on that word, and a holder can
// release it without the latch.

import type { Key } from '../values/value.js';
import { getBytes, putBytes } from './bytes.js';
import { unusable } from './failures.js';
import { decodeKey } from './keys.js';
import { LOCKS_START, REGION_LIMIT, Word, type Region } from './region.js';

export interface LockName {
  readonly name: string;
  readonly keys: readonly Key[];
}

/** A process that holds a name or waits for it. */
export interface Claim extends LockName {
  readonly record: number;
  readonly key: string;
  readonly ticket: number;
  readonly isHeld: boolean;
  readonly pid: number;
  readonly isAlive: boolean;
}

/** The record that is in a process's way. */
export interface Obstacle {
  readonly record: number;
  readonly ticket: number;
}

/** The words of a record, which is known by the index of its first. `size` counts words, and `keyLength` bytes. */
const enum Field {
  ticket,
  size,
  kind,
  pid,
  since,
  keyLength,
  key,
}

const enum Kind {
  held,
  /** A waiter that newcomers give way to. */
  queued,
  /** One that they do not, since it needs other names too. */
  wanted,
}

const FIRST_RECORD = LOCKS_START / 4;
/** Sizes are multiples of this many words, so that most free records suit most names. */
const GRAIN = 16;
const PAGE = 1024;
/** After a wait of this many milliseconds, a process goes before those that have waited less. */
const SENIORITY = 5;

export class LockTable {
  readonly #region: Region;
  readonly #words: Int32Array;

  constructor(region: Region) {
    this.#region = region;
    this.#words = region.words;
  }

  /** A process that died with many LOCKs would slow down every search. */
  tidy(): void {
    if (this.#endOfUsed - FIRST_RECORD > PAGE) this.#latched(() => this.#freeAbandoned());
  }

  claims(): Claim[] {
    const claims: Claim[] = [];
    this.#latched(() => {
      for (let record = FIRST_RECORD, end = this.#end; record < end; record = this.#next(record)) {
        const ticket = this.#region.holderOf(record);
        if (ticket !== 0) claims.push(this.#describe(record, ticket));
      }
    });
    return claims;
  }

  /**
   * Takes all of the keys and returns their records, or takes none. With `givesWay`, a process that has waited for one
   * of them longer than `waited` milliseconds is an obstacle too.
   */
  take(keys: readonly string[], givesWay: boolean, waited: number): number[] | Obstacle {
    return this.#latched(() => {
      for (const key of keys) {
        const obstacle = this.#findObstacle(key, givesWay ? waited + SENIORITY : Infinity);
        if (obstacle) return obstacle;
      }
      return this.#addAll(keys, Kind.held);
    });
  }

  /** Makes a wait known, and returns its records. */
  enqueue(keys: readonly string[]): number[] {
    return this.#latched(() => this.#addAll(keys, keys.length === 1 ? Kind.queued : Kind.wanted));
  }

  /** Frees a record of this process, unless LKE has, and it has come to stand for another name. */
  free(record: number, key: string): void {
    if (this.#words[record + Field.keyLength] === key.length && this.#overlaps(record, key))
      this.#region.release(record);
  }

  /** Frees what this process holds, but for these records. */
  keepOnly(records: ReadonlySet<number>): void {
    this.#latched(() => {
      for (let record = FIRST_RECORD, end = this.#endOfUsed; record < end; record = this.#next(record))
        if (this.#words[record + Field.kind] === Kind.held && !records.has(record)) this.#region.release(record);
    });
  }

  /** Frees a claim of any process, unless another has taken its place. */
  remove({ record, key, ticket }: Claim): void {
    this.#latched(() => {
      if (this.#keyOf(record) === key) this.#region.release(record, ticket);
    });
  }

  get #end(): number {
    return FIRST_RECORD + this.#words[Word.locksLength]!;
  }

  get #endOfUsed(): number {
    return FIRST_RECORD + this.#words[Word.locksInUse]!;
  }

  #next(record: number): number {
    return record + (this.#words[record + Field.size]! || GRAIN);
  }

  #latched<Result>(work: () => Result): Result {
    return this.#region.latched(Word.lockLatch, work);
  }

  #findObstacle(key: string, seniority: number): Obstacle | undefined {
    const region = this.#region;
    let used = FIRST_RECORD;
    for (let record = FIRST_RECORD, end = this.#endOfUsed; record < end; record = this.#next(record)) {
      const ticket = region.holderOf(record);
      if (ticket === 0) continue;
      used = this.#next(record);
      if (ticket === region.ticket || !this.#overlaps(record, key)) continue;
      if (this.#words[record + Field.kind] !== Kind.held && !this.#isSenior(record, key, seniority)) continue;
      if (region.isAlive(ticket)) return { record, ticket };
      region.release(record, ticket);
    }
    this.#words[Word.locksInUse] = used - FIRST_RECORD;
    return undefined;
  }

  #isSenior(record: number, key: string, seniority: number): boolean {
    const words = this.#words;
    const waited = (Date.now() - words[record + Field.since]!) | 0;
    const isSameName = words[record + Field.keyLength] === key.length;
    return words[record + Field.kind] === Kind.queued && isSameName && waited > seniority;
  }

  /** Whether one key starts with the other: then one name is the other, or its ancestor. */
  #overlaps(record: number, key: string): boolean {
    const { bytes } = this.#region;
    const start = 4 * (record + Field.key);
    // Names most often differ near their ends.
    for (let at = Math.min(this.#words[record + Field.keyLength]!, key.length) - 1; at >= 0; at--)
      if (bytes[start + at] !== key.charCodeAt(at)) return false;
    return true;
  }

  #addAll(keys: readonly string[], kind: Kind): number[] {
    const records: number[] = [];
    try {
      for (const key of keys) records.push(this.#add(key, kind));
      return records;
    } catch (error) {
      for (const record of records) this.#region.release(record);
      throw error;
    }
  }

  #add(key: string, kind: Kind): number {
    const words = this.#words;
    const record = this.#findRoom(Math.ceil((Field.key + key.length / 4) / GRAIN) * GRAIN);
    words[record + Field.kind] = kind;
    words[record + Field.pid] = process.pid;
    if (kind === Kind.queued) words[record + Field.since] = Date.now();
    words[record + Field.keyLength] = putBytes(this.#region.bytes, 4 * (record + Field.key), key);
    words[Word.locksInUse] = Math.max(this.#endOfUsed, this.#next(record)) - FIRST_RECORD;
    this.#region.claim(record);
    return record;
  }

  #findRoom(size: number): number {
    const [region, words, end] = [this.#region, this.#words, this.#end];
    for (let record = FIRST_RECORD; record < end; record = this.#next(record))
      if (words[record + Field.ticket] === 0 && words[record + Field.size]! >= size) return record;
    // About once for each page that the list grows by, the records of the dead are reused.
    if (end % PAGE < size && this.#freeAbandoned()) return this.#findRoom(size);
    if (4 * (end + size) > REGION_LIMIT) throw unusable(region.path, 'There is no room for more LOCKs');
    region.grow(4 * (end + size));
    words[end + Field.ticket] = 0;
    words[end + Field.size] = size;
    Atomics.add(words, Word.locksLength, size);
    return end;
  }

  #freeAbandoned(): boolean {
    const region = this.#region;
    let [living, hasFreed] = [region.ticket, false];
    for (let record = FIRST_RECORD, end = this.#end; record < end; record = this.#next(record)) {
      const ticket = region.holderOf(record);
      if (ticket === 0 || ticket === living) continue;
      if (region.isAlive(ticket)) {
        living = ticket;
      } else {
        region.release(record, ticket);
        hasFreed = true;
      }
    }
    return hasFreed;
  }

  #keyOf(record: number): string {
    const start = 4 * (record + Field.key);
    return getBytes(this.#region.bytes, start, start + this.#words[record + Field.keyLength]!);
  }

  #describe(record: number, ticket: number): Claim {
    const key = this.#keyOf(record);
    const [isHeld, pid] = [this.#words[record + Field.kind] === Kind.held, this.#words[record + Field.pid]!];
    return { ...decodeKey(key), record, key, ticket, isHeld, pid, isAlive: this.#region.isAlive(ticket) };
  }
}
