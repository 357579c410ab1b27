// The store: globals and LOCKs that processes share, with no server. docs/store.md says what it promises.
//
//   globals, global-place   what M sees: nodes, the naked indicator, and the levels of a transaction
//   read-set                what a transaction has read
//   layer, key-list         updates that lie in memory over other rows
//   database (this file)    the globals that all processes see: the journal over the tree
//   view                    how a process reads them without a latch
//   journal, admission      the latest updates, and who may add to them
//   tree, pages, lmdb       globals.mdb, which the first two read and the third writes
//   locks, lock-table       the LOCKs of this process, and those of all
//   lock-records, -index    the room of that table, and its hash chains
//   location                the folder
//   region, region-file     its file that is shared memory
//
// Any process may be killed at any instruction, and these stay true:
// - Updates take turns by a latch. Each takes effect by one store to shared memory, or by one commit of the tree.
// - No latch is held while M code runs, and a latch or a LOCK of the dead is free.
// - The journal is emptied only after the tree has its records, and it does no harm if both have them.
// - Reads take no latch and write nothing, so a store can be read by one who may not write it.

import { fsyncSync, lstatSync, openSync, renameSync } from 'node:fs';
import { Admission } from './admission.js';
import { inheritAccess, renameDurably } from './drafts.js';
import { forbidden, onStoreFile } from './failures.js';
import { isReadOnly, lockFileOf } from './files.js';
import { checkFreeList, checkTree } from './integrity.js';
import { Journal, recordSize } from './journal.js';
import type { Layer } from './layer.js';
import { draftTree, identifyLmdb, Lmdb, loadLmdb, type TreeUpdates } from './lmdb.js';
import { PageFile } from './pages.js';
import { Word, type Region } from './region.js';
import { FIRST, GET, LAST, type Change, type Rows, type Updates } from './rows.js';
import { View, type Snapshot } from './view.js';

/** Never 0, which is what a new region holds. */
const asWord = (size: number): number => size / 4096 + 1;

export class Database implements Rows, Updates {
  readonly admission: Admission;
  view: View;
  readonly #region: Region;
  readonly #journal: Journal;
  readonly #path: string;
  /** A file that an update needs, and that this process may not write. */
  readonly #forbidden: string | undefined;
  #lmdb: Lmdb | undefined;
  #hasWritten = false;
  #mayBeCut = true;

  constructor(path: string, region: Region, journal = new Journal(region)) {
    this.admission = new Admission(region);
    this.#region = region;
    this.#journal = journal;
    this.#path = path;
    this.#forbidden = [path, lockFileOf(path)].find(isReadOnly) ?? (region.isReadOnly ? region.path : undefined);
    if (!region.isReadOnly) this.#latched(() => onStoreFile(path, () => this.#createIfMissing()));
    this.view = new View(
      journal,
      new PageFile(
        path,
        onStoreFile(path, () => openSync(path, 'r')),
      ),
    );
  }

  get(key: string): string | undefined {
    return this.view.read(GET, key, key);
  }

  first(from: string, to: string): string | undefined {
    return this.view.read(FIRST, from, to);
  }

  last(from: string, to: string): string | undefined {
    return this.view.read(LAST, from, to);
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
    return this.view.withSnapshot(work);
  }

