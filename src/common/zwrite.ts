// A value as M source: what ZWRITE and $ZWRITE print, and the way back.

import { decodeUtf8, encodeUtf8 } from './text.js';
import { isCharacterCode, utf8Size } from './utf8.js';

const MAX_CODES_PER_CALL = 256;
const isUnprintable = (character: string): boolean => /[\p{C}\p{Zl}\p{Zp}]/u.test(character);

/** Whether M would print this very text for the number that it reads from it. */
export function isCanonicalNumber(text: string): boolean {
  if (text.length > 63 || !/^(?:0|-?(?:[1-9]\d*(?:\.\d*[1-9])?|\.\d*[1-9]))$/.test(text)) return false;
  if (text.length <= 18) return true;
  const [whole = '', fraction = ''] = text.replace('-', '').split('.');
  const significant = (whole + fraction).replace(/^0+|0+$/g, '');
  return significant.length <= 18 && whole.length <= 47 && (whole !== '' || fraction.length - significant.length < 43);
}

export function zwrite(bytes: string, utf8: boolean): string {
  return isCanonicalNumber(bytes) ? bytes : quote(bytes, utf8);
}

/** Like `zwrite`, but a number is quoted too. */
export function quote(bytes: string, utf8: boolean): string {
  if (/^[ !#-~]*$/.test(bytes)) return `"${bytes}"`;
  if (/^[ -~]*$/.test(bytes)) return `"${bytes.replaceAll('"', '""')}"`;
  const runs: { opener: string; items: string[] }[] = [];
  for (let at = 0; at < bytes.length;) {
    const size = utf8 ? utf8Size(bytes, at) : 1;
    const [opener, item] = spell(bytes.slice(at, at + Math.max(size, 1)), utf8, size > 0);
    const run = runs.at(-1);
    if (run?.opener === opener && (opener === '"' || run.items.length < MAX_CODES_PER_CALL)) run.items.push(item);
    else runs.push({ opener, items: [item] });
    at += Math.max(size, 1);
  }
  return runs
    .map(({ opener, items }) => (opener === '"' ? `"${items.join('')}"` : `${opener}${items.join(',')})`))
    .join('_');
}

function spell(bytes: string, utf8: boolean, isValid: boolean): [opener: string, item: string] {
  if (!isValid) return ['$ZCH(', String(bytes.charCodeAt(0))];
  const character = utf8 ? decodeUtf8(bytes) : bytes;
  const code = character.codePointAt(0)!;
  const isHidden = utf8 ? isUnprintable(character) : code < 32 || (code >= 127 && code < 160) || code === 255;
  return isHidden ? ['$C(', String(code)] : ['"', bytes === '"' ? '""' : bytes];
}

const TERM = /"([^"]*(?:""[^"]*)*)"|\$(Z?)C(?:H|HAR)?\(([\d,]+)\)|(-?\d*\.?\d+)/iy;

/** Reads one value in ZWRITE's form from `source` at `start`. Undefined if there is none. */
export function readZwritten(source: string, start: number, utf8: boolean): { value: string; end: number } | undefined {
  let value = '';
  for (let at = start; ; at++) {
    TERM.lastIndex = at;
    const [term, quoted, bytewise, list, number] = TERM.exec(source) ?? [];
    if (term === undefined || (list && /^,|,,|,$/.test(list))) return undefined;
    const codes = list?.split(',').map(Number) ?? [];
    const isText = utf8 && !bytewise;
    if (!codes.every((code) => (isText ? isCharacterCode(code) : code < 256))) return undefined;
    const characters = codes.map((code) => String.fromCodePoint(code)).join('');
    value += quoted?.replaceAll('""', '"') ?? number ?? (isText ? encodeUtf8(characters) : characters);
    at += term.length;
    if (source[at] !== '_') return { value, end: at };
  }
}
