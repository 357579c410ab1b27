// Writing to a descriptor that may take only a part at a time.

import { writeSync } from 'node:fs';

/** For a descriptor that the parent left in non-blocking mode. */
export const pauseBriefly = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);

/** Writes all of it before returning, since the process may end at once. */
export function writeAll(fd: number, data: string | Buffer): void {
  for (let rest = Buffer.from(data); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(fd, rest));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      pauseBriefly();
    }
  }
}
