// Paths as GT.M reads them: $ZSEARCH and $ZPARSE.

import { closeSync, constants, existsSync, openSync, readdirSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { toBuffer } from '../../common/text.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import { currentFolder, enterFolder, expandVariables } from '../../os/environment.js';
import { lacking } from '../values/unsupported.js';
import { onFile } from './system-error.js';

const O_PATH = 0x200000;

/** A descriptor that is good for entering the folder, which need not be readable. */
export const openFolder = (path: string): number => openSync(toBuffer(path), O_PATH | constants.O_DIRECTORY);

export function changeFolder(path: string): void {
  const fd = openFolder(path);
  try {
    enterFolder(fd);
  } finally {
    closeSync(fd);
  }
}

/** Unlike `absolute`, it leaves `..` and a last `/` to the system, since they may follow a link. */
export const inFolder = (path: string, folder?: string): string =>
  path === '' || path.startsWith('/') ? path : `${folder ?? onFile(currentFolder)}/${path}`;

export const absolute = (path: string): string => resolve(inFolder(expandVariables(path) || '.'));
const exists = (path: string): boolean => existsSync(toBuffer(path));

/** The searches in progress, by stream. */
export class FileSearches {
  readonly #streams = new Map<number, { pattern: string; rest: string[] }>();

  next(dialect: Dialect, pattern: string, stream: number): string {
    const isStreamless = (one: Dialect): boolean => stream === -1 && one.searchesWithoutStream;
    if (isStreamless(dialect)) return pattern && (matchingPaths(pattern)[0] ?? '');
    if (stream < 0 || stream > 255) throw lacking(new MError('ZSRCHSTRMCT'), 'the stream -1', isStreamless);
    let search = this.#streams.get(stream);
    if (search?.pattern !== pattern) search = { pattern, rest: pattern === '' ? [] : matchingPaths(pattern) };
    const found = search.rest.shift();
    if (found === undefined) this.#streams.delete(stream);
    else this.#streams.set(stream, search);
    return found ?? '';
  }
}

export function matchingPaths(pattern: string): string[] {
  const extend = (folders: string[], part: string): string[] =>
    folders.flatMap((folder) => namesIn(folder, part).map((name) => `${folder}/${name}`));
  return absolute(pattern).split('/').slice(1).reduce(extend, ['']).filter(exists);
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

const withoutLinks = (path: string): string =>
  onFile(() => realpathSync.native(toBuffer(path), 'latin1')) + (path.endsWith('/') ? '/' : '');

/** Each part comes from the first of the paths that has it. */
export function parsePath(dialect: Dialect, paths: readonly string[], field: string, mode: string): string {
  const followsLinks = (one: Dialect): boolean => one.parsesLinks && /^SYM(?:L|LI|LIN|LINK)?$/.test(mode);
  if (followsLinks(dialect)) {
    const path = parsePath(dialect, paths, '', '');
    return parsePath(dialect, exists(path) ? [withoutLinks(path)] : paths, field, '');
  }
  const split = paths.map((path) => /^(.*\/)?(\.*.*?)(\.[^.]*)?$/s.exec(expandVariables(path))!);
  const [folder, name, type] = [1, 2, 3].map((index) => split.find((parts) => parts[index])?.[index] ?? '');
  const directory = absolute(folder!).replace(/\/?$/, '/');
  const whole = directory + name + type;
  const fields = Object.entries({
    '': whole,
    DEVICE: whole,
    DIRECTORY: directory,
    NAME: name,
    NODE: whole,
    TYPE: type,
    VERSION: whole,
  });
  const found = fields.find(([known]) => known.startsWith(field));
  if (!found) throw new MError('ZPARSFLDBAD', field);
  if (!['SYNTAX_ONLY', 'NO_CONCEAL'].some((known) => known.startsWith(mode)))
    throw lacking(new MError('ZPARSETYPE', mode), mode, followsLinks);
  return !mode.startsWith('S') && !exists(directory) ? '' : found[1]!;
}
