// The standard functions of strings. Each works on characters, or on bytes as its $Z twin.

import { readZwritten } from '../../common/zwrite.js';
import { join, type Characters } from './characters.js';
import { integer, text, type Value } from './value.js';

export function ascii(characters: Characters, string: string, position: number): number {
  if (position < 1) return -1;
  const split = characters.split(string, position);
  if (position > split.length) return -1;
  return typeof split === 'string' ? split.charCodeAt(position - 1) : characters.code(split[position - 1]!);
}

export function char(characters: Characters, ...codes: Value[]): string {
  let result = '';
  for (const code of codes) if (integer(code) >= 0) result += characters.fromCode(integer(code));
  return result;
}

export function find(characters: Characters, whole: Value, part: Value, from: Value = 1): number {
  const string = text(whole);
  const wanted = text(part);
  const first = Math.max(integer(from), 1);
  if (wanted === '') return first;
  const split = characters.split(string);
  const found = string.indexOf(wanted, typeof split === 'string' ? first - 1 : join(split.slice(0, first - 1)).length);
  if (found < 0) return 0;
  const end = found + wanted.length;
  return (typeof split === 'string' ? end : characters.split(string.slice(0, end)).length) + 1;
}

export const reverse = (characters: Characters, string: Value): string =>
  [...characters.split(text(string))].reverse().join('');

/** $ZWRITE(string,1) */
export function unquote(quoted: string, utf8: boolean): string {
  const read = readZwritten(quoted, 0, utf8);
  return read?.end === quoted.length ? read.value : '';
}
