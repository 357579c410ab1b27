// The standard functions of strings, each with its byte-wise twin.

import { readZwritten, zwrite } from '../../common/zwrite.js';
import { join, type Characters } from '../values/characters.js';
import { integer, limited, text, truth, type Value } from '../values/value.js';
import { takes, twins, type FunctionRow } from './arguments.js';
import { countPieces, extract, piece } from './pieces.js';

export const stringFunctions = (): FunctionRow[] => [
  ...twins(['A ASCII', 'ZA ZASCII'], 1, 2, ascii),
  ...twins(['C CHAR', 'ZCH ZCHAR'], 1, Infinity, char),
  ...twins(['E EXTRACT', 'ZE ZEXTRACT'], 1, 3, extract),
  ...twins(['F FIND', 'ZF ZFIND'], 2, 3, find),
  ...twins(['L LENGTH', 'ZL ZLENGTH'], 1, 2, length),
  ...twins(['P PIECE', 'ZPI ZPIECE'], 2, 4, piece),
  ...twins(['TR TRANSLATE', 'ZTR ZTRANSLATE'], 1, 3, translate),
  ['RE REVERSE', takes(1, 1, ({ characters }, string) => [...characters.split(text(string))].reverse().join(''))],
  [
    'ZWR ZWRITE',
    takes(1, 2, ({ utf8 }, string, back = 0) => limited((truth(back) ? unquote : zwrite)(text(string), utf8))),
  ],
];

function ascii(characters: Characters, string: Value, position: Value = 1): number {
  const index = integer(position) - 1;
  const character = characters.split(text(string), index + 1)[index];
  return character === undefined ? -1 : characters.code(character);
}

function char(characters: Characters, ...codes: Value[]): string {
  let result = '';
  for (const code of codes) if (integer(code) >= 0) result += characters.fromCode(integer(code));
  return result;
}

function find(characters: Characters, whole: Value, part: Value, from: Value = 1): number {
  const [string, wanted, first] = [text(whole), text(part), Math.max(integer(from), 1)];
  if (wanted === '') return first;
  const split = characters.split(string);
  const found = string.indexOf(wanted, typeof split === 'string' ? first - 1 : join(split.slice(0, first - 1)).length);
  if (found < 0) return 0;
  const end = found + wanted.length;
  return (typeof split === 'string' ? end : characters.split(string.slice(0, end)).length) + 1;
}

function length(characters: Characters, string: Value, delimiter?: Value): number {
  if (delimiter === undefined) return characters.split(text(string)).length;
  return countPieces(characters.checked(text(string)), text(delimiter));
}

function translate(characters: Characters, string: Value, from: Value = '', to: Value = ''): string {
  const [originals, replacements] = [characters.split(text(from)), characters.split(text(to))];
  let result = '';
  for (const character of characters.split(text(string))) {
    const index = typeof originals === 'string' && character.length > 1 ? -1 : originals.indexOf(character);
    result += index < 0 ? character : (replacements[index] ?? '');
  }
  return result;
}

function unquote(quoted: string, utf8: boolean): string {
  const read = readZwritten(quoted, 0, utf8);
  return read?.end === quoted.length ? read.value : '';
}
