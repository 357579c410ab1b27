// The life of a descriptor, whatever it is open on.

import { closeSync, openSync } from 'node:fs';
import * as C from './constants.js';
import { checked, isWorker, native } from './ffi.js';

const [SEEK_SET, SEEK_CUR] = [0, 1];

const close = native<[fd: number]>('int close(int)');
const dup3 = native<[from: number, to: number, flags: number]>('int dup3(int, int, int)');
const lseek = native<[fd: number, offset: number, whence: number]>('long lseek(int, long, int)');
export const fcntl = native<[fd: number, command: number, argument: number]>('int fcntl(int, int, long)');

/** The descriptors that Node will close when this worker thread ends. */
const tracked = new Set<number>();

/**
 * Takes a new descriptor into this thread's care, and returns the number to use for it. A worker can be terminated
 * without a word, and Node then closes only what `fs` has opened, so there the descriptor takes the place of a file.
 */
export function own(fd: number): number {
  if (!isWorker) return fd;
  let place;
  try {
    place = openSync('/dev/null', 'r');
  } catch {
    return fd; // With no descriptor to spare, it still works.
  }
  moveDescriptor(fd, place);
  tracked.add(place);
  return place;
}

/** Makes `to` stand for what `from` is open on, and closes `from`. */
export function moveDescriptor(from: number, to: number): void {
  checked('dup3', dup3(from, to, C.O_CLOEXEC));
  close(from);
}

export function closeDescriptor(fd: number): void {
  if (tracked.delete(fd)) closeSync(fd);
  else close(fd); // Linux frees the descriptor whatever close() returns.
}

export function duplicate(fd: number): number {
  return own(checked('dup', fcntl(fd, C.F_DUPFD_CLOEXEC, 3)));
}

/** Opens a file both ways for a `net.Socket`, which closes it behind the back of a worker's own count. */
export function openUntracked(path: string): number {
  const fd = openSync(path, 'r+');
  try {
    return checked('dup', fcntl(fd, C.F_DUPFD_CLOEXEC, 3));
  } finally {
    closeSync(fd);
  }
}

export const offsetOf = (fd: number): number => checked('lseek', lseek(fd, 0, SEEK_CUR));
export const seekTo = (fd: number, offset: number): number => checked('lseek', lseek(fd, offset, SEEK_SET));
