// A configuration file as bytes, and places in it.

import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { decodeUtf8, encodeUtf8, toBuffer } from '../common/text.js';
import { withoutBom } from '../common/utf8.js';
import { hasFfi, SystemError } from '../os/ffi.js';

export const MAX_FILE_SIZE = 4 * 1024 * 1024;

export interface ConfigText {
  /** In bytes, like the text. */
  readonly path: string;
  readonly bytes: string;
}

export interface Position {
  readonly file: ConfigText;
  readonly offset: number;
}

/** Something in a file that GT.M's parser refuses or misreads. */
export class SyntaxProblem extends Error {
  /** What libconfig says of it, and where: that is where it stops reading, which may be far from the mistake. */
  libconfig: { readonly message: string; readonly position: Position };

  constructor(
    readonly rule:
      | 'syntax'
      | 'encoding'
      | 'line-ends'
      | 'smart-quotes'
      | 'duplicate'
      | 'include'
      | 'limit'
      | 'final-comment'
      | 'unclosed',
    readonly position: Position,
    message: string,
    readonly hint: string,
    libconfigMessage = 'syntax error',
  ) {
    super(message);
    this.libconfig = { message: libconfigMessage, position };
  }
}

const lineStarts = new WeakMap<ConfigText, number[]>();

function startsOf(file: ConfigText): number[] {
  const starts = lineStarts.get(file) ?? [0, ...Array.from(file.bytes.matchAll(/\n/g), ({ index }) => index + 1)];
  lineStarts.set(file, starts);
  return starts;
}

/** Counts from 1. */
export function lineOf({ file, offset }: Position): number {
  const starts = startsOf(file);
  let [low, high] = [0, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (starts[middle]! <= offset) low = middle;
    else high = middle;
  }
  return low + 1;
}

/** A column counts characters, from 1. */
export function locate(position: Position): { line: number; column: number; source: string } {
  const { file, offset } = position;
  const line = lineOf(position);
  const [start, end] = startsOf(file).slice(line - 1, line + 1);
  const source = decodeUtf8(file.bytes.slice(start, end).replace(/\r?\n$/, ''));
  return { line, column: decodeUtf8(file.bytes.slice(start, offset)).length + 1, source };
}

const TOO_LARGE = 'Larger than 4 MiB';

/** Why a file cannot be read, in the system's words. */
export class Unreadable extends Error {
  readonly isTooLarge = this.message === TOO_LARGE;

  constructor(
    message: string,
    /** Why the file could not be opened, if that is what failed. */
    readonly errno?: number,
  ) {
    super(message);
  }
}

/** libc's words are GT.M's, and Node's serve where libc is out of reach. */
const describe = (errno: number): string =>
  hasFfi() ? new SystemError('open', -errno).description : (getSystemErrorMap().get(errno)?.[1] ?? `error ${errno}`);

/** Refuses anything that could block or never end. */
export function readSmallFile(path: string): string {
  let fd;
  try {
    fd = openSync(toBuffer(path), constants.O_RDONLY | constants.O_NONBLOCK);
    const status = fstatSync(fd);
    if (!status.isFile()) throw new Unreadable(status.isDirectory() ? 'Is a directory' : 'Not a regular file');
    if (status.size > MAX_FILE_SIZE) throw new Unreadable(TOO_LARGE);
    return readFileSync(fd, 'latin1');
  } catch (error) {
    if (error instanceof Unreadable) throw error;
    const { errno } = error as NodeJS.ErrnoException;
    if (errno === undefined) throw new Unreadable('Not a valid file name');
    throw new Unreadable(describe(errno), -errno);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Gives the text of a file, or throws Unreadable. */
export type ConfigReader = (path: string, report: (problem: SyntaxProblem) => void) => ConfigText;

export const readConfigText: ConfigReader = (path, report) => decodeConfigText(path, readSmallFile(path), report);

/** Takes bytes that have a byte order mark, or are UTF-16, as if they were plain, and tells `report` so. */
export function decodeConfigText(path: string, raw: string, report: (problem: SyntaxProblem) => void): ConfigText {
  if (raw.length > MAX_FILE_SIZE) throw new Unreadable(TOO_LARGE);
  const order = /^(?:\xff\xfe|[^\0]\0[^\0]\0)/.test(raw)
    ? 'LE'
    : /^(?:\xfe\xff|\0[^\0]\0[^\0])/.test(raw)
      ? 'BE'
      : undefined;
  const units = toBuffer(order ? raw.slice(0, raw.length & ~1) : '');
  const utf8 = order ? encodeUtf8((order === 'BE' ? units.swap16() : units).toString('utf16le')) : raw;
  const file = { path, bytes: withoutBom(utf8) };
  if (file.bytes !== raw) {
    const cause = order ? 'is saved as UTF-16' : 'starts with a UTF-8 byte order mark (BOM)';
    report(
      new SyntaxProblem(
        'encoding',
        { file, offset: 0 },
        `the file ${cause}, which GT.M rejects`,
        'save it as UTF-8 without a BOM',
      ),
    );
  }
  return file;
}
