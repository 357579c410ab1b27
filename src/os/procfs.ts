// Reading /proc. A process that has ended, or is another user's, has empty answers.

import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { orElse } from '../common/or-else.js';

export const procFile = (path: string): string => orElse('', () => readFileSync(`/proc/${path}`, 'latin1'));
export const procLink = (path: string): string => orElse('', () => readlinkSync(`/proc/${path}`));

/** The entries of a folder that are numbers, in order. */
export function procNumbers(path: string): number[] {
  const numbers = orElse([], () => readdirSync(`/proc/${path}`)).map(Number);
  return numbers.filter(Number.isInteger).sort((a, b) => a - b);
}
