// The file "shared", which every process that uses the store maps as memory: a header, the journal and the LOCKs.
//
// A process draws a ticket that no other has had, and locks the file's byte of that number. So the kernel says whether
// a ticket's holder lives, in whatever container, and asking takes no descriptor. To claim something, a process puts
// its ticket in a word, and others sleep on that word. A claim of the dead counts for nothing, and since a process can
// be killed anywhere, every change to this memory takes effect by a single store.

import { findLock, lockByte, sleepWhile, unlockByte, wakeSleepers } from '../../os/shared-file.js';
import { damaged, forbidden, onStoreFile, unusable } from './failures.js';
import { RegionFile } from './region-file.js';

/** The words of the header. Those of the LOCKs have a cache line of their own. */
export const enum Word {
  layout,
  lastTicket,
  updateLatch,
  phase,
  /** One for even generations, and one for odd. */
  journalLength,
  isFrozen = journalLength + 2,
  favoured,
  favourRenewed,
  favourLasts,
  /** Stands for the installation of LMDB that was last seen to load. */
  writerSeen,
  /** Stands for the size at which globals.mdb was last known to be whole. */
  treeSize,
  lockLatch = 16,
  locksLength,
  /** All the records after this length are free. */
  locksInUse,
}

export const JOURNAL_START = 128;
export const LOCKS_START = 65_536;
export const REGION_LIMIT = 16 * 1024 * 1024;

const LAYOUT = 0x7a730001;
const TICKETS = 2 ** 30;
/** That of a process that may only read, and so can claim nothing. */
const NO_TICKET = -1;
/** A claim is twice a ticket, and this bit if anyone sleeps on it. */
const HAS_SLEEPERS = 1;
/** In milliseconds: how soon a sleeper notices that a holder has died. */
const NAP = 20;
const NAPS_BEFORE_NUDGE = 25;
const SPINS = 100;

/** Lets a waiting process take its signals, which may run M code or throw. */
export type Pause = () => void;

export class Region {
  readonly path: string;
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly ticket: number;
  readonly pause: Pause;
  readonly #file: RegionFile;

