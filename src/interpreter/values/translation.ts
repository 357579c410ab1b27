// $TRANSLATE.

import { isAscii } from '../../common/text.js';
import type { Characters } from './characters.js';

const DROPPED = -1;
/** Up to this length, a string is made faster from its codes than from a buffer. */
const SHORT = 48;

interface Table {
  readonly codes: Int16Array;
  /** V8's own way to do the same to ASCII, if it is a change of case. */
  readonly recase: ((string: string) => string) | undefined;
}

const ASCII = String.fromCharCode(...Array(128).keys());
const CASES = [(string: string) => string.toLowerCase(), (string: string) => string.toUpperCase()];

/** Each $TRANSLATE in a program has one, which makes a table once it has seen the same lists twice. */
export class Translation {
  #from = '';
  #to = '';
  #table: Table | undefined = undefined;

  constructor(private readonly characters: Characters) {}

  apply(string: string, from: string, to: string): string {
    const { characters } = this;
    const isRepeat = from === this.#from && to === this.#to;
    if (isRepeat && this.#table) return byTable(characters.checked(string), this.#table);
    this.#from = from;
    this.#to = to;
    this.#table = undefined;
    // A table of bytes serves UTF-8 too if both lists are ASCII, since no other character has such a byte.
    const isBytewise = typeof characters.split(from) === 'string' && typeof characters.split(to) === 'string';
    if (!isBytewise || (!isRepeat && string.length <= SHORT)) return translate(characters, string, from, to);
    return byTable(characters.checked(string), (this.#table = tableOf(from, to)));
  }
}

export function translate(characters: Characters, string: string, from: string, to: string): string {
  const originals = characters.split(from);
  const replacements = characters.split(to);
  let result = '';
  for (const character of characters.split(string)) {
    const index = typeof originals === 'string' && character.length > 1 ? -1 : originals.indexOf(character);
    result += index < 0 ? character : (replacements[index] ?? '');
  }
  return result;
}

function tableOf(from: string, to: string): Table {
  const table = new Int16Array(256);
  for (let code = 0; code < table.length; code++) table[code] = code;
  // The first mention of a byte counts.
  for (let at = from.length - 1; at >= 0; at--)
    table[from.charCodeAt(at)] = at < to.length ? to.charCodeAt(at) : DROPPED;
  const isSame = (wanted: string): boolean => {
    for (let code = 0; code < wanted.length; code++) if (table[code] !== wanted.charCodeAt(code)) return false;
    return true;
  };
  return { codes: table, recase: CASES.find((recase) => isSame(recase(ASCII))) };
}

function byTable(string: string, { codes: table, recase }: Table): string {
  if (recase && isAscii(string)) return recase(string);
  const { length } = string;
  let same = 0;
  while (same < length && table[string.charCodeAt(same)] === string.charCodeAt(same)) same++;
  if (same === length) return string;
  const codes: number[] | Buffer = length <= SHORT ? new Array<number>(length) : Buffer.allocUnsafe(length);
  let count = 0;
  for (let at = 0; at < length; at++) {
    const code = table[string.charCodeAt(at)]!;
    if (code !== DROPPED) codes[count++] = code;
  }
  if (!Array.isArray(codes)) return codes.toString('latin1', 0, count);
  return String.fromCharCode.apply(null, count < length ? codes.slice(0, count) : codes);
}
