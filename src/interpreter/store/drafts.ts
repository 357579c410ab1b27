// A file is written under another name, and gets its own only when it is whole.

import { chmodSync, chownSync, closeSync, fsyncSync, openSync, renameSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';

/** It does not use the process's id, which one in another container may have too. */
export const draftOf = (path: string): string => `${path}.${Math.floor(Math.random() * 1e15)}.draft`;

/** A process that is killed can leave one behind, with the lock file that LMDB made for it. */
export const isDraft = (name: string): boolean => /^(?:format|globals\.mdb)\.\d+\.draft(?:-lock)?$/.test(name);

/** Lets the same users at a draft as at the file that it will replace, whoever made the draft. */
export function inheritAccess(draft: string, { uid, gid, mode }: Stats): void {
  for (const owner of [uid, -1]) {
    try {
      chownSync(draft, owner, gid);
      break;
    } catch {
      // Only root can give a file away, and only a member of a group can give it to that.
    }
  }
  chmodSync(draft, mode & 0o777);
}

/** Gives a draft that is already on the disk its name, in a way that survives a crash of the machine. */
export function renameDurably(draft: string, path: string): void {
  renameSync(draft, path);
  try {
    const folder = openSync(dirname(path), 'r');
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  } catch {
    // Not every folder can be read, and not every file system syncs one. The file has its name all the same.
  }
}
