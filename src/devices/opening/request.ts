// What the deviceparameters of one OPEN or USE ask of a SOCKET device.
// As in GT.M, EXCEPTION and those that shape the page take effect as they are read, and stand if a later one fails.

import { MAX_STRING_LENGTH, toInteger } from '../../common/text.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../errors.js';
import { unsigned, type Command, type DeviceParameter, type ParameterName } from '../parameters.js';
import type { SocketDevice } from '../socket-device.js';
import { DEFAULT_MORE_READ_TIME, parseOptions, type Settings } from '../sockets/settings.js';
import type { FileAccess } from '../sockets/socket-file.js';
import { charsetNamed, countCharacters, M, type Charset } from '../text/charsets.js';
import { Delimiters } from '../text/delimiters.js';

type Draft<T> = { -readonly [Key in keyof T]?: T[Key] };

export interface Request {
  readonly command: Command;
  listen?: string;
  connect?: string;
  attach?: string;
  detach?: string;
  socket?: string;
  options?: string;
  inputCharset?: Charset;
  outputCharset?: Charset;
  readonly settings: Draft<Settings>;
  readonly file: FileAccess;
}

const MAX_MORE_READ_TIME = 999;

type Effect = (request: Request, parameter: DeviceParameter, dialect: Dialect) => unknown;

const EFFECTS: Partial<Record<ParameterName, Effect>> = {
  LISTEN: (request, { text }) => (request.listen = text),
  CONNECT: (request, { text }) => (request.connect = text),
  ATTACH: (request, { text }) => (request.attach = text),
  DETACH: (request, { text }) => (request.detach = text),
  SOCKET: (request, { text }) => (request.socket = text),
  OPTIONS: (request, { text }) => (request.options = text),

  CHSET: (request, { text }) => (request.inputCharset = request.outputCharset = charsetNamed(text)),
  ICHSET: (request, { text }) => (request.inputCharset = charsetNamed(text)),
  OCHSET: (request, { text }) => (request.outputCharset = charsetNamed(text)),
  M: (request) => (request.inputCharset = request.outputCharset = M),

  DELIMITER: ({ settings }, { text }) => (settings.delimiters = Delimiters.parse(text)),
  NODELIMITER: ({ settings }) => (settings.delimiters = Delimiters.none),
  IOERROR: ({ settings }, { text }) => (settings.trap = /^t/i.test(text)),
  ZFF: ({ settings }, { text }) => (settings.zff = text),
  ZNOFF: ({ settings }) => (settings.zff = ''),
  ZBFSIZE: ({ settings }, { integer }) => (settings.bufferSize = bufferSize(integer, MAX_STRING_LENGTH)),
  ZIBFSIZE: ({ settings }, { integer }, { wrapsSocketNumbers }) =>
    (settings.receiveBufferSize = wrapsSocketNumbers && integer < 0 ? integer : bufferSize(integer, 0x7fffffff)),
  MOREREADTIME: ({ settings }, { integer }) => (settings.moreReadTime = moreReadTime(integer)),
  ZDELAY: ({ settings }) => (settings.delay = true),
  ZNODELAY: ({ settings }) => (settings.delay = false),

  NEWVERSION: ({ file }) => (file.replace = true),
  OWNER: ({ file }, { text }) => (file.owner = text),
  SYSTEM: ({ file }, { text }) => (file.owner = (file.owner ?? '') + text),
  GROUP: ({ file }, { text }) => (file.group = (file.group ?? '') + text),
  WORLD: ({ file }, { text }) => (file.world = (file.world ?? '') + text),
  UIC: ({ file }, { text }) => ([file.uid, file.gid] = text.split(',').map((id) => (id ? toInteger(id) : undefined))),
};

/** What USE refuses beside SOCKET=. An empty or a second DELIMITER= is refused too. */
const NOT_WITH_SOCKET = namesIn('ATTACH CONNECT DETACH FLUSH IOERROR LISTEN NODELIMITER OPTIONS SOCKET');
/** What USE refuses beside ATTACH= and DETACH=. */
const NOT_WITH_MOVE = [
  ...NOT_WITH_SOCKET,
  ...namesIn('CHSET ICHSET OCHSET DELIMITER MOREREADTIME ZBFSIZE ZIBFSIZE ZDELAY ZNODELAY ZFF ZNOFF'),
];

function namesIn(list: string): ParameterName[] {
  return list.split(' ') as ParameterName[];
}

export function parseRequest(
  { page, context }: SocketDevice,
  command: Command,
  parameters: readonly DeviceParameter[],
): Request {
  const { utf8 } = context;
  const request: Request = { command, settings: {}, file: {} };
  for (const parameter of parameters) {
    const { name, text } = parameter;
    // In M mode a CHSET has no effect, and only USE checks its name.
    if (!utf8 && command === 'OPEN' && name.endsWith('CHSET')) continue;
    if (utf8 && (name === 'DELIMITER' || name === 'ZFF')) countCharacters(text);
    if (name === 'EXCEPTION') context.takeException(text);
    page.apply(parameter);
    EFFECTS[name]?.(request, parameter, context.dialect);
  }
  if (parameters.length > 1) checkCompatibility(command, parameters);
  return request;
}

/** The socket settings, with OPTIONS=, which GT.M reads only once there is a socket for them. */
export function socketChanges({ command, options, settings }: Request, dialect: Dialect): Partial<Settings> {
  return options === undefined ? settings : { ...settings, options: parseOptions(options, command, dialect) };
}

function checkCompatibility(command: Command, parameters: readonly DeviceParameter[]): void {
  const count = (...names: ParameterName[]): number => parameters.filter(({ name }) => names.includes(name)).length;
  const clearsDelimiters = parameters.some(({ name, text }) => name === 'DELIMITER' && text === '');
  if (count('SOCKET') && (count(...NOT_WITH_SOCKET) > 1 || count('DELIMITER') > 1 || clearsDelimiters)) {
    throw new MError('ACOMPTBINC', 'SOCKET', 'DELIMITER', command);
  }
  if (count('CONNECT') && count('LISTEN')) throw new MError('ABNCOMPTINC', 'CONNECT', 'ZLISTEN', command);
  // GT.M says OPEN here even for a USE.
  if (count('ZDELAY') && count('ZNODELAY')) throw new MError('ABNCOMPTINC', 'DELAY', 'NODELAY', 'OPEN');
  if (command === 'USE' && count(...NOT_WITH_MOVE) > 1) {
    for (const name of ['DETACH', 'ATTACH'] as const) if (count(name)) throw new MError('ANCOMPTINC', name, command);
  }
}

function bufferSize(value: number, largest: number): number {
  if (value <= 0 || value > largest) throw new MError('ILLESOCKBFSIZE', value);
  return value;
}

function moreReadTime(value: number): number {
  if (value > MAX_MORE_READ_TIME) throw new MError('MRTMAXEXCEEDED', MAX_MORE_READ_TIME);
  return value === -1 ? DEFAULT_MORE_READ_TIME : unsigned(value);
}
