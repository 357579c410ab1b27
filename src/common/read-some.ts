// Reading from a descriptor that may give only a part at a time.

import { readSync } from 'node:fs';
import { pauseBriefly } from './write-all.js';

/** Gives fewer bytes only at the end. */
export function readUpTo(fd: number, limit: number): Buffer {
  const bytes = Buffer.allocUnsafe(limit);
  let size = 0;
  for (let count; size < limit && (count = readSome(fd, bytes.subarray(size))) > 0;) size += count;
  return bytes.subarray(0, size);
}

/** Waits for at least one byte, and returns 0 at the end. */
export function readSome(fd: number, block: Buffer): number {
  for (;;) {
    try {
      return readSync(fd, block);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      pauseBriefly();
    }
  }
}
