// zsocket mupip extract

import { closeSync, existsSync, openSync, rmSync, statSync } from 'node:fs';
import { isUtf8Mode } from '../common/environment.js';
import { toBuffer } from '../common/text.js';
import { quote } from '../common/zwrite.js';
import { GlobalPlace } from '../interpreter/database/global-place.js';
import { Globals } from '../interpreter/database/globals.js';
import { formatDate, horolog } from '../interpreter/functions/dates.js';
import { text } from '../interpreter/values/value.js';
import { formatName } from '../interpreter/variables/place.js';
import { UsageError, warn, writeAll } from './output.js';
import { fullName, parseQualifiers, type Arguments } from './qualifiers.js';
import { withStore } from './store.js';

const QUALIFIERS = ['FO[RMAT]=', 'FR[EEZE]', 'LA[BEL]=', 'LO[G]', 'NOLO[G]', 'R[EGION]=', 'ST[DOUT]', 'S[ELECT]='];
const BLOCK_SIZE = 65_536;

export function formatOf({ qualifiers }: Arguments): 'ZWR' | 'GO' | undefined {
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
  return (name) => tests.some((test) => test(name.slice(1)));
}

function namesIn(globals: Globals): string[] {
  const names: string[] = [];
  for (let name = '^'; (name = text(new GlobalPlace(globals, name, []).sibling(1))) !== '';) names.push(name);
  return names;
}

export function extract(words: readonly string[]): Promise<number> {
  const given = parseQualifiers(words, QUALIFIERS);
  const { qualifiers, operands } = given;
  const [file] = operands;
  if (operands.length !== (qualifiers.has('STDOUT') ? 0 : 1))
    throw new UsageError('mupip extract needs one FILE, or -stdout');
  if (file !== undefined && existsSync(file) && statSync(file).isFile()) {
    throw new Error(`%GTM-E-EXTRFILEXISTS, Error opening output file: ${file} -- File exists`);
  }
  const [format, isSelected] = [formatOf(given) ?? 'ZWR', selector(qualifiers.get('SELECT') ?? '*')];
  return withStore((location) => {
    const globals = new Globals(location, isUtf8Mode());
    if (qualifiers.has('FREEZE')) globals.table.begin();
    try {
      const names = namesIn(globals).filter(isSelected);
      if (names.length === 0) throw new Error('%GTM-W-NOSELECT, None of the selected variables exist -- halting');
      writeLines(file, linesOf(globals, names, format, qualifiers));
      return 0;
    } finally {
      globals.close();
    }
  });
}

function* linesOf(
  globals: Globals,
  names: string[],
  format: string,
  qualifiers: Arguments['qualifiers'],
): Generator<string> {
  const { utf8 } = globals;
  const log = (name: string, count: number): unknown =>
    qualifiers.has('NOLOG') || warn(`%GTM-I-RECORDSTAT, ${name}:\t  Key cnt: ${count}`);
  yield `${qualifiers.get('LABEL') ?? 'GT.M MUPIP EXTRACT'}${utf8 ? ' UTF-8' : ''}`;
  yield (
    formatDate({ settings: new Map() }, horolog().join(','), 'DD-MON-YEAR  24:60:SS') + (format === 'ZWR' ? ' ZWR' : '')
  );
  let total = 0;
  for (const name of names) {
    let count = 0;
    for (const [keys, value] of new GlobalPlace(globals, name, []).walk()) {
      const reference = formatName(name, keys, utf8);
      if (format === 'GO' && text(value).includes('\n'))
        throw new Error(`${reference} holds a line feed, which GO format cannot: use ZWR`);
      yield format === 'ZWR' ? `${reference}=${quote(text(value), utf8)}` : `${reference}\n${value}`;
      count++;
    }
    log(name, count);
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
