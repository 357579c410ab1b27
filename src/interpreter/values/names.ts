// Reads back what $NAME writes.

import { isCanonicalNumber, readZwritten } from '../../common/zwrite.js';
import { toKey, type Key } from './value.js';

export interface Name {
  /** The global directory of an extended reference, or "". */
  readonly environment: string;
  readonly name: string;
  readonly keys: readonly Key[];
  /** The offset at which it ends. */
  readonly end: number;
}

const HEAD = /^(?:(\^)(?:[|[]"((?:[^"]|"")*)"(?:,"[^"]*")?[|\]])?)?([%A-Za-z][A-Za-z0-9]*)/;

/** The name at the front of a text, if there is one. */
export function readName(source: string, utf8: boolean): Name | undefined {
  const [head, caret = '', environment = '', name = ''] = HEAD.exec(source) ?? [];
  if (head === undefined) return undefined;
  const keys: Key[] = [];
  let end = head.length;
  if (source[end] === '(') {
    do {
      const read = readZwritten(source, ++end, utf8);
      if (!read || !('"$'.includes(source[end]!) || isCanonicalNumber(read.value))) return undefined;
      keys.push(toKey(read.value));
      end = read.end;
    } while (source[end] === ',');
    if (source[end++] !== ')') return undefined;
  }
  return { environment: environment.replaceAll('""', '"'), name: caret + name, keys, end };
}
