// $PIECE and $EXTRACT, on either side of a SET. Positions count from 1.

import { apartFrom, partOf } from '../../common/parts.js';
import { admit, type Bookmark } from './bookmarks.js';
import type { Characters } from './characters.js';
import { checkLength, limited } from './value.js';

function countPieces(string: string, delimiter: string): number {
  if (delimiter === '') return 0;
  let count = 1;
  for (let at = 0; (at = string.indexOf(delimiter, at)) >= 0; at += delimiter.length) count++;
  return count;
}

/** Up to this piece, a search from the start costs less than keeping a bookmark. */
const NEAR = 2;
/** The same for counting the pieces of a string of up to this length. */
const SHORT = 256;

function nearPieces(string: string, delimiter: string, first: number, last: number): string {
  const start = first === 1 ? 0 : string.indexOf(delimiter) + delimiter.length;
  if (first > 1 && start < delimiter.length) return '';
  let end = string.indexOf(delimiter, start);
  for (let number = first; number < last && end >= 0; number++) end = string.indexOf(delimiter, end + delimiter.length);
  return partOf(string, start, end < 0 ? string.length : end);
}

/** A bookmark in the pieces of a string. Each $PIECE in a program has one, since a loop will ask for the next piece. */
export class Pieces implements Bookmark {
  #string = '';
  #delimiter = '';
  /** The marked piece, and the offset at which it starts. */
  #number = 1;
  #start = 0;
  /** The offset at which it ends, or -1 while that is not known. */
  #end = -1;

  forget(): void {
    this.#string = '';
    this.#number = 1;
    this.#start = 0;
    this.#end = -1;
  }

  /** $LENGTH with a delimiter. It leaves the mark at the last piece. */
  count(string: string, delimiter: string): number {
    if (string.length <= SHORT || delimiter === '') return countPieces(string, delimiter);
    this.#seek(string, delimiter, string.length + 1);
    return this.#number;
  }

  get(string: string, delimiter: string, from: number, last: number): string {
    const first = Math.max(from, 1);
    if (delimiter === '' || last < first) return '';
    if (first <= NEAR) return nearPieces(string, delimiter, first, last);
    if (!this.#seek(string, delimiter, first)) return '';
    const start = this.#start;
    this.#advance(last);
    return partOf(string, start, this.#findEnd());
  }

  /** The new string, or undefined if the positions select nothing. */
  replace(old: string, delimiter: string, from: number, last: number, value: string): string | undefined {
    const first = Math.max(from, 1);
    if (last < first) return undefined;
    if (delimiter === '') return first === 1 ? value : limited(old + value);
    let before;
    let after = '';
    if (this.#seek(old, delimiter, first)) {
      before = old.slice(0, this.#start);
      this.#advance(last);
      after = old.slice(this.#findEnd());
    } else {
      const missing = first - this.#number;
      checkLength(old.length + missing * delimiter.length);
      before = old + (missing === 1 ? delimiter : delimiter.repeat(missing));
    }
    const result = apartFrom(old, limited(before + value + after));
    // A longer delimiter could now straddle a seam, and a value with delimiters adds pieces.
    if (delimiter.length === 1 && !value.includes(delimiter)) {
      admit(this, result);
      this.#string = result;
      this.#number = first;
      this.#start = before.length;
      this.#end = before.length + value.length;
    }
    return result;
  }

  /** Marks that piece, or the last one and returns false. */
  #seek(string: string, delimiter: string, number: number): boolean {
    // Longer delimiters can overlap, and so are found from the left only.
    const isBehind = number < this.#number && (delimiter.length > 1 || number < this.#number / 2);
    if (isBehind || number === 1 || delimiter !== this.#delimiter || string !== this.#string) {
      admit(this, string);
      this.forget();
      this.#delimiter = delimiter;
    }
    this.#string = string;
    for (; this.#number > number; this.#number--) {
      this.#end = this.#start - 1;
      this.#start = string.lastIndexOf(delimiter, this.#end - 1) + 1;
    }
    return this.#advance(number);
  }

  #advance(number: number): boolean {
    for (; this.#number < number; this.#number++) {
      const end = this.#findEnd();
      if (end === this.#string.length) return false;
      this.#start = end + this.#delimiter.length;
      this.#end = -1;
    }
    return true;
  }

  #findEnd(): number {
    if (this.#end >= 0) return this.#end;
    const found = this.#string.indexOf(this.#delimiter, this.#start);
    return (this.#end = found < 0 ? this.#string.length : found);
  }
}

export function extract(characters: Characters, string: string, from: number, last: number): string {
  const first = Math.max(from, 1);
  return last < first ? '' : characters.extract(string, first, last);
}

/** The new string, or undefined if the positions select nothing. */
export function replaceExtract(
  characters: Characters,
  old: string,
  from: number,
  last: number,
  value: string,
): string | undefined {
  const first = Math.max(from, 1);
  if (last < first) return undefined;
  checkLength(first - 1);
  return limited(characters.replace(old, first, last, value));
}
