// The store: globals and LOCKs that processes share, with no server. docs/store.md says what it promises.
//
//   globals, global-place   what M sees: nodes, the naked indicator, and the levels of a transaction
//   read-set, layer         what a transaction has read, and updates that lie in memory over other rows
//   database (this file)    the globals that all processes see: the journal over the tree
//   journal, admission      the latest updates, and who may add to them
//   tree, pages, lmdb       globals.mdb, which the first two read and the third writes
//   locks, lock-table       the LOCKs of this process, and those of all
//   location, region        the folder, and its file that is shared memory
//
// Any process may be killed at any instruction, and these stay true:
// - Updates take turns by a latch. Each takes effect by one store to shared memory, or by one commit of the tree.
// - No latch is held while M code runs, and a latch or a LOCK of the dead is free.
// - The journal is emptied only after the tree has its records, and it does no harm if both have them.
// - Reads take no latch. A process keeps its own copy of the journal as a layer, catches up before each read, and
//   reads again if a fold came between.

import { fstatSync, fsyncSync, lstatSync, openSync, renameSync } from 'node:fs';
import { Admission } from './admission.js';
import { inheritAccess, renameDurably } from './drafts.js';
import { onStoreFile } from './failures.js';
import { checkFreeList, checkTree } from './integrity.js';
import { Journal, JOURNAL_CAPACITY, recordSize } from './journal.js';
import { Layer } from './layer.js';
import { draftTree, Lmdb, type TreeUpdates } from './lmdb.js';
import { PageFile, type Root } from './pages.js';
import { Word, type Region } from './region.js';
import { FIRST, GET, LAST, type Change, type Read, type Rows, type Updates } from './rows.js';
import { Tree } from './tree.js';

/** The globals as they were at one moment. */
export interface Snapshot {
  readonly rows: Rows;
  readonly file: PageFile;
  readonly root: Root;
}

export class Database implements Rows, Updates {
  readonly admission: Admission;
  readonly #region: Region;
  readonly #journal: Journal;
  #file: PageFile;
  #tree: Tree;
  #lmdb: Lmdb | undefined;
  #isChecked = false;
  /** The journal of this phase, up to this length. */
  #layer: Layer;
  #phase = 0;
  #length = 0;

  constructor(path: string, region: Region) {
    this.admission = new Admission(region);
    this.#region = region;
    this.#journal = new Journal(region);
    this.#file = this.#latched(() => onStoreFile(path, () => this.#open(path)));
    this.#tree = new Tree(this.#file);
    this.#layer = new Layer(this.#tree);
  }

  /** Differs after every update. During a fold it is NaN, and so differs from itself. */
  get version(): number {
    const { phase } = this.#journal;
    return phase & 1 ? NaN : phase * JOURNAL_CAPACITY + this.#journal.lengthIn(phase);
  }

  get(key: string): string | undefined {
    return this.#read(GET, key, key);
  }

  first(from: string, to: string): string | undefined {
    return this.#read(FIRST, from, to);
  }

  last(from: string, to: string): string | undefined {
    return this.#read(LAST, from, to);
  }

  set(key: string, value: string): void {
    this.#exclusively(() => this.#write(recordSize(key, value), (updates) => updates.set(key, value)));
  }

  remove(from: string, to: string): void {
    this.#exclusively(() => this.#write(recordSize(from, to), (updates) => updates.remove(from, to)));
  }

