// zsocket mupip extract

import { closeSync, existsSync, openSync, rmSync, statSync } from 'node:fs';
import { isUtf8Mode } from '../../common/environment.js';
import { toBuffer } from '../../common/text.js';
import { quote } from '../../common/zwrite.js';
import { AFTER_DESCENDANTS, decodeKey, encodeKey } from '../../interpreter/store/keys.js';
import { AFTER_ALL, BEFORE_ALL, rowsIn, type Rows } from '../../interpreter/store/rows.js';
import { horolog } from '../../interpreter/system/clock.js';
import { formatDate } from '../../interpreter/values/dates.js';
import { formatName } from '../../interpreter/values/place.js';
import type { Command, Given } from '../command.js';
import { writeAll } from '../../common/write-all.js';
import { UsageError, warn } from '../output.js';
import { fullName } from '../qualifiers.js';
import { REGION, STORE_FLAGS, withStore } from '../store.js';

export const extract: Command = {
  summary: 'write globals to a file that GT.M can load',
  operands: '[FILE]',
  flags: STORE_FLAGS,
  qualifiers: {
    'FO[RMAT]=ZWR|GO': 'the format; ZWR is the default',
    'FR[EEZE]': 'take them all at one moment, as is always done',
    'LA[BEL]=TEXT': 'the first line of the file',
    'LO[G]': 'count the nodes of each global on stderr, which is the default',
    'NOLO[G]': 'do not count them',
    ...REGION,
    'ST[DOUT]': 'write to standard output, in place of FILE',
    'S[ELECT]=LIST': 'only these names, prefixes such as b* and ranges such as c:e',
  },
  run: extractGlobals,
};

const BLOCK_SIZE = 65_536;

export function formatOf({ qualifiers }: Given): 'ZWR' | 'GO' | undefined {
  const given = qualifiers.get('FORMAT');
  const format = given && fullName(given, ['Z[WR]', 'G[O]']);
  if (given && !format) throw new Error(`-FORMAT=${given} is not supported: there are ZWR and GO`);
  return format as 'ZWR' | 'GO' | undefined;
}

/** Names, prefixes such as a*, and ranges such as a:c, with commas between. */
function selector(selection: string): (name: string) => boolean {
  const tests = selection
    .replace(/^\((.*)\)$/, '$1')
    .split(',')
    .map((item): ((name: string) => boolean) => {
      const [, first = '', star, last = first] = /^\^?([%\w]*)(?:(\*)|:\^?([%\w]+))?$/.exec(item.trim()) ?? [];
      if (first === '' && !star)
        throw new UsageError(`-SELECT takes names, prefixes such as a* and ranges such as a:c, not "${item}"`);
      return star ? (name) => name.startsWith(first) : (name) => name >= first && name <= last;
    });
  return (name) => tests.some((test) => test(name));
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

function extractGlobals(given: Given): Promise<number> {
  const { qualifiers, operands } = given;
  const [file] = operands;
  if (operands.length !== (qualifiers.has('STDOUT') ? 0 : 1))
    throw new UsageError('mupip extract needs one FILE, or -stdout');
  if (file !== undefined && existsSync(file) && statSync(file).isFile()) {
    throw new Error(`%GTM-E-EXTRFILEXISTS, Error opening output file: ${file} -- File exists`);
  }
  const [format, isSelected] = [formatOf(given) ?? 'ZWR', selector(qualifiers.get('SELECT') ?? '*')];
  return withStore(({ database }) =>
    database.withSnapshot(({ rows }) => {
      const names = namesIn(rows).filter(isSelected);
      if (names.length === 0) throw new Error('%GTM-W-NOSELECT, None of the selected variables exist -- halting');
      writeLines(file, linesOf(rows, names, format, qualifiers));
      return 0;
    }),
  );
}

function* linesOf(rows: Rows, names: string[], format: string, qualifiers: Given['qualifiers']): Generator<string> {
  const utf8 = isUtf8Mode();
  const log = (name: string, count: number): unknown =>
    qualifiers.has('NOLOG') || warn(`%GTM-I-RECORDSTAT, ${name}:\t  Key cnt: ${count}`);
  yield `${qualifiers.get('LABEL') ?? 'GT.M MUPIP EXTRACT'}${utf8 ? ' UTF-8' : ''}`;
  yield formatDate(0, horolog().join(','), 'DD-MON-YEAR  24:60:SS') + (format === 'ZWR' ? ' ZWR' : '');
  let total = 0;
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
    log(`^${name}`, count);
    total += count;
  }
  log('TOTAL', total);
}

/** Leaves no half-written file behind. */
function writeLines(file: string | undefined, lines: Iterable<string>): void {
  const isNew = file !== undefined && !existsSync(file);
  const fd = file === undefined ? 1 : openSync(file, isNew ? 'wx' : 'w');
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
