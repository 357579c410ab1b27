// $ZSEARCH and $ZPARSE.

import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { expandVariables } from '../../common/environment.js';
import { encodeUtf8, toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import type { Expression, Source } from '../compiler/source.js';
import { integer, text } from '../values/value.js';
import { afterComma, takes, type FunctionRow } from './arguments.js';

export const fileFunctions = (): FunctionRow[] => [
  ['ZPARSE', parseCall],
  ['ZSEA ZSEARCH', takes(1, 2, ({ searches }, pattern, stream = 0) => searches.next(text(pattern), integer(stream)))],
];

export const absolute = (path: string): string =>
  resolve(encodeUtf8(process.cwd()), expandVariables(path, process.env));
const exists = (path: string): boolean => existsSync(toBuffer(path));

/** The searches in progress, by stream. */
export class FileSearches {
  readonly #streams = new Map<number, { pattern: string; rest: string[] }>();

  next(pattern: string, stream: number): string {
    let search = this.#streams.get(stream);
    if (search?.pattern !== pattern) search = { pattern, rest: pattern === '' ? [] : matches(absolute(pattern)) };
    const found = search.rest.shift();
    if (found === undefined) this.#streams.delete(stream);
    else this.#streams.set(stream, search);
    return found ?? '';
  }
}

function matches(pattern: string): string[] {
  const extend = (folders: string[], part: string): string[] =>
    folders.flatMap((folder) => namesIn(folder, part).map((name) => `${folder}/${name}`));
  return pattern.split('/').slice(1).reduce(extend, ['']).filter(exists);
}

function namesIn(folder: string, wildcard: string): string[] {
  if (!/[*?]/.test(wildcard)) return [wildcard];
  const translated = wildcard.replace(/\*+|\W/g, (mark) => (mark === '?' ? '.' : mark[0] === '*' ? '.*' : `\\${mark}`));
  const pattern = new RegExp(`^${translated}$`, 's');
  try {
    return readdirSync(toBuffer(`${folder}/`), 'latin1')
      .filter((name) => pattern.test(name))
      .sort();
  } catch {
    return []; // What cannot be listed holds no match.
  }
}

function parseCall(source: Source): Expression {
  const values = [expression(source), ...Array.from({ length: 4 }, () => afterComma(source))];
  return () => {
    const [path = '', field = '', first = '', second = '', mode = ''] = values.map((value) => text(value?.() ?? ''));
    return parsePath([path, first, second], field.toUpperCase(), mode.toUpperCase());
  };
}

/** Each part comes from the first of the paths that has it. */
function parsePath(paths: readonly string[], field: string, mode: string): string {
  const split = paths.map((path) => /^(.*\/)?(.*?)(\.[^.]*)?$/s.exec(expandVariables(path, process.env))!);
  const [folder, name, type] = [1, 2, 3].map((index) => split.find((parts) => parts[index])?.[index] ?? '');
  const directory = absolute(folder!).replace(/\/?$/, '/');
  const whole = directory + name + type;
  const fields = Object.entries({
    '': whole,
    DIRECTORY: directory,
    NAME: name,
    TYPE: type,
    DEVICE: whole,
    NODE: whole,
  });
  const found = fields.find(([known]) => known.startsWith(field));
  if (!found) throw new MError('ZPARSFLDBAD', field);
  if (!['SYNTAX_ONLY', 'NO_CONCEAL'].some((known) => known.startsWith(mode))) throw new MError('ZPARSETYPE', mode);
  return !mode.startsWith('S') && !exists(directory) ? '' : found[1]!;
}
