// What processes need to share a file: its room on disk, its bytes as memory, locks on it that die with their holder,
// and sleep until a word of it changes.

import { fstatSync, writeSync } from 'node:fs';
import * as C from './constants.js';
import { checked, koffi, lastErrno, native, SystemError, type Pointer } from './ffi.js';
import { noteWait } from './waits.js';

const SYS_FUTEX = process.arch === 'x64' ? 202 : 98;
const MAP_FAILED = 2n ** 64n - 1n;
const EVERYONE = 0x7fffffff;
const SEEK_END = 2;

const libc = {
  fallocate: native<[fd: number, mode: 0, offset: number, length: number]>('int fallocate(int, int, long, long)'),
  lseek: native<[fd: number, offset: number, whence: number]>('long lseek(int, long, int)'),
  mmap: native<
    [hint: Buffer | null, length: number, protection: number, flags: number, fd: number, offset: number],
    Pointer
  >('void *mmap(void *, size_t, int, int, int, long)'),
  flock: native<[fd: number, operation: number]>('int flock(int, int)'),
  fcntl: native<[fd: number, command: number, lock: Int32Array]>('int fcntl(int, int, void *)'),
  futex: native<[call: number, word: Int32Array, operation: number, value: number, timeout: Int32Array | null]>(
    'long syscall(long, void *, int, int, void *)',
  ),
};

/** Several times quicker than `fstatSync`. It moves the descriptor's offset. */
export const sizeOf = (fd: number): number => checked('lseek', libc.lseek(fd, 0, SEEK_END));

/**
 * Gives a file real blocks up to `size`. On a full disk, a write to mapped memory that has none is a SIGBUS.
 * Nobody else may be making the file longer.
 */
export function reserve(fd: number, size: number): void {
  const stats = fstatSync(fd);
  if (stats.size >= size && stats.blocks * 512 >= size) return;
  // Not posix_fallocate: where the file system has no such call, that writes zeros over bytes that may be in use.
  while (libc.fallocate(fd, 0, 0, size) < 0) {
    if (lastErrno() === C.EINTR) continue;
    if (![C.EOPNOTSUPP, C.ENOSYS].includes(lastErrno())) throw new SystemError('fallocate');
    for (let end = stats.size; end < size;) end += writeSync(fd, Buffer.alloc(size - end), 0, size - end, end);
    return;
  }
}

/** Without a descriptor, the memory is zeros that no other process sees. */
function map(place: Buffer | null, length: number, fd: number | undefined, isWritable: boolean): Pointer {
  const flags = (fd === undefined ? C.MAP_PRIVATE | C.MAP_ANONYMOUS : C.MAP_SHARED) | (place ? C.MAP_FIXED : 0);
  const address = libc.mmap(place, length, C.PROT_READ | (isWritable ? C.PROT_WRITE : 0), flags, fd ?? -1, 0);
  if (address === MAP_FAILED) throw new SystemError('mmap');
  return address;
}

let ahead: Buffer | undefined;

/** The map may be longer than the file, and lasts as long as the process. */
export function mapFile(fd: number | undefined, length: number, isWritable: boolean): Buffer {
  if (ahead?.length !== length) return Buffer.from(koffi().view(map(null, length, fd, isWritable), length));
  const memory = ahead;
  remapFile(memory, fd, isWritable);
  ahead = undefined;
  return memory;
}

/** Makes the memory for the next `mapFile` now. V8 counts a map as its own, and collects garbage for a large one. */
export function prepareMap(length: number): void {
  ahead ??= mapFile(undefined, length, false);
}

/** Puts another file behind the memory that `mapFile` gave. */
export const remapFile = (memory: Buffer, fd: number | undefined, isWritable: boolean): void =>
  void map(memory, memory.length, fd, isWritable);

function waitForLock(fd: number, kind: number): void {
  while (libc.flock(fd, kind) < 0) if (lastErrno() !== C.EINTR) throw new SystemError('flock');
}

/** Joins those who share a file or a folder, until the descriptor is closed. */
export const lockShared = (fd: number): void => waitForLock(fd, C.LOCK_SH);

/** Has a file to itself, until the descriptor is closed. */
export const lockAlone = (fd: number): void => waitForLock(fd, C.LOCK_EX);

/** Leaves those who share it. The last to leave gets true, and keeps newcomers waiting. */
export const lockIfLast = (fd: number): boolean => libc.flock(fd, C.LOCK_EX | C.LOCK_NB) === 0;

const WORD = 2 ** 32;

/** A struct flock, as words. */
const byteRange = (start: number, length: number, type = C.F_WRLCK): Int32Array =>
  Int32Array.of(type, 0, start, start / WORD, length, length / WORD, 0, 0);

/**
 * Locks one byte, unless another has. A lock of the descriptor lasts until that is closed. A lock of the process tells
 * others the holder's id, but goes when the process closes any descriptor of the file.
 */
export function lockByte(fd: number, offset: number, owner: 'descriptor' | 'process'): boolean {
  if (libc.fcntl(fd, owner === 'process' ? C.F_SETLK : C.F_OFD_SETLK, byteRange(offset, 1)) === 0) return true;
  if (lastErrno() !== C.EAGAIN) throw new SystemError('fcntl');
  return false;
}

/** A lock of the descriptor that others may have too, and that needs no right to write. */
export function shareByte(fd: number, offset: number): void {
  checked('fcntl', libc.fcntl(fd, C.F_OFD_SETLK, byteRange(offset, 1, C.F_RDLCK)));
}

export function unlockByte(fd: number, offset: number): void {
  checked('fcntl', libc.fcntl(fd, C.F_OFD_SETLK, byteRange(offset, 1, C.F_UNLCK)));
}

interface FoundLock {
  readonly offset: number;
  /** The id that its holder has here, which is not positive if it has none. */
  readonly pid: number;
}

/** Any one lock in the range. Those of this descriptor count only if `findsOwn`. */
export function findLock(fd: number, start: number, length: number, findsOwn = false): FoundLock | undefined {
  const lock = byteRange(start, length);
  checked('fcntl', libc.fcntl(fd, findsOwn ? C.F_GETLK : C.F_OFD_GETLK, lock));
  return lock[0] === C.F_UNLCK ? undefined : { offset: (lock[2]! >>> 0) + lock[3]! * WORD, pid: lock[6]! };
}

/** Sleeps while a word has this value, for less than a second. Returns false if the time ran out or a signal came. */
export function sleepWhile(words: Int32Array, index: number, value: number, milliseconds: number): boolean {
  const timeout = Int32Array.of(0, 0, milliseconds * 1e6, 0);
  const result = libc.futex(SYS_FUTEX, words.subarray(index), C.FUTEX_WAIT, value, timeout);
  const hasChanged = result === 0 || lastErrno() === C.EAGAIN;
  noteWait();
  return hasChanged;
}

export function wakeSleepers(words: Int32Array, index: number): void {
  libc.futex(SYS_FUTEX, words.subarray(index), C.FUTEX_WAKE, EVERYONE, null);
}
