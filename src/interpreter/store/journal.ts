// The latest updates, in shared memory. An update is visible to all, and safe from the death of its process, as soon
// as it is published here, which takes no system call. When the journal is full, it is folded into the tree.
//
// A record is two words, the lengths of two strings, and then those: a key and its value, or, if the first length is
// negated, the bounds of a removed range.
//
// The phase counts up. It is odd while the tree is being written, and each even step begins a generation: a tree, and
// a journal that only grows. So a read that saw the same phase before and after it has seen one state.

import { getBytes, putBytes } from './bytes.js';
import { damaged } from './failures.js';
import { MAX_KEY_LENGTH } from './keys.js';
import type { TreeUpdates } from './lmdb.js';
import { JOURNAL_START, LOCKS_START, Word, type Region } from './region.js';
import type { Change, Updates } from './rows.js';

export const JOURNAL_CAPACITY = LOCKS_START - JOURNAL_START;

/** Is given where a record's first string starts, where the second does, and where that ends. */
type Visit = (isRemoval: boolean, start: number, middle: number, end: number) => void;

const aligned = (offset: number): number => (offset + 3) & ~3;

export const recordSize = (first: string, second: string): number => aligned(8 + first.length + second.length);

const lengthWord = (phase: number): number => Word.journalLength + ((phase >> 1) & 1);

/** Reading takes no latch. Everything else needs the update latch. */
export class Journal {
  readonly #region: Region;
  readonly #words: Int32Array;
  /** Where the next record of an append goes. */
  #end = 0;
  readonly #drafter: Updates = {
    set: (key, value) => this.#draft(key, value, 1),
    remove: (from, to) => this.#draft(from, to, -1),
  };

  constructor(region: Region) {
    this.#region = region;
    this.#words = region.words;
  }

  get phase(): number {
    return Atomics.load(this.#words, Word.phase);
  }

  get length(): number {
    return this.lengthIn(this.#words[Word.phase]!);
  }

  lengthIn(phase: number): number {
    return Atomics.load(this.#words, lengthWord(phase));
  }

  /** Repeats the records between two offsets. */
  replay(from: number, to: number, target: Updates): void {
    const { bytes } = this.#region;
    this.#forEach(from, to, (isRemoval, start, middle, end) => {
      const [first, second] = [getBytes(bytes, start, middle), getBytes(bytes, middle, end)];
      if (isRemoval) target.remove(first, second);
      else target.set(first, second);
    });
  }

  /** The offset from which no record is a removal. */
  findEndOfRemovals(): number {
    let offset = 0;
    this.#forEach(0, this.length, (isRemoval, _start, _middle, end) => {
      if (isRemoval) offset = aligned(end) - JOURNAL_START;
    });
    return offset;
  }

  /** Repeats the records from an offset on, without making strings of them. None may be a removal. */
  copyRest(from: number, target: TreeUpdates): void {
    const { bytes } = this.#region;
    this.#forEach(from, this.length, (_, start, middle, end) => target.copy(bytes, start, middle, end));
  }

  /** The records must fit. Nobody sees any of them before all are there. */
  append(change: Change): void {
    const word = lengthWord(this.#words[Word.phase]!);
    this.#end = JOURNAL_START + this.#words[word]!;
    change(this.#drafter);
    Atomics.store(this.#words, word, this.#end - JOURNAL_START);
  }

  /** Call before writing the tree. */
  beginFold(): void {
    Atomics.add(this.#words, Word.phase, 1);
  }

  /** After a fold that failed or whose process died, the records stay. It does no harm if the tree has them too. */
  endFold(keepsRecords: boolean): void {
    const next = (this.phase + 1) | 0;
    Atomics.store(this.#words, lengthWord(next), keepsRecords ? this.length : 0);
    Atomics.store(this.#words, Word.phase, next);
  }

  clear(): void {
    this.beginFold();
    this.endFold(false);
  }

  #forEach(from: number, to: number, visit: Visit): void {
    const words = this.#words;
    const limit = JOURNAL_START + Math.min(to, JOURNAL_CAPACITY);
    for (let at = JOURNAL_START + from; at < limit;) {
      const signed = words[at >> 2]!;
      const middle = at + 8 + Math.abs(signed);
      const end = middle + (words[(at >> 2) + 1]! >>> 0);
      if (signed === 0 || Math.abs(signed) > MAX_KEY_LENGTH || end > limit)
        throw damaged(this.#region.path, 'remove it, to go on without the last updates');
      visit(signed < 0, at + 8, middle, end);
      at = aligned(end);
    }
  }

  #draft(first: string, second: string, sign: 1 | -1): void {
    const { bytes, words } = this.#region;
    const at = this.#end;
    words[at >> 2] = sign * first.length;
    words[(at >> 2) + 1] = second.length;
    putBytes(bytes, at + 8, first);
    putBytes(bytes, at + 8 + first.length, second);
    this.#end += recordSize(first, second);
  }
}
