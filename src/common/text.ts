// Below the public API every string is bytes, one per code unit. These helpers cross that line.

import { toNumber } from './numbers.js';

const NOT_ASCII = /[^\0-\x7f]/;
const NOT_BYTE = /[^\0-\xff]/;

/** The longest M string, in bytes. */
export const MAX_STRING_LENGTH = 1_048_576;

export const isAscii = (text: string): boolean => !NOT_ASCII.test(text);
export const toBuffer = (bytes: string): Buffer => Buffer.from(bytes, 'latin1');

export function isBytes(text: string): boolean {
  // Entering a regular expression costs more than looking at a few characters.
  if (text.length > 8) return !NOT_BYTE.test(text);
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) > 0xff) return false;
  return true;
}

export function encodeUtf8(text: string): string {
  return isAscii(text) ? text : Buffer.from(text, 'utf8').toString('latin1');
}

export function decodeUtf8(bytes: string): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString('utf8');
}

/** The integer that M reads from the front of a value: 2 from "2.9 apples", 0 from "x". */
export function toInteger(value: string | number): number {
  return Math.trunc(typeof value === 'number' ? value : toNumber(value)) + 0;
}

/** The candidate that `word` most likely misspells, ignoring case, if any is within `tolerance` edits. */
export function nearest(word: string, candidates: Iterable<string>, tolerance = Infinity): string | undefined {
  const wanted = word.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let bestDistance = tolerance + 1;
  for (const candidate of candidates) {
    const distance = editDistance(wanted, candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** Advice for an unknown word: the candidate that it resembles, or else `otherwise`. */
export function guessAt(word: string, candidates: Iterable<string>, otherwise: string): string {
  const guess = nearest(word, candidates, Math.max(Math.floor(word.length / 3), 1));
  return guess === undefined ? otherwise : `did you mean ${guess}?`;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 0; line < from.length; line++) {
    const row = [line + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = above[column]! + (from[line] === to[column] ? 0 : 1);
      row.push(Math.min(replace, above[column + 1]! + 1, row[column]! + 1));
    }
    above = row;
  }
  return above[to.length]!;
}