  /** Replaces a value by one that depends on it, with no other update between. */
  modify(key: string, change: (value: string | undefined) => string): void {
    this.#exclusively(() => {
      const value = change(this.get(key));
      this.#write(recordSize(key, value), (updates) => updates.set(key, value));
    });
  }

  /** Makes all of a layer's updates at once, if `isValid` still holds then. */
  commit(layer: Layer, isValid: () => boolean): boolean {
    return this.#exclusively(() => {
      if (!isValid()) return false;
      let size = 0;
      const measure = (first: string, second: string): void => void (size += recordSize(first, second));
      layer.applyTo({ set: measure, remove: measure });
      this.#write(size, (updates) => layer.applyTo(updates));
      return true;
    });
  }

  /** Writers go on meanwhile, and the file grows by what they write. */
  withSnapshot<Result>(work: (snapshot: Snapshot) => Result): Result {
    const [unpin, snapshot] = this.#latched(() => {
      const root = this.#file.readRoot();
      const rows = new Layer(new Tree(this.#file, root));
      this.#journal.replay(0, this.#journal.length, rows);
      return [this.#writer.pin(), { rows, file: this.#file, root }] as const;
    });
    try {
      return work(snapshot);
    } finally {
      unpin();
    }
  }

  /** Runs reads with no update between them. */
  whileStill<Result>(reads: () => Result): Result {
    return this.#latched(reads);
  }

  /** Leaves every update in globals.mdb, and that on the disk. */
  flush(): void {
    this.#latched(() => this.#fold());
    this.#sync();
  }

  /** Flushes, and makes updates wait from then on. */
  freeze(): void {
    this.#latched(() => {
      this.#fold();
      this.admission.isFrozen = true;
    });
    this.#sync();
  }

  thaw(): void {
    this.#latched(() => (this.admission.isFrozen = false));
  }

  /** Puts another tree in place of everything. `check` must throw if any other process has the store open. */
  replaceWith(draft: string, check: () => void): void {
    const { path } = this.#file;
    const file = onStoreFile(draft, () => new PageFile(path, openSync(draft, 'r')));
    onStoreFile(draft, () => inheritAccess(draft, fstatSync(this.#file.fd)));
    onStoreFile(draft, () => fsyncSync(file.fd));
    this.#latched(() => {
      check();
      this.#lmdb?.close();
      // The journal is emptied first, so that it never lies over the wrong tree.
      this.#journal.clear();
      this.#region.sync();
      onStoreFile(path, () => renameDurably(draft, path));
      this.#file = file;
      this.#tree = new Tree(file);
    });
  }

  /** If the store `lasts`, the last process to leave it empties the journal into globals.mdb. */
  close(lasts: boolean): void {
    this.admission.dropFavour();
    if (!this.#lmdb && !lasts) return;
    this.#latched(() => {
      try {
        if (lasts && this.#region.isAlone) this.#fold();
      } catch {
        // The updates stay in the journal, where the next process finds them.
      }
      this.#lmdb?.close();
      // Within the latch, so that of two that leave together, one is the last.
      this.#region.leave();
    });
  }

  #open(path: string): PageFile {
    if (!lstatSync(path, { throwIfNoEntry: false })) {
      // If the tree was removed to start afresh, what lay over it must go too.
      this.#journal.clear();
      this.admission.isFrozen = false;
      draftTree(path, { adopt: (draft) => renameSync(draft, path) });
    }
    return new PageFile(path, openSync(path, 'r'));
  }

  #sync(): void {
    onStoreFile(this.#file.path, () => fsyncSync(this.#file.fd));
    this.#region.sync();
  }

  get #writer(): Lmdb {
    return (this.#lmdb ??= new Lmdb(this.#file.path));
  }

  #read(read: Read, first: string, second: string): string | undefined {
    for (;;) {
      const { phase } = this.#journal;
      try {
        if (!this.#catchUp(phase)) continue;
        const result = read(this.#layer, first, second);
        if (this.#journal.phase === phase) return result;
      } catch (error) {
        // What was overwritten during the read can look like damage.
        if (this.#journal.phase === phase) throw error;
      }
    }
  }

  /** Returns false if the journal may have been overwritten meanwhile. */
  #catchUp(phase: number, length = this.#journal.lengthIn(phase)): boolean {
    if (phase !== this.#phase || phase & 1) {
      this.#tree.reset();
      if (phase >> 1 !== this.#phase >> 1) {
        this.#layer = new Layer(this.#tree);
        this.#length = 0;
      }
      this.#phase = phase;
    }
    if (length <= this.#length) return true;
    this.#journal.replay(this.#length, length, this.#layer);
    this.#length = length;
    return this.#journal.phase === phase;
  }

  /** For an update, which a freeze or a favoured transaction holds up. */
  #exclusively<Result>(work: () => Result): Result {
    return this.#region.latched(Word.updateLatch, work, this.#admit);
  }

  #latched<Result>(work: () => Result): Result {
    return this.#region.latched(Word.updateLatch, () => {
      this.#recover();
      return work();
    });
  }

  readonly #admit = (): void => {
    this.admission.enter();
    this.#recover();
  };

  /** The latch's last holder may have died in a fold. */
  #recover(): void {
    if (this.#journal.phase & 1) this.#journal.endFold(true);
  }

  #write(size: number, change: Change): void {
    if (this.#journal.length + size > JOURNAL_CAPACITY) this.#fold();
    if (size <= JOURNAL_CAPACITY) return this.#journal.append(change);
    this.#catchUp(this.#journal.phase);
    this.#checkFile(change);
    this.#writeTree(change);
  }

  #fold(): void {
    const journal = this.#journal;
    if (journal.length === 0) return;
    // Only a layer knows what a removal hides. After the last one, records can go to the tree as they are.
    this.#catchUp(journal.phase, this.#isChecked ? journal.findEndOfRemovals() : journal.length);
    this.#checkFile((updates) => this.#layer.applyTo(updates));
    this.#writeTree((updates) => {
      this.#layer.applyTo(updates);
      journal.copyRest(this.#length, updates);
    });
  }

  #writeTree(change: (updates: TreeUpdates) => void): void {
    const writer = this.#writer;
    let hasFailed = true;
    this.#journal.beginFold();
    try {
      writer.commit(this.#tree, change);
      hasFailed = false;
    } finally {
      this.#journal.endFold(hasFailed);
    }
  }

  /** LMDB maps its file and trusts it, so damage would be a crash. This makes it an error, before the first write. */
  #checkFile(change: Change): void {
    if (this.#isChecked) return;
    const [file, root] = [this.#file, this.#file.readRoot()];
    // A sound file can be short too, if its last pages are free ones that were never written.
    if (file.size < root.pageCount * root.pageSize) {
      checkTree(file, root);
      checkFreeList(file, root);
    }
    change({ set: (key) => void this.#tree.first(key, key), remove: () => {} });
    this.#isChecked = true;
  }
}
