// One process's way to read the globals without a latch. It keeps its own copy of the journal as a layer over the tree,
// catches up before each read, and reads again if a fold came between. journal.ts says why that is safe on arm64 too.

import type { Journal } from './journal.js';
import { Layer } from './layer.js';
import type { PageFile, Root } from './pages.js';
import type { Rows } from './rows.js';
import { Tree } from './tree.js';

/** Names one state of the globals, and holds nothing that others wait for. */
export interface Moment {
  readonly generation: number;
  /** Of the journal. */
  readonly length: number;
  readonly commit: number;
  /** The journal up to that length, and perhaps further. */
  readonly layer: Layer;
}

/** The globals as they were at one moment. Until it is released, the file grows by what others write. */
export interface Snapshot {
  readonly rows: Rows;
  readonly file: PageFile;
  readonly root: Root;
  readonly moment: Moment;
  readonly release: () => void;
}

export const isSameMoment = (a: Moment, b: Moment): boolean =>
  a.generation === b.generation && a.length === b.length && a.commit === b.commit;

export class View {
  readonly file: PageFile;
  readonly tree: Tree;
  /** The journal of this phase, up to this length. */
  layer: Layer;
  #phase = 0;
  length = 0;
  /** Set while records are copied, so that a copy that an error cuts short is made anew. */
  #isPartial = false;
  readonly #journal: Journal;
  /** The records from a moment on, up to this length. */
  #news: { readonly since: Moment; readonly layer: Layer; length: number } | undefined;

  constructor(journal: Journal, file: PageFile) {
    this.#journal = journal;
    this.file = file;
    this.tree = new Tree(file);
    this.layer = new Layer(this.tree);
  }

  /** Runs a short read on the latest state. It may be run several times, of which only the last counts. */
  read<Result>(read: (rows: Rows, first: string, second: string) => Result, first: string, second: string): Result {
    for (const journal = this.#journal; ;) {
      const phase = journal.beginRead();
      try {
        this.catchUp(phase);
        const result = read(this.layer, first, second);
        if (journal.isStill(phase)) return result;
      } catch (error) {
        // What was overwritten during the read can look like damage.
        if (journal.isStill(phase)) throw error;
      }
    }
  }

  /** The same for reads that may take longer than a writer leaves between two folds. */
  readAtLength<Result>(reads: (rows: Rows, moment: Moment) => Result): Result {
    let tries = 0;
    const quick = this.read((rows) => (tries++ === 0 ? { result: reads(rows, this.moment) } : undefined), '', '');
    return quick ? quick.result : this.withSnapshot(({ rows, moment }) => reads(rows, moment));
  }

  withSnapshot<Result>(work: (snapshot: Snapshot) => Result): Result {
    const snapshot = this.takeSnapshot();
    try {
      return work(snapshot);
    } finally {
      snapshot.release();
    }
  }

  /** Only one at a time. */
  takeSnapshot(): Snapshot {
    const { file } = this;
    let release = (): void => {};
    const take = (): Snapshot => {
      release();
      const { root } = this.tree;
      // The one commit that can have missed the pin is the next, which spares this tree anyway.
      release = file.pin(root);
      const layer = new Layer(new Tree(file, root));
      this.layer.applyTo(layer);
      return { rows: layer, file, root, moment: { ...this.moment, layer }, release };
    };
    try {
      return this.read(take, '', '');
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Within a read: the state that it sees. */
  get moment(): Moment {
    return { generation: this.#phase >> 1, length: this.length, commit: this.tree.root.commit, layer: this.layer };
  }

  /** Within a read. */
  isAt({ generation, length, commit }: Moment): boolean {
    return length === this.length && generation === this.#phase >> 1 && commit === this.tree.root.commit;
  }

  /** Within a read: false only if a range, which has one row at most, was at an earlier moment just as it is now. */
  mayHaveChanged(from: string, to: string, since: Moment): boolean {
    const isSameTree = since.commit === this.tree.root.commit;
    if (isSameTree && since.generation === this.#phase >> 1)
      return this.layer.touches(from, to) && this.#newsSince(since).touches(from, to);
    // The updates of that generation may have undone each other, and left the tree as it was.
    if (since.layer.touches(from, to) || this.layer.touches(from, to)) return true;
    return !isSameTree && this.tree.mayHaveChanged(from, to, since.commit);
  }

  /** Without the latch, what this has copied counts only if the phase is still the same afterwards. */
  catchUp(phase: number, length = this.#journal.lengthIn(phase)): void {
    if (phase !== this.#phase || phase & 1 || this.#isPartial) {
      this.tree.reset();
      if (phase >> 1 !== this.#phase >> 1 || this.#isPartial) {
        this.layer = new Layer(this.tree);
        this.length = 0;
        this.#news = undefined;
        this.#isPartial = false;
      }
      this.#phase = phase;
    }
    if (length <= this.length) return;
    this.#isPartial = true;
    this.#journal.replay(this.length, length, this.layer);
    this.#isPartial = false;
    this.length = length;
  }

  #newsSince(since: Moment): Layer {
    if (this.#news?.since !== since) this.#news = { since, layer: new Layer(this.tree), length: since.length };
    const news = this.#news;
    this.#journal.replay(news.length, this.length, news.layer);
    news.length = this.length;
    return news.layer;
  }
}
