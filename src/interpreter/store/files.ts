// The files in a store's folder.

import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';

export const FILES = { format: 'format', tree: 'globals.mdb', region: 'shared' };

/** LMDB keeps this file beside a tree. */
export const lockFileOf = (tree: string): string => `${tree}-lock`;

export function isPartOfStore(path: string): boolean {
  const lock = lockFileOf(FILES.tree);
  return [...Object.values(FILES), lock].includes(basename(path)) && existsSync(`${dirname(path)}/${lock}`);
}
