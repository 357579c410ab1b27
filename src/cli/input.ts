// Reads by lines, without the event loop.

import { readSync } from 'node:fs';
import { pauseBriefly } from './output.js';

/** The lines of a descriptor as bytes, without their LF. */
export function* linesOf(fd: number): Generator<string, undefined> {
  const block = Buffer.allocUnsafe(65_536);
  let partial = '';
  for (let count; (count = readSome(fd, block)) > 0;) {
    const lines = block.toString('latin1', 0, count).split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop()!;
    yield* lines;
  }
  if (partial !== '') yield partial;
}

function readSome(fd: number, block: Buffer): number {
  for (;;) {
    try {
      return readSync(fd, block);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      pauseBriefly();
    }
  }
}
