// A file's POSIX ACL, which Node cannot see. With one, the group bits of the mode are only the most that it grants.

import { native } from './ffi.js';

const NAME = 'system.posix_acl_access';

const libc = {
  get: native<[path: string, name: string, list: Buffer | null, size: number]>(
    'long getxattr(const char *, const char *, void *, size_t)',
  ),
  set: native<[path: string, name: string, list: Buffer, size: number, flags: number]>(
    'int setxattr(const char *, const char *, const void *, size_t, int)',
  ),
  remove: native<[path: string, name: string]>('int removexattr(const char *, const char *)'),
};

export function readAccessList(path: string): Buffer | undefined {
  const size = libc.get(path, NAME, null, 0);
  if (size <= 0) return undefined;
  const list = Buffer.alloc(size);
  libc.get(path, NAME, list, size);
  return list;
}

/** Returns false if it is refused. */
export const writeAccessList = (path: string, list: Buffer): boolean =>
  libc.set(path, NAME, list, list.length, 0) === 0;

/** A new file may have got one from its folder. */
export const dropAccessList = (path: string): void => void libc.remove(path, NAME);
