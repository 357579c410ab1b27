// What a command is given, in bytes: its input, read without the event loop, and its words.

import { existsSync, readFileSync } from 'node:fs';
import { readSome } from '../common/read-some.js';
import { decodeUtf8, encodeUtf8 } from '../common/text.js';
import { writeAll } from '../common/write-all.js';

/** ZWRITE spells the longest string in less. */
const MAX_LINE_LENGTH = 16 * 1024 * 1024;

/** The lines of a descriptor as bytes, without their LF. */
export function* linesOf(fd: number): Generator<string, undefined> {
  const block = Buffer.allocUnsafe(65_536);
  let partial = '';
  for (let count, number = 1; (count = readSome(fd, block)) > 0;) {
    const lines = block.toString('latin1', 0, count).split('\n');
    lines[0] = partial + lines[0];
    if (lines[0].length > MAX_LINE_LENGTH)
      throw new Error(`line ${number} is longer than ${MAX_LINE_LENGTH} bytes, which is more than any node needs`);
    partial = lines.pop()!;
    number += lines.length;
    yield* lines;
  }
  if (partial !== '') yield partial;
}

/** Reading goes ahead, so a prompt and the commands that it runs must share one reader. */
export const inputLines = linesOf(0);

export function confirms(question: string): boolean {
  writeAll(1, question);
  return /^\s*y/i.test(inputLines.next().value ?? '');
}

/** A word of the command line in bytes. Node reads it as UTF-8, so what is not must be fetched again. */
export function wordBytes(word: string): string {
  if (!word.includes('\ufffd') || !existsSync('/proc/self/cmdline')) return encodeUtf8(word);
  const words = readFileSync('/proc/self/cmdline', 'latin1').split('\0');
  return words.find((bytes) => decodeUtf8(bytes) === word) ?? encodeUtf8(word);
}
