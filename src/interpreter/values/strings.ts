// The standard functions of strings. Each works on characters, or on bytes as its $Z twin.

import { apartFrom } from '../../common/parts.js';
import { readZwritten } from '../../common/zwrite.js';
import { BYTES, type Characters } from './characters.js';
import { integer, text, type Value } from './value.js';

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

export const reverse = (characters: Characters, string: Value): string =>
  [...characters.split(text(string))].reverse().join('');

/** $ZWRITE(string,1) */
export function unquote(quoted: string, utf8: boolean): string {
  const read = readZwritten(quoted, 0, utf8);
  return read?.end === quoted.length ? apartFrom(quoted, read.value) : '';
}
