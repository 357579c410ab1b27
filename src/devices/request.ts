// What the deviceparameters of one OPEN or USE ask of a SOCKET device. All are checked before any takes effect.

import { MError } from '../errors.js';
import { MAX_STRING_LENGTH, toInteger } from '../common/text.js';
import { charsetNamed, type Charset } from './charsets.js';
import { Delimiters } from './delimiters.js';
import { DEFAULT_WIDTH, type Page } from './page.js';
import type { Command, DeviceParameter, ParameterName } from './parameters.js';
import { DEFAULT_MORE_READ_TIME, parseOptions, type Settings } from './settings.js';
import type { FileAccess } from './socket-file.js';

type Draft<T> = { -readonly [Key in keyof T]?: T[Key] };

export interface Request {
  readonly command: Command;
  readonly given: ReadonlySet<ParameterName>;
  listen?: string;
  connect?: string;
  attach?: string;
  detach?: string;
  socket?: string;
  options?: string;
  inputCharset?: Charset;
  outputCharset?: Charset;
  readonly settings: Draft<Settings>;
  readonly page: Draft<Pick<Page, 'width' | 'length' | 'wrap' | 'filtersCharacters' | 'filtersEscapes'>>;
  readonly file: FileAccess;
}

const MAX_MORE_READ_TIME = 999;

const FILTERS: Readonly<Record<string, Request['page']>> = {
  CHARACTERS: { filtersCharacters: true },
  NOCHARACTERS: { filtersCharacters: false },
  ESCAPE: { filtersEscapes: true },
  NOESCAPE: { filtersEscapes: false },
};

const EFFECTS: Partial<Record<ParameterName, (request: Request, parameter: DeviceParameter) => unknown>> = {
  LISTEN: (request, { text }) => (request.listen = text),
  CONNECT: (request, { text }) => (request.connect = text),
  ATTACH: (request, { text }) => (request.attach = text),
  DETACH: (request, { text }) => (request.detach = text),
  SOCKET: (request, { text }) => (request.socket = text),
  OPTIONS: (request, { text }) => (request.options = text),

  CHSET: (request, { text }) => (request.inputCharset = request.outputCharset = charsetNamed(text)),
  ICHSET: (request, { text }) => (request.inputCharset = charsetNamed(text)),
  OCHSET: (request, { text }) => (request.outputCharset = charsetNamed(text)),

  DELIMITER: ({ settings }, { text }) => (settings.delimiters = Delimiters.parse(text)),
  NODELIMITER: ({ settings }) => (settings.delimiters = Delimiters.none),
  IOERROR: ({ settings }, { text }) => (settings.trap = /^t/i.test(text)),
  ZFF: ({ settings }, { text }) => (settings.zff = text),
  ZNOFF: ({ settings }) => (settings.zff = ''),
  ZBFSIZE: ({ settings }, { integer }) => (settings.bufferSize = bufferSize(integer, MAX_STRING_LENGTH)),
  ZIBFSIZE: ({ settings }, { integer }) => (settings.receiveBufferSize = bufferSize(integer, 0x7fffffff)),
  MOREREADTIME: ({ settings }, { integer }) => (settings.moreReadTime = moreReadTime(integer)),
  ZDELAY: ({ settings }) => (settings.delay = true),
  ZNODELAY: ({ settings }) => (settings.delay = false),

  WIDTH: ({ page }, { integer }) =>
    Object.assign(page, { width: unsigned(integer) || DEFAULT_WIDTH, wrap: integer > 0 }),
  LENGTH: ({ page }, { integer }) => (page.length = unsigned(integer)),
  WRAP: ({ page }) => (page.wrap = true),
  NOWRAP: ({ page }) => (page.wrap = false),
  FILTER: ({ page }, { text }) => Object.assign(page, FILTERS[text.toUpperCase()]),
  NOFILTER: ({ page }) => Object.assign(page, FILTERS.NOCHARACTERS, FILTERS.NOESCAPE),

  NEWVERSION: ({ file }) => (file.replace = true),
  OWNER: ({ file }, { text }) => (file.owner = text),
  SYSTEM: ({ file }, { text }) => (file.owner ??= text),
  GROUP: ({ file }, { text }) => (file.group = text),
  WORLD: ({ file }, { text }) => (file.world = text),
  UIC: ({ file }, { text }) => ([file.uid, file.gid] = text.split(',').map((id) => (id ? toInteger(id) : undefined))),
};

export function parseRequest(command: Command, parameters: readonly DeviceParameter[]): Request {
  const given = new Set(parameters.map(({ name }) => name));
  const request: Request = { command, given, settings: {}, page: {}, file: {} };
  for (const parameter of parameters) EFFECTS[parameter.name]?.(request, parameter);
  checkCompatibility(request);
  return request;
}

/** The socket settings, with OPTIONS=, which GT.M reads only once there is a socket for them. */
export function socketChanges({ command, options, settings }: Request): Partial<Settings> {
  return options === undefined ? settings : { ...settings, options: parseOptions(options, command) };
}

function checkCompatibility({ command, given }: Request): void {
  if (command === 'USE') {
    const others = given.size - (given.has('EXCEPTION') ? 2 : 1);
    for (const name of ['DETACH', 'ATTACH'] as const) {
      if (given.has(name) && others > 0) throw new MError('ANCOMPTINC', name, command);
    }
  }
  if (given.has('CONNECT') && given.has('LISTEN')) throw new MError('ABNCOMPTINC', 'CONNECT', 'ZLISTEN', command);
  if (given.has('ZDELAY') && given.has('ZNODELAY')) throw new MError('ABNCOMPTINC', 'DELAY', 'NODELAY', command);
  if (given.has('SOCKET') && (given.has('CONNECT') || given.has('LISTEN') || given.has('IOERROR'))) {
    throw new MError('ACOMPTBINC', 'SOCKET', 'DELIMITER', command);
  }
}

function unsigned(value: number): number {
  if (value < 0) throw new MError('DEVPARMNEG');
  return value;
}

function bufferSize(value: number, largest: number): number {
  if (value <= 0 || value > largest) throw new MError('ILLESOCKBFSIZE', value);
  return value;
}

function moreReadTime(value: number): number {
  if (value > MAX_MORE_READ_TIME) throw new MError('MRTMAXEXCEEDED', MAX_MORE_READ_TIME);
  return value === -1 ? DEFAULT_MORE_READ_TIME : unsigned(value);
}
