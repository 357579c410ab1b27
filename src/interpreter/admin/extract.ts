// Writes globals as text that GT.M can load.

import { closeSync, existsSync, openSync, rmSync, statSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { writeAll } from '../../common/write-all.js';
import { quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { AFTER_DESCENDANTS, decodeKey, encodeKey } from '../store/keys.js';
import type { Location } from '../store/location.js';
import { AFTER_ALL, BEFORE_ALL, rowsIn, type Rows } from '../store/rows.js';
import { horolog } from '../system/clock.js';
import { processVariables } from '../system/variables.js';
import { formatDate } from '../values/dates.js';
import { formatName } from '../values/place.js';
import { createCopy } from './access.js';

export type Format = 'ZWR' | 'GO';

export interface ExtractOptions {
  readonly format: Format;
  /** The first line. */
  readonly label: string | undefined;
  /** Is asked about each global, by its name without the ^. */
  readonly isSelected: (name: string) => boolean;
  /** Is told of each global that has been written, with the number of its nodes. */
  readonly onGlobal: (name: string, count: number) => void;
}

const BLOCK_SIZE = 65_536;

export function extract(location: Location, file: string | undefined, options: ExtractOptions): number {
  if (file !== undefined && existsSync(file) && statSync(file).isFile()) throw new MError('EXTRFILEXISTS', file);
  return location.database.withSnapshot(({ rows }) => {
    const names = namesIn(rows).filter(options.isSelected);
    if (names.length === 0) throw new MError('NOSELECT');
    let total = 0;
    const onGlobal = (name: string, count: number): void => {
      total += count;
      options.onGlobal(name, count);
    };
    writeLines(file, location.databasePath, linesOf(rows, names, { ...options, onGlobal }));
    return total;
  });
}

function namesIn(rows: Rows): string[] {
  const names: string[] = [];
  for (let key = rows.first(BEFORE_ALL, AFTER_ALL); key !== undefined;) {
    const { name } = decodeKey(key);
    names.push(name);
    key = rows.first(encodeKey(name, []) + AFTER_DESCENDANTS, AFTER_ALL);
  }
  return names;
}

function* linesOf(rows: Rows, names: string[], { format, label, onGlobal }: ExtractOptions): Generator<string> {
  const utf8 = processVariables().isUtf8Mode;
  yield `${label ?? 'GT.M MUPIP EXTRACT'}${utf8 ? ' UTF-8' : ''}`;
  yield formatDate(0, horolog().join(','), 'DD-MON-YEAR  24:60:SS') + (format === 'ZWR' ? ' ZWR' : '');
  for (const name of names) {
    let count = 0;
    const start = encodeKey(name, []);
    for (const [key, value] of rowsIn(rows, start, start + AFTER_DESCENDANTS)) {
      const reference = formatName(`^${name}`, decodeKey(key).keys, utf8);
      if (format === 'GO' && value.includes('\n'))
        throw new Error(`${reference} holds a line feed, which GO format cannot: use ZWR`);
      yield format === 'ZWR' ? `${reference}=${quote(value, utf8)}` : `${reference}\n${value}`;
      count++;
    }
    onGlobal(`^${name}`, count);
  }
}

/** Leaves no half-written file behind. */
function writeLines(file: string | undefined, tree: string, lines: Iterable<string>): void {
  const isNew = file !== undefined && !existsSync(file);
  const fd = file === undefined ? 1 : isNew ? createCopy(tree, file) : openSync(file, 'w');
  try {
    let block = '';
    for (const line of lines) {
      if ((block += `${line}\n`).length < BLOCK_SIZE) continue;
      writeAll(fd, toBuffer(block));
      block = '';
    }
    writeAll(fd, toBuffer(block));
  } catch (error) {
    if (isNew) rmSync(file);
    throw error;
  } finally {
    if (file !== undefined) closeSync(fd);
  }
}
