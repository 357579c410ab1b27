// zsocket mupip load

import { openSync } from 'node:fs';
import { isUtf8Mode } from '../../common/environment.js';
import { decodeUtf8, MAX_STRING_LENGTH } from '../../common/text.js';
import { readZwritten } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { GlobalPlace } from '../../interpreter/store/global-place.js';
import { Globals } from '../../interpreter/store/globals.js';
import { readName, type Name } from '../../interpreter/values/names.js';
import type { Command, Given } from '../command.js';
import { formatOf } from './extract.js';
import { inputLines, linesOf } from '../input.js';
import { UsageError, visible, warn } from '../output.js';
import { positiveInteger } from '../qualifiers.js';
import { STORE_FLAGS, withStore } from '../store.js';

/** One node of the file. A GO file has its value on the next line. */
interface FileRecord {
  readonly number: number;
  readonly line: string;
  readonly value: string | undefined;
  readonly utf8: boolean;
}

export const load: Command = {
  summary: 'read globals from a ZWR or GO file',
  operands: '[FILE]',
  flags: STORE_FLAGS,
  qualifiers: {
    'BE[GIN]=N': 'start at this line',
    'E[ND]=N': 'stop after this line',
    'FI[LL_FACTOR]=N': "taken for GT.M's scripts; the store decides how full its pages are",
    'FO[RMAT]=ZWR|GO': 'the format, if the file does not show it',
    'I[GNORECHSET]': "take the text to be in this process's character set, whatever the file says",
    'O[NERROR]=STOP|PROCEED': 'what follows a bad line; PROCEED is the default',
    'S[TDIN]': 'read standard input, in place of FILE',
  },
  run: loadGlobals,
};

const NODE = /^\^[%A-Za-z].*=/s;

class BadRecord extends Error {}

function loadGlobals(given: Given): Promise<number> {
  const { qualifiers, operands } = given;
  if (operands.length !== (qualifiers.has('STDIN') ? 0 : 1))
    throw new UsageError('mupip load needs one FILE, or -stdin');
  const bound = (name: string): number | undefined =>
    qualifiers.has(name) ? positiveInteger(`-${name}`, qualifiers.get(name)) : undefined;
  const [first = 1, last = Infinity] = [bound('BEGIN'), bound('END')];
  const records = recordsOf(operands[0] === undefined ? inputLines : linesOf(openSync(operands[0], 'r')), given);
  return withStore((location) => {
    const globals = new Globals(location, isUtf8Mode());
    const counts = { loaded: 0, failed: 0 };
    const stopsAtError = /^S/i.test(qualifiers.get('ONERROR') ?? '');
    try {
      for (const record of records) {
        if (record.number > last) break;
        if (record.number >= first) counts[store(globals, record) ? 'loaded' : 'failed']++;
        if (stopsAtError && counts.failed > 0) break;
      }
    } catch (error) {
      if (counts.loaded > 0) warn(`LOAD TOTAL\t\tKey Cnt: ${counts.loaded}`);
      throw error;
    }
    warn(`LOAD TOTAL\t\tKey Cnt: ${counts.loaded}`);
    if (counts.failed > 0) warn(`%GTM-E-FAILEDRECCOUNT, LOAD unable to process ${counts.failed} records`);
    return counts.failed > 0 ? 1 : 0;
  });
}

/** The first two lines are a label and a date, unless the file starts with a node as ZWRITE prints it. */
function* recordsOf(lines: Generator<string, undefined>, given: Given): Generator<FileRecord> {
  const label = lines.next().value?.replace(/^\xef\xbb\xbf/, '');
  if (label === undefined) throw new Error('the file is empty');
  if (/^(?:\xff\xfe|\xfe\xff)/.test(label)) throw new Error('the file is UTF-16: save it as UTF-8');
  if (label.includes('GDS BINARY')) throw new Error('BINARY extracts are not supported: extract with -FORMAT=ZWR');
  if (/\r./s.test(label)) throw new Error('the lines of the file end in CR alone: save it with LF or CRLF');
  let number = 1;
  // In GO format a value may end in a CR of its own, so one is dropped only if the first line has one too.
  const next = (): string | undefined => {
    const line = lines.next().value;
    number++;
    return label.endsWith('\r') ? line?.replace(/\r$/, '') : line;
  };
  const hasHeader = !NODE.test(label);
  const utf8 = hasHeader && !given.qualifiers.has('IGNORECHSET') ? /UTF-8/.test(label) : isUtf8Mode();
  const date = hasHeader ? (next() ?? '') : 'ZWR';
  if (!hasHeader) yield { number, line: label, value: undefined, utf8 };
  let format = formatOf(given) ?? (date.includes('ZWR') ? 'ZWR' : undefined);
  for (let line; (line = next()) !== undefined;) {
    if (line.trim() === '') continue;
    format ??= line[readName(line, utf8)?.end ?? 0] === '=' ? 'ZWR' : 'GO';
    const start = number;
    const value = format === 'GO' ? next() : undefined;
    yield { number: start, line, value, utf8 };
  }
}

function parse({ line, value, utf8 }: FileRecord): [Name, string] {
  const name = readName(line, utf8);
  if (!name?.name.startsWith('^')) throw new BadRecord('Expected a global variable such as ^name(1,"a")');
  const rest = line.slice(name.end).replace(/[ \t\r]+$/, '');
  if (value !== undefined && rest === '') return [name, value];
  const read = value === undefined && rest.startsWith('=') ? readZwritten(rest, 1, utf8) : undefined;
  if (read?.end !== rest.length)
    throw new BadRecord(value === undefined ? 'Expected = and a value as ZWRITE prints it' : 'Expected only a name');
  return [name, read.value];
}

function store(globals: Globals, record: FileRecord): boolean {
  try {
    const [{ name, keys }, value] = parse(record);
    if (value.length > MAX_STRING_LENGTH) throw new MError('MAXSTRLEN');
    new GlobalPlace(globals, name, keys).set(value);
    return true;
  } catch (error) {
    if (!(error instanceof BadRecord || (error instanceof MError && error.code !== 'DBFILERR'))) throw error;
    warn(`%GTM-E-RECLOAD, Error loading record number: ${record.number}`);
    warn(visible(decodeUtf8(`\t${error.message.slice(0, 200)}: ${record.line.slice(0, 200)}`)));
    return false;
  }
}
