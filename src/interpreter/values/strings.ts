// The standard functions of strings. Each works on characters, or on bytes as its $Z twin.

import { apartFrom } from '../../common/parts.js';
import { isAscii } from '../../common/text.js';
import { readZwritten } from '../../common/zwrite.js';
import { BYTES, type Characters } from './characters.js';
import { checkLength, integer, text, type Value } from './value.js';

export function ascii(characters: Characters, string: string, position: number): number {
  if (position < 1) return -1;
  if (characters === BYTES) return position > string.length ? -1 : string.charCodeAt(position - 1);
  const character = characters.extract(string, position, position);
  return character === '' ? -1 : characters.code(character);
}

export function char(characters: Characters, ...codes: Value[]): string {
  let result = '';
  for (const code of codes) if (integer(code) >= 0) result += characters.fromCode(integer(code));
  return result;
}

export function find(characters: Characters, string: string, wanted: string, from: number): number {
  const first = Math.max(from, 1);
  if (wanted === '') return first;
  const start = characters.offset(characters.checked(string), first - 1);
  const found = string.indexOf(wanted, start);
  if (found < 0) return 0;
  const end = found + wanted.length;
  return first + (characters === BYTES ? end - start : characters.fork().count(string.slice(start, end)));
}

/** Each `old`, from the left and without overlap. */
export function replace(characters: Characters, string: Value, old: Value = '', by: Value = ''): string {
  const [whole, wanted, replacement] = [string, old, by].map((value) => characters.checked(text(value))) as [
    string,
    string,
    string,
  ];
  if (wanted === '') return whole;
  const parts = whole.split(wanted);
  checkLength(whole.length + (parts.length - 1) * (replacement.length - wanted.length));
  return apartFrom(whole, parts.join(replacement));
}

/** The [ operator, which refuses the malformed characters that it passes on its way. */
export function containsChecked(characters: Characters, string: string, wanted: string): boolean {
  if (characters.checked(wanted).length > string.length) return false;
  const found = string.indexOf(wanted);
  characters.checked(found < 0 ? string : string.slice(0, found));
  return found >= 0;
}

/** What SET $PIECE passes on its way to the end of piece `last` must not be malformed either. */
export function checkPieces(characters: Characters, string: string, delimiter: string, last: number): void {
  if (characters.checked(delimiter) === '' || isAscii(string)) return;
  characters.checked(string.split(delimiter, Math.min(last, string.length + 1)).join(delimiter));
}

export const reverse = (characters: Characters, string: Value): string =>
  [...characters.split(text(string))].reverse().join('');

/** $ZWRITE(string,1) */
export function unquote(quoted: string, utf8: boolean): string {
  const read = readZwritten(quoted, 0, utf8);
  return read?.end === quoted.length ? apartFrom(quoted, read.value) : '';
}
