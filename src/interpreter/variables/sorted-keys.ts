// The subscripts of one node in M's order. They lie in short blocks, so that a change never moves many.

import { collate, type Key } from '../values/value.js';

const BLOCK_SIZE = 256;

/** The first index whose item passes a test that all later ones pass too. */
function firstWhere<Item>(items: readonly Item[], passes: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class SortedKeys {
  /** No block is empty. */
  readonly #blocks: Key[][] = [];

  constructor(keys: Iterable<Key>) {
    const sorted = [...keys].sort(collate);
    for (let at = 0; at < sorted.length; at += BLOCK_SIZE) this.#blocks.push(sorted.slice(at, at + BLOCK_SIZE));
  }

  add(key: Key): void {
    const [number, index] = this.#find((other) => collate(other, key) > 0);
    const block = this.#blocks[number];
    if (!block) return void this.#blocks.push([key]);
    block.splice(index, 0, key);
    if (block.length > 2 * BLOCK_SIZE) this.#blocks.splice(number + 1, 0, block.splice(BLOCK_SIZE));
  }

  delete(key: Key): void {
    const [number, index] = this.#find((other) => collate(other, key) >= 0);
    const block = this.#blocks[number]!;
    block.splice(index, 1);
    if (block.length === 0) this.#blocks.splice(number, 1);
  }

  /** Undefined stands for the start. */
  after(key: Key | undefined): Key | undefined {
    const [number, index] = this.#find((other) => key === undefined || collate(other, key) > 0);
    return this.#blocks[number]?.[index];
  }

  /** Undefined stands for the end. */
  before(key: Key | undefined): Key | undefined {
    const [number, index] = this.#find((other) => key !== undefined && collate(other, key) >= 0);
    return index > 0 ? this.#blocks[number]?.[index - 1] : this.#blocks[number - 1]?.at(-1);
  }

  /** The block and index of the first key that passes, or else just past the last key. */
  #find(passes: (key: Key) => boolean): [block: number, index: number] {
    const blocks = this.#blocks;
    const found = firstWhere(blocks, (block) => passes(block.at(-1)!));
    const number = Math.max(Math.min(found, blocks.length - 1), 0);
    return [number, firstWhere(blocks[number] ?? [], passes)];
  }
}
