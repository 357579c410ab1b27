// $PIECE and $EXTRACT, on either side of a SET.

import { join, type Characters } from '../values/characters.js';
import { checkLength, integer, limited, text, type Value } from '../values/value.js';

/** The offset just after the count-th delimiter from `start`, or -1 if there are fewer. */
function afterDelimiters(string: string, delimiter: string, count: number, start = 0): number {
  let at = start;
  for (let passed = 0; passed < count; passed++) {
    const found = string.indexOf(delimiter, at);
    if (found < 0) return -1;
    at = found + delimiter.length;
  }
  return at;
}

/** The piece that was last found far into a string, since a loop will ask for the next one. */
let bookmark = { string: '', delimiter: '', count: 0, at: 0 };
const FAR = 16;

function startOfPiece(string: string, delimiter: string, count: number): number {
  if (count < FAR) return afterDelimiters(string, delimiter, count);
  const resumes = count >= bookmark.count && delimiter === bookmark.delimiter && string === bookmark.string;
  const at = afterDelimiters(string, delimiter, resumes ? count - bookmark.count : count, resumes ? bookmark.at : 0);
  if (at >= 0) bookmark = { string, delimiter, count, at };
  return at;
}

/** Where a run of pieces that begins at `start` ends. */
function endOfPieces(string: string, delimiter: string, count: number, start: number): number {
  const next = afterDelimiters(string, delimiter, count, start);
  return next < 0 ? string.length : next - delimiter.length;
}

export function piece(characters: Characters, whole: Value, separator: Value, from: Value = 1, to = from): string {
  const [string, delimiter] = [text(whole), text(separator)];
  const [first, last] = [Math.max(integer(from), 1), integer(to)];
  const start = delimiter === '' || last < first ? -1 : startOfPiece(string, delimiter, first - 1);
  if (start < 0) return '';
  return characters.checked(string.slice(start, endOfPieces(string, delimiter, last - first + 1, start)));
}

export function countPieces(string: string, delimiter: string): number {
  if (delimiter === '') return 0;
  let count = 1;
  for (let at = 0; (at = afterDelimiters(string, delimiter, 1, at)) >= 0;) count++;
  return count;
}

export function replacePiece(
  _characters: Characters,
  old: string,
  value: string,
  separator: Value,
  from: Value = 1,
  to = from,
): string | undefined {
  const [delimiter, first, last] = [text(separator), Math.max(integer(from), 1), integer(to)];
  if (last < first) return undefined;
  if (delimiter === '') return first === 1 ? value : limited(old + value);
  const start = afterDelimiters(old, delimiter, first - 1);
  if (start >= 0)
    return limited(old.slice(0, start) + value + old.slice(endOfPieces(old, delimiter, last - first + 1, start)));
  const missing = first - countPieces(old, delimiter);
  checkLength(old.length + missing * delimiter.length + value.length);
  return old + delimiter.repeat(missing) + value;
}

export function extract(characters: Characters, whole: Value, from: Value = 1, to = from): string {
  const [first, last] = [Math.max(integer(from), 1), integer(to)];
  return last < first ? '' : join(characters.split(text(whole), last).slice(first - 1, last));
}

export function replaceExtract(
  characters: Characters,
  old: string,
  value: string,
  from: Value = 1,
  to = from,
): string | undefined {
  const [first, last] = [Math.max(integer(from), 1), integer(to)];
  if (last < first) return undefined;
  checkLength(first - 1);
  const split = characters.split(old);
  const padding = ' '.repeat(Math.max(first - 1 - split.length, 0));
  return limited(join(split.slice(0, first - 1)) + padding + value + join(split.slice(last)));
}
