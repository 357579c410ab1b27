// Reads globals from the text of an extract.

import { isUtf8Mode } from '../../common/environment.js';
import { MAX_STRING_LENGTH } from '../../common/text.js';
import { readZwritten } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { GlobalPlace } from '../store/global-place.js';
import { Globals } from '../store/globals.js';
import type { Location } from '../store/location.js';
import { readName, type Name } from '../values/names.js';
import type { Format } from './extract.js';

export interface LoadOptions {
  /** Default: what the file shows. */
  readonly format: Format | undefined;
  /** Only the nodes that start on these lines and those between. */
  readonly first: number;
  readonly last: number;
  /** Takes the text to be in this process's character set, whatever its label says. */
  readonly ignoresCharset: boolean;
}

export interface BadLine {
  readonly number: number;
  readonly line: string;
  readonly reason: string;
}

/** One node of the file. A GO file has its value on the next line. */
interface FileRecord {
  readonly number: number;
  readonly line: string;
  readonly value: string | undefined;
  readonly utf8: boolean;
}

const NODE = /^\^[%A-Za-z].*=/s;

class BadRecord extends Error {}

export function* load(
  location: Location,
  lines: Generator<string, undefined>,
  options: LoadOptions,
): Generator<BadLine | undefined> {
  const globals = new Globals(location, isUtf8Mode());
  for (const record of recordsOf(lines, options)) {
    if (record.number > options.last) return;
    if (record.number >= options.first) yield store(globals, record);
  }
}

/** The first two lines are a label and a date, unless the file starts with a node as ZWRITE prints it. */
function* recordsOf(lines: Generator<string, undefined>, options: LoadOptions): Generator<FileRecord> {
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
  const utf8 = hasHeader && !options.ignoresCharset ? /UTF-8/.test(label) : isUtf8Mode();
  const date = hasHeader ? (next() ?? '') : 'ZWR';
  if (!hasHeader) yield { number, line: label, value: undefined, utf8 };
  let format = options.format ?? (date.includes('ZWR') ? 'ZWR' : undefined);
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

function store(globals: Globals, record: FileRecord): BadLine | undefined {
  try {
    const [{ name, keys }, value] = parse(record);
    if (value.length > MAX_STRING_LENGTH) throw new MError('MAXSTRLEN');
    new GlobalPlace(globals, name, keys).set(value);
    return undefined;
  } catch (error) {
    if (!(error instanceof BadRecord || (error instanceof MError && error.code !== 'DBFILERR'))) throw error;
    return { number: record.number, line: record.line, reason: error.message };
  }
}
