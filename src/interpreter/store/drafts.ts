// A file is written under another name, and gets its own only when it is whole.

import { chmodSync, chownSync, closeSync, fsyncSync, openSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { dropAccessList, readAccessList, writeAccessList } from '../../os/access-list.js';

/** It does not use the process's id, which one in another container may have too. */
export const draftOf = (path: string): string => `${path}.${Math.floor(Math.random() * 1e15)}.draft`;

/** A process that is killed can leave one behind, with the lock file that LMDB made for it. */
export const isDraft = (name: string): boolean =>
  /^(?:format|shared|globals\.mdb(?:-lock)?)\.\d+\.draft(?:-lock)?$/.test(name);

/** Lets the same users at a private draft as at another file, whoever made the draft; or if that cannot be, fewer. */
export function inheritAccess(draft: string, model: string): void {
  const { uid, gid, mode } = statSync(model);
  for (const owner of [uid, -1]) {
    try {
      chownSync(draft, owner, gid);
      break;
    } catch {
      // Only root can give a file away, and only a member of a group can give it to that.
    }
  }
  const list = readAccessList(model);
  dropAccessList(draft);
  const isAlike = statSync(draft).gid === gid && (!list || writeAccessList(draft, list));
  // Under another group, a user may fall in either class, so both get only what both had.
  const common = list ? 0 : (mode >> 3) & mode & 0o7;
  const wanted = isAlike ? mode & 0o777 : (mode & 0o700) | (common << 3) | common;
  // A file system without modes gives all files the same one, and may refuse to be told so.
  if ((statSync(draft).mode & 0o777) !== wanted) chmodSync(draft, wanted);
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
