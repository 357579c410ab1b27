// Reads the B-tree in globals.mdb. It takes no lock and tells nobody: whoever uses it must know that at most one
// commit has happened since `reset`, because a second one reuses pages.

import { damaged } from './failures.js';
import { Page, type PageFile, type Root } from './pages.js';
import type { Rows } from './rows.js';

/** A page can be cached in one slot only, so the cache needs no order of use. */
const CACHE_SLOTS = 1024;
const NONE = -1;

interface Slot {
  readonly page: Page;
  number: number;
  /** The tree that it was read for. */
  root: Root | undefined;
}

export class Tree implements Rows {
  readonly #file: PageFile;
  readonly #cache: (Slot | undefined)[] = Array<undefined>(CACHE_SLOTS);
  #root: Root | undefined;
  /** Where the last search ended. The next one is most often there too. */
  #leaf: Page | undefined;
  #index = 0;

  constructor(file: PageFile, root?: Root) {
    this.#file = file;
    this.#root = root;
  }

  get root(): Root {
    return (this.#root ??= this.#file.readRoot());
  }

  /** Moves on to the latest commit. */
  reset(): void {
    this.#root = this.#leaf = undefined;
  }

  get(key: string): string | undefined {
    const leaf = this.#seek(key, 0);
    return leaf?.compare(this.#index, key) === 0 ? leaf.value(this.#index, this.#file) : undefined;
  }

  first(from: string, to: string): string | undefined {
    const leaf = this.#seek(from, 0);
    return leaf && leaf.compare(this.#index, to) < 0 ? leaf.key(this.#index) : undefined;
  }

  last(from: string, to: string): string | undefined {
    const leaf = this.#seek(to, -1);
    return leaf && leaf.compare(this.#index, from) >= 0 ? leaf.key(this.#index) : undefined;
  }

  /**
   * Whether a range that now has one row at most may have had other rows or values at an earlier commit. A leaf is
   * rewritten when its rows change, and so is a neighbour of one that goes.
   */
  mayHaveChanged(from: string, to: string, commit: number): boolean {
    const isNewer = (leaf: Page | undefined): boolean => leaf !== undefined && leaf.commit > commit;
    if (this.root.depth === 0) return true;
    return isNewer(this.#seek(from, -1)) || isNewer(this.#seek(from, 0)) || isNewer(this.#seek(to, 0));
  }

  /** Visits the rows of a range where they lie, from the last to the first, in which order LMDB removes them faster. */
  forEachIn(from: string, to: string, visit: (leaf: Page, index: number) => void): void {
    for (let leaf = this.#seek(to, -1); leaf; leaf = this.#seek(leaf.key(0), -1)) {
      const start = leaf.search(from, 0);
      for (let index = this.#index; index >= start; index--) visit(leaf, index);
      if (start > 0) return;
    }
  }

  /** Goes to the first row that is not before `key`, or with a `step` of -1 to the row before that. */
  #seek(key: string, step: 0 | -1): Page | undefined {
    const leaf = this.#leaf;
    const index = leaf ? this.#searchNearby(leaf, key) : NONE;
    if (index === NONE) return this.#descend(key, step);
    this.#index = index + step;
    return leaf;
  }

  /** Only an answer between two rows of this leaf holds for the whole tree. */
  #searchNearby(leaf: Page, key: string): number {
    const index = this.#index;
    if (leaf.compare(index, key) < 0) {
      if (index + 1 < leaf.count && leaf.compare(index + 1, key) >= 0) return index + 1;
    } else if (index > 0 && leaf.compare(index - 1, key) < 0) {
      return index;
    }
    return leaf.compare(0, key) < 0 && leaf.compare(leaf.count - 1, key) >= 0 ? leaf.search(key, 1) : NONE;
  }

  #descend(key: string, step: 0 | -1): Page | undefined {
    this.#leaf = undefined;
    const { root } = this;
    if (root.depth === 0) return undefined;
    // The subtree next to the path, which has the answer if the path's own leaf does not.
    let [number, beside, besideHeight] = [root.page, NONE, 0];
    for (let height = root.depth; height > 1; height--) {
      const branch = this.#read(number, height);
      // A branch's first node has no key.
      const index = branch.search(key, 1) - 1;
      const neighbour = step < 0 ? index - 1 : index + 1;
      if (neighbour >= 0 && neighbour < branch.count) {
        beside = branch.child(neighbour);
        besideHeight = height - 1;
      }
      number = branch.child(index);
    }
    const leaf = this.#read(number, 1);
    const index = leaf.search(key, 0) + step;
    if (index >= 0 && index < leaf.count) return this.#stopAt(leaf, index);
    if (beside === NONE) return undefined;
    const edge = this.#descendEdge(beside, besideHeight, step);
    // A row on the wrong side would send a walk round in circles.
    const isBefore = edge.compare(this.#index, key) < 0;
    if (step < 0 ? !isBefore : isBefore) throw damaged(this.#file.path, `a key below page ${beside} is out of order`);
    return edge;
  }

  /** Goes to the first row of a subtree, or with a `step` of -1 to its last. */
  #descendEdge(number: number, height: number, step: 0 | -1): Page {
    const page = this.#read(number, height);
    const index = step < 0 ? page.count - 1 : 0;
    return height > 1 ? this.#descendEdge(page.child(index), height - 1, step) : this.#stopAt(page, index);
  }

  #stopAt(leaf: Page, index: number): Page {
    this.#index = index;
    return (this.#leaf = leaf);
  }

  #read(number: number, height: number): Page {
    const root = this.#root!;
    const slot = (this.#cache[number % CACHE_SLOTS] ??= {
      page: new Page(Buffer.allocUnsafeSlow(root.pageSize)),
      number,
      root: undefined,
    });
    if (slot.root === root && slot.number === number) return slot.page;
    slot.root = undefined;
    this.#file.readPage(number, height === 1, slot.page);
    slot.number = number;
    slot.root = root;
    return slot.page;
  }
}
