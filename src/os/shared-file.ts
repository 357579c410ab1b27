// What processes need to share a file: its room on disk, its bytes as memory, locks on it that die with their holder,
// and sleep until a word of it changes.

import { fstatSync } from 'node:fs';
import * as C from './constants.js';
import { checked, koffi, lastErrno, native, SystemError, type Pointer } from './ffi.js';

const SYS_FUTEX = process.arch === 'x64' ? 202 : 98;
const MAP_FAILED = 2n ** 64n - 1n;
const EVERYONE = 0x7fffffff;

const libc = {
  fallocate: native<[fd: number, offset: number, length: number]>('int posix_fallocate(int, long, long)'),
  mmap: native<[hint: null, length: number, protection: number, flags: number, fd: number, offset: number], Pointer>(
    'void *mmap(void *, size_t, int, int, int, long)',
  ),
  flock: native<[fd: number, operation: number]>('int flock(int, int)'),
  fcntl: native<[fd: number, command: number, lock: Int32Array]>('int fcntl(int, int, void *)'),
  futex: native<[call: number, word: Int32Array, operation: number, value: number, timeout: Int32Array | null]>(
    'long syscall(long, void *, int, int, void *)',
  ),
};

/** Gives a file real blocks up to `size`. On a full disk, a write to mapped memory that has none is a SIGBUS. */
export function reserve(fd: number, size: number): void {
  const stats = fstatSync(fd);
  const errno = stats.size >= size && stats.blocks * 512 >= size ? 0 : libc.fallocate(fd, 0, size);
  if (errno !== 0) throw new SystemError('posix_fallocate', errno);
}

/** The map may be longer than the file, and lasts as long as the process. */
export function mapFile(fd: number, length: number): ArrayBuffer {
  const address = libc.mmap(null, length, C.PROT_READ | C.PROT_WRITE, C.MAP_SHARED, fd, 0);
  if (address === MAP_FAILED) throw new SystemError('mmap');
  return koffi().view(address, length);
}

function waitForLock(fd: number, kind: number): void {
  while (libc.flock(fd, kind) < 0) if (lastErrno() !== C.EINTR) throw new SystemError('flock');
}

/** Joins those who share a file or a folder, until the descriptor is closed. */
export const lockShared = (fd: number): void => waitForLock(fd, C.LOCK_SH);

/** Has a file to itself, until the descriptor is closed. */
export const lockAlone = (fd: number): void => waitForLock(fd, C.LOCK_EX);

/** Leaves those who share it. The last to leave gets true, and keeps newcomers waiting. */
export const lockIfLast = (fd: number): boolean => libc.flock(fd, C.LOCK_EX | C.LOCK_NB) === 0;

/** A struct flock, as words. Its offsets stay below 2^32. */
const byteRange = (start: number, length: number, type = C.F_WRLCK): Int32Array =>
  Int32Array.of(type, 0, start, 0, length, 0, 0, 0);

/**
 * Locks one byte, unless another has. A lock of the descriptor lasts until that is closed. A lock of the process tells
 * others the holder's id, but goes when the process closes any descriptor of the file.
 */
export function lockByte(fd: number, offset: number, owner: 'descriptor' | 'process'): boolean {
  if (libc.fcntl(fd, owner === 'process' ? C.F_SETLK : C.F_OFD_SETLK, byteRange(offset, 1)) === 0) return true;
  if (lastErrno() !== C.EAGAIN) throw new SystemError('fcntl');
  return false;
}

export function unlockByte(fd: number, offset: number): void {
  checked('fcntl', libc.fcntl(fd, C.F_OFD_SETLK, byteRange(offset, 1, C.F_UNLCK)));
}

/** Any one lock that another has in the range. `pid` is the id that it has here, and not positive if there is none. */
export function findLock(fd: number, start: number, length: number): { offset: number; pid: number } | undefined {
  const lock = byteRange(start, length);
  checked('fcntl', libc.fcntl(fd, C.F_OFD_GETLK, lock));
  return lock[0] === C.F_UNLCK ? undefined : { offset: lock[2]! >>> 0, pid: lock[6]! };
}

/** Sleeps while a word has this value, for less than a second. Returns false if the time ran out or a signal came. */
export function sleepWhile(words: Int32Array, index: number, value: number, milliseconds: number): boolean {
  const timeout = Int32Array.of(0, 0, milliseconds * 1e6, 0);
  return libc.futex(SYS_FUTEX, words.subarray(index), C.FUTEX_WAIT, value, timeout) === 0 || lastErrno() === C.EAGAIN;
}

export function wakeSleepers(words: Int32Array, index: number): void {
  libc.futex(SYS_FUTEX, words.subarray(index), C.FUTEX_WAKE, EVERYONE, null);
}
