// Keys in order. They lie in short blocks, so that no change moves many.

const BLOCK_SIZE = 256;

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
    this.#seek(key);
    return this.#blocks[this.#block]?.[this.#index];
  }

  /** The last that is before `key`. */
  before(key: string): string | undefined {
    this.#seek(key);
    return this.#index > 0 ? this.#blocks[this.#block]![this.#index - 1] : this.#blocks[this.#block - 1]?.at(-1);
  }

  /** Takes out the keys of a range. */
  remove(from: string, to: string, visit?: (key: string) => void): void {
    const blocks = this.#blocks;
    this.#seek(from);
    for (let [at, start] = [this.#block, this.#index]; (blocks[at]?.[start] ?? to) < to; start = 0) {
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

  #seek(key: string): void {
    this.#sort();
    this.#search(key);
  }

  /** A key after all others is at the end of the last block. */
  #search(key: string): void {
    const blocks = this.#blocks;
    let low = 0;
    for (let high = blocks.length - 1; low < high;) {
      const middle = (low + high) >>> 1;
      if (blocks[middle]!.at(-1)! < key) low = middle + 1;
      else high = middle;
    }
    this.#block = low;
    this.#index = blocks.length === 0 ? 0 : countBefore(blocks[low]!, key);
  }

  #sort(): void {
    const [blocks, keys] = [this.#blocks, this.#unsorted];
    if (keys.length === 0) return;
    if (blocks.length === 0) {
      keys.sort();
      for (let at = 0; at < keys.length; at += BLOCK_SIZE) blocks.push(keys.slice(at, at + BLOCK_SIZE));
      this.#unsorted = [];
      return;
    }
    // A key leaves only once it is in its place, since the stack may overflow at any call.
    for (; keys.length > 0; keys.length--) {
      const key = keys[keys.length - 1]!;
      this.#search(key);
      const block = blocks[this.#block]!;
      if (block[this.#index] !== key) block.splice(this.#index, 0, key);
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