  checkWritable(): void {
    if (this.#forbidden !== undefined) throw forbidden(this.#forbidden);
  }

  /** Throws if a fold would fail for want of LMDB. It loads that only if no process has loaded the same before. */
  checkWriter(): void {
    if (this.#forbidden !== undefined) return;
    const [{ words }, identity] = [this.#region, identifyLmdb()];
    if (identity === words[Word.writerSeen]) return;
    loadLmdb(this.#path);
    words[Word.writerSeen] = identity ?? 0;
  }

  /** Makes the next update look whether globals.mdb has been cut. */
  doubtTree(): void {
    this.#mayBeCut = true;
  }

  /** Leaves every update in globals.mdb, and that on the disk. As in GT.M, it does nothing in a read-only store. */
  flush(): void {
    if (this.#forbidden !== undefined) return;
    this.#latched(() => this.#fold());
    this.#sync();
  }

  /** Flushes, and makes updates wait from then on. */
  freeze(): void {
    this.checkWritable();
    this.#latched(() => {
      this.#fold();
      this.admission.isFrozen = true;
    });
    this.#sync();
  }

  thaw(): void {
    this.checkWritable();
    this.#latched(() => (this.admission.isFrozen = false));
  }

  /** Puts another tree in place of everything. `check` must throw if any other process has the store open. */
  replaceWith(draft: string, check: () => void): void {
    this.checkWritable();
    const path = this.#path;
    const file = onStoreFile(draft, () => new PageFile(path, openSync(draft, 'r')));
    onStoreFile(draft, () => inheritAccess(draft, path));
    onStoreFile(draft, () => fsyncSync(file.fd));
    this.#latched(() => {
      check();
      this.#lmdb?.close();
      // The journal is emptied first, so that it never lies over the wrong tree.
      this.#journal.clear();
      this.#region.sync();
      onStoreFile(path, () => renameDurably(draft, path));
      this.view = new View(this.#journal, file);
    });
  }

  /** If the store `lasts`, the last process to leave it empties the journal into globals.mdb. */
  close(lasts: boolean): void {
    this.admission.dropFavour();
    if (this.#forbidden !== undefined || (!this.#lmdb && !lasts)) return;
    try {
      this.#latched(() => {
        try {
          if (lasts && this.#region.isAlone) this.#fold();
        } finally {
          this.#lmdb?.close();
          // Within the latch, so that of two that leave together, one is the last.
          this.#region.leave();
        }
      });
    } catch {
      // The updates stay in the journal, where the next process finds them.
    }
  }

  #createIfMissing(): void {
    const path = this.#path;
    if (lstatSync(path, { throwIfNoEntry: false })) return;
    // If the tree was removed to start afresh, what lay over it must go too.
    this.#journal.clear();
    this.admission.isFrozen = false;
    const adopt = (draft: string): void => {
      inheritAccess(draft, this.#region.path);
      renameSync(draft, path);
    };
    draftTree(path, { adopt });
  }

  #sync(): void {
    onStoreFile(this.#path, () => fsyncSync(this.view.file.fd));
    this.#region.sync();
  }

  /** For an update, which a freeze or a favoured transaction holds up. */
  #exclusively<Result>(work: () => Result): Result {
    this.checkWritable();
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
    const journal = this.#journal;
    if (this.#mayBeCut) this.#checkSize();
    if (journal.length + size > journal.capacity) this.#fold();
    if (size <= journal.capacity) return journal.append(change);
    this.#checkFiles();
    this.view.catchUp(journal.phase);
    this.#checkPages(change);
    this.#writeTree(change);
  }

  #fold(): void {
    const [journal, { view }] = [this.#journal, this];
    if (journal.length === 0) return;
    this.#checkFiles();
    // Only a layer knows what a removal hides. After the last one, records can go to the tree as they are.
    view.catchUp(journal.phase, this.#hasWritten ? journal.findEndOfRemovals() : journal.length);
    this.#checkPages((updates) => view.layer.applyTo(updates));
    this.#writeTree((updates) => {
      view.layer.applyTo(updates);
      journal.copyRest(view.length, updates);
    });
  }

  #writeTree(change: (updates: TreeUpdates) => void): void {
    const { file, tree } = this.view;
    const writer = (this.#lmdb ??= new Lmdb(this.#path));
    let hasFailed = true;
    this.#journal.beginFold();
    try {
      writer.commit(tree, change, file.oldestPin);
      hasFailed = false;
    } finally {
      this.#journal.endFold(hasFailed);
    }
    this.#hasWritten = true;
    const { words } = this.#region;
    words[Word.treeSize] = Math.max(words[Word.treeSize]!, asWord(file.size));
  }

  /** LMDB maps its file and trusts it, so damage would be a crash. The checks below make it an error. */
  #checkFiles(): void {
    this.#region.look();
    this.#region.check();
    this.#checkSize();
  }

  #checkSize(): void {
    const [{ file }, { words }] = [this.view, this.#region];
    const { size } = file;
    if (asWord(size) !== words[Word.treeSize]) {
      const root = file.readRoot();
      // A sound file can be short too, if its last pages are free ones that were never written.
      if (size < root.pageCount * root.pageSize) {
        checkTree(file, root);
        checkFreeList(file, root);
      }
      words[Word.treeSize] = asWord(size);
    }
    this.#mayBeCut = false;
  }

  /** Reads the pages that a process is about to rewrite for the first time. */
  #checkPages(change: Change): void {
    if (!this.#hasWritten) change({ set: (key) => void this.view.tree.first(key, key), remove: () => {} });
  }
}
