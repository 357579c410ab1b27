// The subscripts of one node in M's order. They lie in short blocks, so that a change never moves many.

import { collate, isNumberKey, nullsSortFirst, type Key } from '../values/value.js';

const BLOCK_SIZE = 64;

/** V8 sorts strings much faster without a function to compare them. */
function sorted(keys: Iterable<Key>): Key[] {
  const numbers: Key[] = [];
  const strings: Key[] = [];
  for (const key of keys) (isNumberKey(key) ? numbers : strings).push(key);
  const first = strings.sort()[0] === '' && nullsSortFirst ? strings.splice(0, 1) : [];
  return first.concat(numbers.sort(collate), strings);
}

export class SortedKeys {
  /** No block is empty. */
  readonly #blocks: Key[][] = [];
  /** The position that was last found, since a loop will ask for its neighbour. */
  #block = 0;
  #index = 0;

  constructor(keys: Iterable<Key>) {
    const all = sorted(keys);
    for (let at = 0; at < all.length; at += BLOCK_SIZE) this.#blocks.push(all.slice(at, at + BLOCK_SIZE));
  }

  add(key: Key): void {
    this.#seek(key);
    const block = this.#blocks[this.#block];
    if (!block) return void this.#blocks.push([key]);
    if (this.#index === block.length) block.push(key);
    else block.splice(this.#index, 0, key);
    if (block.length > 2 * BLOCK_SIZE) this.#blocks.splice(this.#block + 1, 0, block.splice(BLOCK_SIZE));
  }

  delete(key: Key): void {
    this.#seek(key);
    const block = this.#blocks[this.#block]!;
    block.splice(this.#index, 1);
    if (block.length === 0) this.#blocks.splice(this.#block, 1);
  }

  /** Undefined stands for the start. */
  after(key: Key | undefined): Key | undefined {
    if (key === undefined) return this.#moveTo(0, 0);
    const index = this.#seek(key) ? this.#index + 1 : this.#index;
    return index < this.#sizeOf(this.#block) ? this.#moveTo(this.#block, index) : this.#moveTo(this.#block + 1, 0);
  }

  /** Undefined stands for the end. */
  before(key: Key | undefined): Key | undefined {
    if (key === undefined) this.#moveTo(this.#blocks.length, 0);
    else this.#seek(key);
    if (this.#index > 0) return this.#moveTo(this.#block, this.#index - 1);
    return this.#block === 0 ? undefined : this.#moveTo(this.#block - 1, this.#sizeOf(this.#block - 1) - 1);
  }

  #sizeOf(block: number): number {
    return block < this.#blocks.length ? this.#blocks[block]!.length : 0;
  }

  #moveTo(block: number, index: number): Key | undefined {
    this.#block = block;
    this.#index = index;
    return index < this.#sizeOf(block) ? this.#blocks[block]![index] : undefined;
  }

  /** Moves to the key, or to where it would go, and tells whether it is there. */
  #seek(key: Key): boolean {
    if (this.#moveTo(this.#block, this.#index) === key) return true;
    const blocks = this.#blocks;
    let block = 0;
    for (let high = blocks.length - 1; block < high;) {
      const middle = (block + high) >>> 1;
      if (collate(blocks[middle]!.at(-1)!, key) >= 0) high = middle;
      else block = middle + 1;
    }
    let index = 0;
    for (let high = this.#sizeOf(block); index < high;) {
      const middle = (index + high) >>> 1;
      if (collate(blocks[block]![middle]!, key) >= 0) high = middle;
      else index = middle + 1;
    }
    return this.#moveTo(block, index) === key;
  }
}
