// Keys in order. They lie in short blocks, so that no change moves many.

const BLOCK_SIZE = 256;
const NO_KEYS: string[] = [];

const lastOf = (block: readonly string[]): string => block[block.length - 1]!;

export class KeyList {
  /** No block is empty. */
  readonly #blocks: string[][] = [];
  /** Keys are sorted in only when their order is asked for. */
  #unsorted: string[] = [];
  /** Where the last search ended. */
  #block = 0;
  #index = 0;

  /** It must not be in the list. */
  add(key: string): void {
    this.#unsorted.push(key);
  }

  /** The first that is not before `key`. */
  from(key: string): string | undefined {
    const block = this.#seek(key);
    return this.#index < block.length ? block[this.#index] : undefined;
  }

  /** The last that is before `key`, or with `orAt` that is not after it. */
  before(key: string, orAt = false): string | undefined {
    const block = this.#seek(key);
    const index = this.#index;
    if (orAt && index < block.length && block[index] === key) return key;
    if (index > 0) return block[index - 1];
    return this.#block > 0 ? lastOf(this.#blocks[this.#block - 1]!) : undefined;
  }

  /** Takes out the keys of a range. */
  remove(from: string, to: string, visit?: (key: string) => void): void {
    const blocks = this.#blocks;
    if ((this.from(from) ?? to) >= to) return;
    for (let at = this.#block, start = this.#index; at < blocks.length && blocks[at]![start]! < to; start = 0) {
      const block = blocks[at]!;
      const end = countBefore(block, to);
      if (visit) for (let index = start; index < end; index++) visit(block[index]!);
      block.splice(start, end - start);
      if (block.length === 0) blocks.splice(at, 1);
      else at++;
    }
  }

  all(): string[] {
    this.#sort();
    return this.#blocks.flat();
  }

  #seek(key: string): string[] {
    if (this.#unsorted.length > 0) this.#sort();
    return this.#search(key);
  }

  /** Returns the block. A key after all others is at the end of the last one. */
  #search(key: string): string[] {
    const blocks = this.#blocks;
    if (blocks.length === 0) {
      this.#block = this.#index = 0;
      return NO_KEYS;
    }
    let low = blocks.length - 1;
    // Keys most often come in order, and go in order.
    const isLast = lastOf(blocks[low]!) < key;
    const isFirst = !isLast && key <= blocks[0]![0]!;
    if (isFirst) low = 0;
    else if (!isLast) low = this.#findBlock(key);
    const block = blocks[low]!;
    this.#block = low;
    this.#index = isLast ? block.length : isFirst ? 0 : countBefore(block, key);
    return block;
  }

  #findBlock(key: string): number {
    const blocks = this.#blocks;
    let low = 0;
    for (let high = blocks.length - 1; low < high;) {
      const middle = (low + high) >>> 1;
      if (lastOf(blocks[middle]!) < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #sort(): void {
    const blocks = this.#blocks;
    const keys = this.#unsorted;
    if (blocks.length === 0) {
      keys.sort();
      for (let at = 0; at < keys.length; at += BLOCK_SIZE) blocks.push(keys.slice(at, at + BLOCK_SIZE));
      this.#unsorted = [];
      return;
    }
    // A key leaves only once it is in its place, since the stack may overflow at any call.
    for (; keys.length > 0; keys.pop()) {
      const key = lastOf(keys);
      const block = this.#search(key);
      if (this.#index === block.length) block.push(key);
      else block.splice(this.#index, 0, key);
      if (block.length > 2 * BLOCK_SIZE) blocks.splice(this.#block + 1, 0, block.splice(BLOCK_SIZE));
    }
  }
}

function countBefore(sorted: readonly string[], key: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < key) low = middle + 1;
    else high = middle;
  }
  return low;
}
