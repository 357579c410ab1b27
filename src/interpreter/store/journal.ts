// The latest updates, in shared memory. An update is visible to all, and safe from the death of its process, as soon
// as it is published here, which takes no system call. When the journal is full, it is folded into the tree.
//
// A record is two words, the lengths of two strings, and then those: a key and its value, or, if the first length is
// negated, the bounds of a removed range.
//
// The phase counts up. It is odd while the tree is being written, and each even step begins a generation: a tree, and
// a journal that only grows. So a read that saw the same phase before and after it has seen one state.
//
// That needs an order between processors, which x64 keeps by itself and arm64 does not. There, an atomic store stays
// after all that precedes it, an atomic load stays before all that follows it, and two atomic accesses stay in order.
// Anything else may move, and that includes the kernel's copying in pread() and pwrite(). Four orders matter:
// 1. A reader that sees a length or a phase sees the records or the pages that it stands for. Both are stored
//    atomically after those are written, and loaded atomically before those are read, which is enough.
// 2. A reader's second look at the phase comes after its reads. An atomic load does not keep earlier reads from
//    ending later, when they could see what the next generation wrote. So `isStill` begins with a fence.
// 3. Whoever sees a record or a page overwritten also sees the phase that allowed it. An atomic store does not keep
//    later writes from showing first. So each change of phase ends with a fence.
// 4. Each writer sees all that the last one did. A latch is taken and released by atomic exchanges, which is enough.
// In an odd phase a reader may also find the new tree by its meta page. LMDB writes that in a later system call than the
// other pages, with the kernel's locks on the file between, and the reader needs its content to know what to read.

import { getBytes, putBytes } from './bytes.js';
import { damaged } from './failures.js';
import { MAX_KEY_LENGTH } from './keys.js';
import type { TreeUpdates } from './lmdb.js';
import { JOURNAL_START, LOCKS_START, Word, type Region } from './region.js';
import type { Change, Updates } from './rows.js';

const JOURNAL_CAPACITY = LOCKS_START - JOURNAL_START;

/** Is given where a record's first string starts, where the second does, and where that ends. */
type Visit = (isRemoval: boolean, start: number, middle: number, end: number) => void;

const aligned = (offset: number): number => (offset + 3) & ~3;

export const recordSize = (first: string, second: string): number => aligned(8 + first.length + second.length);

const lengthWord = (phase: number): number => Word.journalLength + ((phase >> 1) & 1);

const scratch = new Int32Array(1);

/** JavaScript has no fence, but on arm64 nothing crosses an atomic store that an atomic load follows. */
const fence =
  process.arch === 'x64'
    ? (): void => {}
    : (): void => {
        Atomics.store(scratch, 0, 0);
        Atomics.load(scratch, 0);
      };

/** Reading takes no latch. Everything else needs the update latch. */
export class Journal {
  /** In bytes. */
  readonly capacity: number;
  readonly #region: Region;
  readonly #words: Int32Array;
  /** Where the next record of an append goes. */
  #end = 0;
  readonly #drafter: Updates = {
    set: (key, value) => this.#draft(key, value, 1),
    remove: (from, to) => this.#draft(from, to, -1),
  };

  constructor(region: Region, capacity = JOURNAL_CAPACITY) {
    this.capacity = capacity;
    this.#region = region;
    this.#words = region.words;
  }

  get phase(): number {
    return Atomics.load(this.#words, Word.phase);
  }

  /** Returns the phase. */
  beginRead(): number {
    this.#region.check();
    return this.phase;
  }

  /** Whether all that was read since the phase was this one belongs to one state. */
  isStill(phase: number): boolean {
    this.#region.check();
    fence();
    return this.phase === phase;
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
    this.#advance();
  }

  /** After a fold that failed or whose process died, the records stay. It does no harm if the tree has them too. */
  endFold(keepsRecords: boolean): void {
    Atomics.store(this.#words, lengthWord(this.phase + 1), keepsRecords ? this.length : 0);
    this.#advance();
  }

  clear(): void {
    this.beginFold();
    this.endFold(false);
  }

  #advance(): void {
    Atomics.add(this.#words, Word.phase, 1);
    fence();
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
