// Copies of another process's sockets, each held only for the length of a call.

import { readdirSync, readlinkSync } from 'node:fs';
import * as C from './constants.js';
import { closeDescriptor } from './descriptors.js';
import { checked, lastErrno, native, SystemError } from './ffi.js';
import { poll } from './readiness.js';

// libc has functions of these names only from glibc 2.36.
const syscall = native<[number: number, first: number, second: number, flags: number]>(
  'long syscall(long, long, long, long)',
);

/**
 * Gives `look` a copy of each socket, with its number in that process. The copy shares everything with the original,
 * so `look` must only ask. A socket that is closed meanwhile is left out.
 */
export function mapSocketsOf<Result>(pid: number, look: (copy: number, number: number) => Result): Result[] {
  const handle = checked('pidfd_open', syscall(C.SYS_pidfd_open, pid, 0, 0));
  try {
    return socketNumbers(pid).flatMap((number) => borrow(handle, number, look));
  } finally {
    finish(handle);
  }
}

/** A process that has ended seems to have no sockets, or to forbid the look, so that news overrules the rest. */
function finish(handle: number): void {
  const hasEnded = poll(handle, C.POLLIN, -1, 0) === 'ready';
  closeDescriptor(handle);
  if (hasEnded) throw new SystemError('pidfd_getfd', C.ESRCH);
}

function socketNumbers(pid: number): number[] {
  const isSocket = (number: number): boolean => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${number}`).startsWith('socket:');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
      throw error;
    }
  };
  const numbers = readdirSync(`/proc/${pid}/fd`).map(Number);
  return numbers.filter(isSocket).sort((a, b) => a - b);
}

function borrow<Result>(handle: number, number: number, look: (copy: number, number: number) => Result): Result[] {
  const copy = syscall(C.SYS_pidfd_getfd, handle, number, 0);
  if (copy < 0 && lastErrno() === C.EBADF) return [];
  checked('pidfd_getfd', copy);
  try {
    return [look(copy, number)];
  } catch (error) {
    // The number has gone to a file since it was listed.
    if (error instanceof SystemError && error.errno === C.ENOTSOCK) return [];
    throw error;
  } finally {
    closeDescriptor(copy);
  }
}
