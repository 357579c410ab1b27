// Reads globals from the text of an extract.

import { readHeader } from '../../common/extract-header.js';
import { MAX_STRING_LENGTH } from '../../common/text.js';
import { withoutBom } from '../../common/utf8.js';
import { readZwritten } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { GlobalPlace } from '../store/global-place.js';
import { Globals } from '../store/globals.js';
import type { Location } from '../store/location.js';
import { NAME_LENGTH } from '../syntax/cursor.js';
import { processVariables } from '../system/variables.js';
import { readName, type Name } from '../values/names.js';
import { MAX_SUBSCRIPTS } from '../values/place.js';
import { text } from '../values/value.js';
import type { Format } from './extract.js';
import { reasonOf } from './reason.js';

export interface LoadOptions {
  /** Default: what the file shows. */
  readonly format: Format | undefined;
  /** Only the nodes that start on these lines and those between. */
  readonly first: number;
  readonly last: number;
  /** Takes the text to be in this process's character set, whatever its label says. */
  readonly ignoresCharset: boolean;
  /** Is told, before anything is stored, if one of the first two lines is a node that is to be loaded. */
  readonly onShortHeader: () => void;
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
  readonly name: Name | undefined;
  readonly format: Format | undefined;
  readonly value: string | undefined;
  readonly utf8: boolean;
  /** Whether the first line of the file ends in CR LF. */
  readonly isCrlf: boolean;
}

/** These errors are no fault of the line's. */
const OF_THE_STORE = ['DBFILERR', 'DBPRIVERR'];

const HEADER_LINES = 2;
const TRIGGER = '^#t(';
/** `$ze(^a,offset,length)="part"` */
const [PART_START, PART_END] = [/^\$ze\(/, /^,(\d+),(\d+)\)(?==)/];

class BadRecord extends Error {}

export function* load(
  location: Location,
  lines: Generator<string, undefined>,
  options: LoadOptions,
): Generator<BadLine | undefined> {
  const { dialect, isUtf8Mode } = processVariables();
  const globals = new Globals(location, isUtf8Mode);
  const isExact = dialect.loadsExactFormat;
  for (const record of recordsOf(lines, options)) {
    if (record.number > options.last) return;
    if (record.number < options.first || (isExact && record.line.startsWith(TRIGGER))) continue;
    if (record.number <= HEADER_LINES && record.name) options.onShortHeader();
    yield store(globals, record, isExact);
  }
}

function* recordsOf(lines: Generator<string, undefined>, options: LoadOptions): Generator<FileRecord> {
  const first = lines.next().value;
  if (first === undefined) throw new Error('the file is empty');
  const start = [withoutBom(first), lines.next().value] as const;
  const header = readHeader(...start);
  const utf8 = (options.ignoresCharset ? undefined : header.utf8) ?? processVariables().isUtf8Mode;
  let format = options.format ?? (header.saysZwr || header.length < 2 ? 'ZWR' : undefined);
  let [count, isEmpty] = [header.length, true];
  const next = (): string | undefined => {
    const line = count < start.length ? start[count] : lines.next().value;
    if (line !== undefined) count++;
    return line;
  };
  for (let line; (line = next()) !== undefined;) {
    if (line.trim() === '') continue;
    isEmpty = false;
    const [number, name] = [count, line.startsWith('^') ? readName(line, utf8) : undefined];
    if (name) format ??= line[name.end] === '=' ? 'ZWR' : 'GO';
    // Only a name has its value on the next line, so a stray line costs no node but its own.
    const value = format === 'GO' && name && isBlank(line, name.end) ? next() : undefined;
    // A value may end in a CR of its own, so one is dropped only if the name has one too.
    yield {
      number,
      line,
      name,
      format,
      utf8,
      isCrlf: first.endsWith('\r'),
      value: line.endsWith('\r') ? value?.replace(/\r$/, '') : value,
    };
  }
  if (isEmpty && header.isDoubtful) throw new Error('line 1 is neither a node nor the header of an extract');
  if (options.first > count) throw new MError('LOADEOF', options.first).withHint(`the file ends at line ${count}`);
}

const isBlank = (line: string, from: number): boolean => !/[^ \t\r]/.test(line.slice(from));

function valueOf({ line, format, value, utf8 }: FileRecord, { end }: Name): string {
  if (value !== undefined) return value;
  if (format === 'GO')
    throw new BadRecord(isBlank(line, end) ? 'The file ends before the value' : 'Expected only a name');
  if (isBlank(line, end)) throw new BadRecord('Expected = and a value, unless -format=go is given');
  const read = line[end] === '=' ? readZwritten(line, end + 1, utf8) : undefined;
  if (!read || !isBlank(line, read.end)) throw new BadRecord('Expected = and a value as ZWRITE prints it');
  return read.value;
}

/** Reads a line that gives one part of a value. Its name ends at the `=`. */
function partIn({ line, utf8 }: FileRecord): { name: Name; offset: number; length: number } | undefined {
  const start = PART_START.exec(line)?.[0].length;
  const name = start && line[start] === '^' ? readName(line.slice(start), utf8) : undefined;
  const bounds = name && PART_END.exec(line.slice(start! + name.end));
  if (!bounds) return undefined;
  const [offset, length] = [Number(bounds[1]), Number(bounds[2])];
  return { name: { ...name, end: start! + name.end + bounds[0].length }, offset, length };
}

function store(globals: Globals, record: FileRecord, isExact: boolean): BadLine | undefined {
  try {
    const part = isExact ? partIn(record) : undefined;
    const { name } = part ?? record;
    if (isExact && record.format === 'ZWR' && !record.isCrlf && record.line.endsWith('\r'))
      throw new BadRecord('Expected the line to end in LF alone, as the first does');
    if (!name) throw new BadRecord('Expected a global variable such as ^name(1,"a")');
    if (name.environment !== '') throw new BadRecord('Expected a name without a global directory');
    if (name.keys.length > MAX_SUBSCRIPTS) throw new MError('MAXNRSUBSCRIPTS');
    let value = valueOf(record, name);
    // No M code could reach the node by a longer name.
    const place = new GlobalPlace(globals, name.name.slice(0, 1 + NAME_LENGTH), name.keys);
    if (part) {
      const [old, offset] = [text(place.get() ?? ''), Math.min(part.offset, MAX_STRING_LENGTH + 1)];
      value = old.slice(0, offset).padEnd(offset) + value + old.slice(offset + part.length);
    }
    if (value.length > MAX_STRING_LENGTH) throw new MError('MAXSTRLEN');
    place.set(value);
    return undefined;
  } catch (error) {
    if (!(error instanceof BadRecord || (error instanceof MError && !OF_THE_STORE.includes(error.code)))) throw error;
    return { number: record.number, line: record.line, reason: reasonOf(error) };
  }
}
