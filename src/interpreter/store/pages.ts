// The pages of globals.mdb, which is an LMDB file of data version 2. All numbers are little-endian.
//
// A page starts with its number (at 0), the commit that wrote it (8), its kind (18), and twice the count of its nodes
// (20). From 24 follow the nodes' offsets, which count from 24 too. A node has a size or a page number (0), flags (4),
// the length of its key (6), and the key (8). In a leaf the value follows, or the number of a long one's first page.
// Pages 0 and 1 each describe a tree, and commits overwrite them in turn.

import { readSync } from 'node:fs';
import { MAX_STRING_LENGTH } from '../../common/text.js';
import { findLock, shareByte, sizeOf, unlockByte } from '../../os/shared-file.js';
import { copyBytes, getBytes } from './bytes.js';
import { damaged, onStoreFile } from './failures.js';

const HEADER = 24;
const [BRANCH, LEAF, OVERFLOW] = [1, 2, 4];
const IS_LONG = 1;
const [MAGIC, DATA_VERSION] = [0xbeefc0de, 2];
const META = { magic: 24, version: 28, pageSize: 48, freeList: 48, rows: 96, lastPage: 144, commit: 152, end: 160 };
/** The offsets within each of a meta page's two descriptions of a tree. */
const TREE = { depth: 6, rows: 32, page: 40 };

/** A tree is empty if its depth is 0. */
interface Top {
  readonly page: number;
  readonly depth: number;
  readonly rows: number;
}

/** The tree of one commit. */
export interface Root extends Top {
  /** Commits are numbered in order. */
  readonly commit: number;
  readonly pageSize: number;
  readonly pageCount: number;
  /** The tree in which LMDB lists the pages that it can reuse. */
  readonly freeList: Top;
}

const number48 = (bytes: Buffer, at: number): number => bytes.readUIntLE(at, 6);
const number16 = (bytes: Buffer, at: number): number => bytes[at]! | (bytes[at + 1]! << 8);

const topAt = (meta: Buffer, at: number): Top => ({
  page: number48(meta, at + TREE.page),
  depth: number16(meta, at + TREE.depth),
  rows: number48(meta, at + TREE.rows),
});

/** A branch, whose node i leads to the keys from its own up to the next node's, or a leaf. */
export class Page {
  count = 0;

  constructor(readonly bytes: Buffer) {}

  get commit(): number {
    return number48(this.bytes, 8);
  }

