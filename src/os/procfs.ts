// Reading /proc. A process that has ended, or is another user's, has empty answers.

import { closeSync, openSync, readdirSync, readlinkSync, readSync } from 'node:fs';
import { orElse } from '../common/or-else.js';

let block: Buffer | undefined;

/** Twice as quick as `readFileSync`, which counts for a caller that reads a file of every process. */
function read(path: string, last: RegExp | undefined): string {
  const fd = openSync(path, 'r');
  try {
    let text = '';
    block ??= Buffer.allocUnsafe(16_384);
    for (let count; !last?.test(text) && (count = readSync(fd, block, 0, block.length, null)) > 0;)
      text += block.toString('latin1', 0, count);
    return text;
  } finally {
    closeSync(fd);
  }
}

/** With `last`, it stops soon after a match. */
export const procFile = (path: string, last?: RegExp): string => orElse('', () => read(`/proc/${path}`, last));
export const procLink = (path: string): string => orElse('', () => readlinkSync(`/proc/${path}`));

/** The entries of a folder that are numbers, in order. */
export function procNumbers(path: string): number[] {
  const numbers = orElse([], () => readdirSync(`/proc/${path}`)).map(Number);
  return numbers.filter(Number.isInteger).sort((a, b) => a - b);
}
