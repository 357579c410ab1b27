// Who holds each LOCK and who waits for it: records in shared memory and an index of them, which a latch guards.
//
// The records are the truth. Each change to them or to the index takes effect by one store, except for a sweep, and one
// that was cut short is done again. A sweep comes when a few times as much room has been taken as the last one found in
// use, so its cost for each LOCK does not grow.

import type { Key } from '../values/value.js';
import { putBytes } from './bytes.js';
import { unusable } from './failures.js';
import { decodeKey } from './keys.js';
import { CHAINS, LockIndex } from './lock-index.js';
import { Field, FIRST_RECORD, Kind, LockRecords } from './lock-records.js';
import { Word, type Region } from './region.js';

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

/** The record that is in a process's way, for as long as its first word has this value. */
export interface Obstacle {
  readonly record: number;
  readonly value: number;
}

/** The words of the first record, after its kind. */
const enum Head {
  /**
   * The ticket of a process that lived at the last sweep, or 0 during one. While that lives, the index has not been
   * through a crash of the machine or a copy, which can mix pages of different ages.
   */
  witness = 3,
  /** The record at which the search for a gap goes on. */
  cursor,
  /** The number of words to take before the next sweep. */
  allowance,
  sweeps,
  chains = 16,
}

const HEAD_SIZE = Head.chains + CHAINS;
const ALLOWANCE_FACTOR = 4;
const LEAST_ALLOWANCE = 16_384;
/** After a wait of this many milliseconds, a process goes before those that have waited less. */
const SENIORITY = 5;

export class LockTable {
  readonly #region: Region;
  readonly #words: Int32Array;
  readonly #records: LockRecords;
  readonly #index: LockIndex;
  #trustsIndex = false;

  constructor(region: Region) {
    this.#region = region;
    this.#words = region.words;
    this.#records = new LockRecords(region);
    this.#index = new LockIndex(region, FIRST_RECORD + Head.chains);
  }

  claims(): Claim[] {
    const list = (): Claim[] => this.#records.claimed().flatMap((record) => this.#describe(record) ?? []);
    if (!this.#region.isReadOnly) return this.#region.latched(Word.lockLatch, list);
    // One that may only read can take no latch. Only after a sweep is a record's room put to another use.
    this.#region.checkLocks();
    if (this.#records.end === FIRST_RECORD) return [];
    for (;;) {
      const sweeps = Atomics.load(this.#words, FIRST_RECORD + Head.sweeps);
      const isUndisturbed = (): boolean => Atomics.load(this.#words, FIRST_RECORD + Head.sweeps) === sweeps;
      try {
        const claims = list();
        if (isUndisturbed()) return claims;
      } catch (error) {
        if (isUndisturbed()) throw error;
      }
    }
  }

  /**
   * Takes all of the keys and returns their records, or takes none. With `givesWay`, a process that has waited for one
   * of them longer than `waited` milliseconds is an obstacle too.
   */
  take(keys: readonly string[], givesWay: boolean, waited: number): number[] | Obstacle {
    return this.#region.latched(Word.lockLatch, () => {
      this.#prepare();
      for (const key of keys) {
        const obstacle = this.#findObstacle(key, givesWay ? waited + SENIORITY : Infinity);
        if (obstacle) return obstacle;
      }
      return this.#addAll(keys, Kind.held);
    });
  }

  /** Makes a wait known, and returns its records. */
  enqueue(keys: readonly string[]): number[] {
    return this.#region.latched(Word.lockLatch, () => {
      this.#prepare();
      return this.#addAll(keys, keys.length === 1 ? Kind.queued : Kind.wanted);
    });
  }

  /** Releases a record of this process. It must not be released twice, since its room may be in use again by then. */
  free(record: number): void {
    this.#region.release(record);
  }

  /** Releases what this process holds, but for these records. */
  keepOnly(kept: ReadonlySet<number>): void {
    this.#region.latched(Word.lockLatch, () => {
      for (const record of this.#records.claimed())
        if (this.#kindOf(record) === Kind.held && !kept.has(record)) this.free(record);
    });
  }

