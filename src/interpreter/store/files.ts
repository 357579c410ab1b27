// The files in a store's folder.

import { accessSync, constants, existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';

export const FILES = { format: 'format', tree: 'globals.mdb', region: 'shared' };

/** LMDB keeps this file beside a tree. */
export const lockFileOf = (tree: string): string => `${tree}-lock`;

/** Whether this process lacks the right to write a file, or to make it if there is none. */
export function isReadOnly(path: string): boolean {
  try {
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    return false;
  } catch (error) {
    return ['EACCES', 'EPERM', 'EROFS'].includes((error as NodeJS.ErrnoException).code ?? '');
  }
}

export function isPartOfStore(path: string): boolean {
  const names = [...Object.values(FILES), lockFileOf(FILES.tree)];
  const isBeside = (name: string): boolean => name !== basename(path) && existsSync(`${dirname(path)}/${name}`);
  return names.includes(basename(path)) && names.some(isBeside);
}