  key(index: number): string {
    const node = this.#node(index);
    return getBytes(this.bytes, node + 8, this.#keyEnd(node));
  }

  /** Returns the key's length. */
  copyKey(index: number, target: Buffer, offset: number): number {
    const node = this.#node(index);
    return copyBytes(this.bytes, node + 8, this.#keyEnd(node), target, offset);
  }

  /** Negative if the node's key is the lower one. */
  compare(index: number, key: string): number {
    const { bytes } = this;
    const node = this.#node(index);
    const length = number16(bytes, node + 6);
    for (let at = 0, shared = Math.min(length, key.length); at < shared; at++) {
      const difference = bytes[node + 8 + at]! - key.charCodeAt(at);
      if (difference !== 0) return difference;
    }
    return length - key.length;
  }

  /** The index of the first node from `low` on whose key is not lower. */
  search(key: string, low: number): number {
    for (let high = this.count; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.compare(middle, key) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  child(index: number): number {
    return number48(this.bytes, this.#node(index));
  }

  value(index: number, file: PageFile, longest = MAX_STRING_LENGTH): string {
    const node = this.#node(index);
    const [start, length] = [this.#keyEnd(node), this.bytes.readUInt32LE(node)];
    if (length > longest) throw damaged(file.path, `page ${number48(this.bytes, 0)} has a value that is too long`);
    if (this.#isLong(node)) return file.readLongValue(number48(this.bytes, start), length, this.bytes.length);
    return getBytes(this.bytes, start, start + length);
  }

  /** Whether every node lies within the page. */
  isWhole(isLeaf: boolean): boolean {
    const { bytes, count } = this;
    if (count === 0 || HEADER + 2 * count > bytes.length) return false;
    for (let index = 0; index < count; index++) {
      const node = this.#node(index);
      if (node + 8 > bytes.length) return false;
      const rest = !isLeaf ? 0 : this.#isLong(node) ? 8 : bytes.readUInt32LE(node);
      if (this.#keyEnd(node) + rest > bytes.length) return false;
    }
    return true;
  }

  #node(index: number): number {
    return HEADER + number16(this.bytes, HEADER + 2 * index);
  }

  #keyEnd(node: number): number {
    return node + 8 + number16(this.bytes, node + 6);
  }

  #isLong(node: number): boolean {
    return (this.bytes[node + 4]! & IS_LONG) !== 0;
  }
}

/** Reads the file and does not map it, so that a cut or damaged one is an error and not a crash. */
export class PageFile {
  constructor(
    readonly path: string,
    readonly fd: number,
  ) {}

  get size(): number {
    return onStoreFile(this.path, () => sizeOf(this.fd));
  }

  /** The latest tree. */
  readRoot(): Root {
    const first = this.#readMeta(0);
    const pageSize = first.readUInt32LE(META.pageSize);
    if (pageSize < 512 || pageSize > 65_536) throw damaged(this.path, `its pages claim to have ${pageSize} bytes`);
    const second = this.#readMeta(pageSize);
    const meta = number48(first, META.commit) >= number48(second, META.commit) ? first : second;
    const [commit, pageCount] = [number48(meta, META.commit), number48(meta, META.lastPage) + 1];
    return { ...topAt(meta, META.rows), commit, pageSize, pageCount, freeList: topAt(meta, META.freeList) };
  }

  /**
   * Tells writers not to reuse the pages of a tree, until the function that it returns is called. The pin is a lock on
   * the byte of the commit's number, so it needs no right to write, and ends with its process.
   */
  pin({ commit }: Root): () => void {
    onStoreFile(this.path, () => shareByte(this.fd, commit));
    return () => unlockByte(this.fd, commit);
  }

  /** The oldest commit that is pinned. The tree before the first commit has no pages. */
  get oldestPin(): number | undefined {
    let oldest: number | undefined;
    for (let end = 2 ** 48; end > 1; end = oldest) {
      const found = onStoreFile(this.path, () => findLock(this.fd, 1, end - 1, true));
      if (!found) break;
      oldest = Math.max(found.offset, 1);
    }
    return oldest;
  }

  readPage(number: number, isLeaf: boolean, page: Page): Page {
    this.#readHeaded(number, isLeaf ? LEAF : BRANCH, page.bytes, page.bytes.length);
    page.count = number16(page.bytes, 20) >>> 1;
    if (!page.isWhole(isLeaf)) throw damaged(this.path, `page ${number} has a node outside it`);
    return page;
  }

  readLongValue(number: number, length: number, pageSize: number): string {
    const bytes = Buffer.allocUnsafe(HEADER + length);
    this.#readHeaded(number, OVERFLOW, bytes, pageSize);
    return getBytes(bytes, HEADER, bytes.length);
  }

  /** A commit may be overwriting it, so it counts only when it reads the same twice. */
  #readMeta(position: number): Buffer {
    const [meta, again] = [Buffer.allocUnsafe(META.end), Buffer.allocUnsafe(META.end)];
    do {
      if (!this.#fill(meta, position) || !this.#fill(again, position)) throw damaged(this.path, 'it is cut short');
    } while (!meta.equals(again));
    if (meta.readUInt32LE(META.magic) !== MAGIC || number16(meta, META.version) !== DATA_VERSION)
      throw damaged(this.path, 'it does not start as an LMDB file does');
    return meta;
  }

  #readHeaded(number: number, kind: number, bytes: Buffer, pageSize: number): void {
    const position = number * pageSize;
    if (!Number.isSafeInteger(position) || !this.#fill(bytes, position))
      throw damaged(this.path, `it ends before page ${number}`);
    if (number48(bytes, 0) !== number || (bytes[18]! & 0xf) !== kind)
      throw damaged(this.path, `page ${number} has the wrong header`);
  }

  #fill(bytes: Buffer, position: number): boolean {
    return onStoreFile(this.path, () => readSync(this.fd, bytes, 0, bytes.length, position)) === bytes.length;
  }
}