  constructor(folder: string, pause: Pause) {
    const file = (this.#file = new RegionFile(folder, LOCKS_START, REGION_LIMIT));
    this.path = file.path;
    this.pause = pause;
    this.bytes = file.bytes;
    const words = (this.words = new Int32Array(this.bytes.buffer));
    const layout = file.isReadOnly ? words[Word.layout]! : Atomics.compareExchange(words, Word.layout, 0, LAYOUT);
    if (![0, LAYOUT].includes(layout)) throw unusable(this.path, 'It was not written by this version of zsocket');
    this.ticket = file.isReadOnly ? NO_TICKET : onStoreFile(this.path, () => this.#drawTicket());
  }

  /** If so, it takes no latch and no LOCK. */
  get isReadOnly(): boolean {
    return this.#file.isReadOnly;
  }

  /** How many processes have the store open, with this one. */
  get attached(): number {
    return 1 + this.#file.countLocks(1, TICKETS) + this.#file.otherReaders;
  }

  /** Whether no other process that could write has it open. */
  get isAlone(): boolean {
    return findLock(this.#file.fd, 1, TICKETS - 1) === undefined;
  }

  /** Throws if the file has been found to be cut. */
  check(): void {
    this.#file.check();
  }

  /** Finds out whether the file has been cut, which takes a system call. */
  look(): void {
    this.#file.look();
  }

  /** Throws if the file ends before its LOCKs do. The globals do not suffer from that. */
  checkLocks(): void {
    if (!this.#file.reaches(LOCKS_START + 4 * this.words[Word.locksLength]!))
      throw damaged(this.path, 'it is cut short within its LOCKs, which mupip rundown mends');
  }

  /** For a process that has the store to itself. */
  dropLocks(): void {
    this.latched(Word.updateLatch, () => this.words.fill(0, Word.lockLatch, JOURNAL_START / 4));
  }

  /** Makes the bytes up to `end` safe to write. It needs the latch of the LOCKs. */
  grow(end: number): void {
    this.#file.grow(end);
  }

  /** After a crash of the machine, an older journal must not come back to lie over a newer tree. */
  sync(): void {
    this.#file.sync();
  }

  /** From here on this process counts as dead, and what it has claimed is free. */
  leave(): void {
    if (!this.isReadOnly) unlockByte(this.#file.fd, this.ticket);
  }

  isAlive(ticket: number): boolean {
    return ticket === this.ticket || findLock(this.#file.fd, ticket, 1) !== undefined;
  }

  /** The ticket in a word, or 0. */
  holderOf(word: number): number {
    return this.words[word]! >>> 1;
  }

  /** Returns false if another has claimed it. */
  claim(word: number): boolean {
    return Atomics.compareExchange(this.words, word, 0, this.ticket << 1) === 0;
  }

  /** Frees a word if `holder` still has it. */
  release(word: number, holder = this.ticket): void {
    const { words } = this;
    const claim = holder << 1;
    if (Atomics.compareExchange(words, word, claim, 0) !== (claim | HAS_SLEEPERS)) return;
    Atomics.compareExchange(words, word, claim | HAS_SLEEPERS, 0);
    wakeSleepers(words, word);
  }

  /** Asks `holder` for a wake when it frees a word. Returns the value to sleep on. */
  expectRelease(word: number, holder: number): number {
    const claim = holder << 1;
    Atomics.compareExchange(this.words, word, claim, claim | HAS_SLEEPERS);
    return claim | HAS_SLEEPERS;
  }

  /** Sleeps for a moment at most. Returns whether `holder` has let go meanwhile. */
  awaitRelease(word: number, holder: number, milliseconds = NAP): boolean {
    return this.sleepWhile(word, this.expectRelease(word, holder), milliseconds);
  }

  sleepWhile(word: number, value: number, milliseconds = NAP): boolean {
    return sleepWhile(this.words, word, value, Math.min(milliseconds, NAP));
  }

  /** Claims a word that nobody holds for long, and never while M code runs. */
  latch(word: number): void {
    if (!this.claim(word)) this.#awaitLatch(word);
  }

  /** Runs `work` with a latch. `take` claims it, if there is more to that than `latch`. */
  latched<Result>(word: Word, work: () => Result, take?: () => void): Result {
    if (this.isReadOnly) throw forbidden(this.path);
    // Any call can overflow the stack, which M code can trap. So even the taking of the latch is within the `try`.
    try {
      if (take) take();
      else this.latch(word);
      this.check();
      if (word === Word.lockLatch) this.checkLocks();
      return work();
    } finally {
      try {
        this.release(word);
      } catch {
        // That call overflowed too, so this makes none. Sleepers see it after their nap.
        if (this.words[word]! >>> 1 === this.ticket) this.words[word] = 0;
      }
    }
  }

  #awaitLatch(word: number): void {
    for (let naps = 0; ;) {
      for (let spins = 0; spins < SPINS; spins++) if (Atomics.load(this.words, word) === 0 && this.claim(word)) return;
      const holder = this.holderOf(word);
      if (holder === 0 || this.awaitRelease(word, holder)) continue;
      if (!this.isAlive(holder)) this.release(word, holder);
      else if (++naps % NAPS_BEFORE_NUDGE === 0) this.#nudge(holder);
      this.pause();
    }
  }

  /**
   * A process that was stopped with a latch would stop everyone. GT.M continues it too. The kernel gives the id that it
   * has in this container, or none.
   */
  #nudge(ticket: number): void {
    const pid = findLock(this.#file.fd, TICKETS + ticket, 1)?.pid ?? 0;
    try {
      if (pid > 0) process.kill(pid, 'SIGCONT');
    } catch {
      // It has ended, or belongs to another user.
    }
  }

  #drawTicket(): number {
    for (;;) {
      const ticket = (Atomics.add(this.words, Word.lastTicket, 1) + 1) & (TICKETS - 1);
      if (ticket === 0 || !lockByte(this.#file.fd, ticket, 'descriptor')) continue;
      lockByte(this.#file.fd, TICKETS + ticket, 'process');
      return ticket;
    }
  }
}