  /** Takes a claim from another process, unless that has released it meanwhile. */
  remove({ record, key, ticket }: Claim): void {
    this.#region.latched(Word.lockLatch, () => {
      this.#prepare();
      const isThere = this.#index.find(key, (other) => other === record) !== 0;
      if (isThere && this.#region.holderOf(record) === ticket && this.#records.keyOf(record) === key)
        this.#words[record + Field.kind] = Kind.cleared;
    });
  }

  #kindOf(record: number): Kind {
    return this.#words[record + Field.kind]!;
  }

  /** Makes the index fit for use. */
  #prepare(): void {
    const region = this.#region;
    if (this.#records.end === FIRST_RECORD || this.#kindOf(FIRST_RECORD) !== Kind.index) this.#startAfresh();
    const witness = this.#words[FIRST_RECORD + Head.witness]!;
    const isSound = witness > 0 && (this.#trustsIndex || (witness !== region.ticket && region.isAlive(witness)));
    if (!isSound) this.#sweep();
    this.#trustsIndex = true;
  }

  #startAfresh(): void {
    const [region, words] = [this.#region, this.#words];
    if (this.#records.claimed().some((record) => region.isAlive(region.holderOf(record))))
      throw unusable(region.path, 'Processes of two versions of zsocket are using its LOCKs');
    words[Word.locksLength] = 0;
    this.#records.findGap(FIRST_RECORD, HEAD_SIZE);
    words[FIRST_RECORD + Head.witness] = 0;
    words[FIRST_RECORD + Field.kind] = Kind.index;
  }

  /** Drops what has been released and the claims of the dead, and indexes the rest. */
  #sweep(): void {
    const [region, words, records] = [this.#region, this.#words, this.#records];
    const living = new Map<number, boolean>();
    let [witness, used] = [0, 0];
    words[FIRST_RECORD + Head.witness] = 0;
    this.#index.clear();
    records.sweep(FIRST_RECORD + HEAD_SIZE, (record) => {
      const ticket = region.holderOf(record);
      if (!living.has(ticket)) living.set(ticket, region.isAlive(ticket));
      if (!living.get(ticket)) return false;
      this.#index.add(record, records.keyOf(record), ticket);
      witness ||= ticket;
      used += words[record + Field.size]!;
      return true;
    });
    words[FIRST_RECORD + Head.cursor] = FIRST_RECORD + HEAD_SIZE;
    words[FIRST_RECORD + Head.allowance] = Math.max(ALLOWANCE_FACTOR * used, LEAST_ALLOWANCE);
    Atomics.add(words, FIRST_RECORD + Head.sweeps, 1);
    words[FIRST_RECORD + Head.witness] = witness || region.ticket;
  }

  #findObstacle(key: string, seniority: number): Obstacle | undefined {
    const region = this.#region;
    let ticket = 0;
    const record = this.#index.find(key, (other) => {
      if (!this.#records.overlaps(other, key)) return false;
      if (this.#kindOf(other) !== Kind.held && !this.#isSenior(other, key, seniority)) return false;
      ticket = region.holderOf(other);
      if (ticket !== 0 && region.isAlive(ticket)) return true;
      region.release(other, ticket);
      return false;
    });
    // Without the latch this would not be safe, since a sweep may make the word part of another record.
    return record === 0 ? undefined : { record, value: region.expectRelease(record, ticket) };
  }

  #isSenior(record: number, key: string, seniority: number): boolean {
    const words = this.#words;
    const waited = (Date.now() - words[record + Field.since]!) | 0;
    const isSameName = words[record + Field.keyLength] === key.length;
    return this.#kindOf(record) === Kind.queued && isSameName && waited > seniority;
  }

  #addAll(keys: readonly string[], kind: Kind): number[] {
    const records: number[] = [];
    try {
      for (const key of keys) records.push(this.#add(key, kind));
      return records;
    } catch (error) {
      for (const record of records) this.free(record);
      throw error;
    }
  }

  #add(key: string, kind: Kind): number {
    const region = this.#region;
    const words = this.#words;
    const record = this.#takeRoom(Field.key + Math.ceil(key.length / 4) + this.#index.roomFor(key));
    words[record + Field.kind] = kind;
    words[record + Field.pid] = process.pid;
    if (kind === Kind.queued) words[record + Field.since] = Date.now();
    words[record + Field.keyLength] = putBytes(region.bytes, 4 * (record + Field.key), key);
    this.#index.add(record, key, region.ticket);
    region.claim(record);
    return record;
  }

  #takeRoom(size: number): number {
    const words = this.#words;
    let record = 0;
    try {
      if (words[FIRST_RECORD + Head.allowance]! > 0)
        record = this.#records.findGap(words[FIRST_RECORD + Head.cursor]!, size);
    } catch {
      // The table or the disk is full, but a sweep may find room.
    }
    if (record === 0) {
      this.#sweep();
      record = this.#records.findGap(FIRST_RECORD, size);
    }
    words[FIRST_RECORD + Head.cursor] = this.#records.next(record);
    words[FIRST_RECORD + Head.allowance]! -= size;
    return record;
  }

  #describe(record: number): Claim | undefined {
    const ticket = this.#region.holderOf(record);
    const key = this.#records.keyOf(record);
    const [isHeld, pid] = [this.#kindOf(record) === Kind.held, this.#words[record + Field.pid]!];
    if (ticket === 0 || this.#kindOf(record) === Kind.cleared) return undefined;
    return { ...decodeKey(key), record, key, ticket, isHeld, pid, isAlive: this.#region.isAlive(ticket) };
  }
}
