// Checks the structure of a tree: every page that it reaches, the order and form of its keys, and its count of rows.
// A value has no checksum, so damage within one does not show.

import { MError } from '../../index.js';
import { damaged } from './failures.js';
import { decodeKey, encodeKey } from './keys.js';
import { Page, type PageFile, type Root } from './pages.js';
import { AFTER_ALL, BEFORE_ALL } from './rows.js';

/** Returns the number of pages, without those of long values, or throws at the first damage. */
export function checkTree(file: PageFile, root: Root): number {
  let [pages, rows] = [0, 0];
  const visit = (number: number, height: number, from: string, to: string): void => {
    const page = file.readPage(number, height === 1, new Page(Buffer.allocUnsafe(root.pageSize)));
    // A branch's first node has no key.
    const keys = Array.from({ length: page.count }, (_, index) => (height > 1 && index === 0 ? from : page.key(index)));
    pages++;
    keys.forEach((key, index) => {
      const next = keys[index + 1] ?? to;
      if (key < from || key >= next) throw damaged(file.path, `page ${number} has a key out of order`);
      if (height > 1) return visit(page.child(index), height - 1, key, next);
      if (!isWellFormed(key)) throw damaged(file.path, `page ${number} has a key that names no node`);
      page.value(index, file);
      rows++;
    });
  };
  if (root.depth > 0) visit(root.page, root.depth, BEFORE_ALL, AFTER_ALL);
  if (rows !== root.rows) throw damaged(file.path, `it holds ${rows} nodes, and should hold ${root.rows}`);
  return pages;
}

/** Throws if a page of LMDB's own list is missing or damaged. */
export function checkFreeList(file: PageFile, { freeList, pageSize }: Root): void {
  const { size } = file;
  const visit = (number: number, height: number): void => {
    const page = file.readPage(number, height === 1, new Page(Buffer.allocUnsafe(pageSize)));
    for (let index = 0; index < page.count; index++) {
      if (height > 1) visit(page.child(index), height - 1);
      else page.value(index, file, size);
    }
  };
  if (freeList.depth > 0) visit(freeList.page, freeList.depth);
}

function isWellFormed(key: string): boolean {
  try {
    const { name, keys } = decodeKey(key);
    return /^[%A-Za-z][A-Za-z0-9]*$/.test(name) && encodeKey(name, keys) === key;
  } catch (error) {
    if (error instanceof MError) return false; // A number is out of range.
    throw error;
  }
}
