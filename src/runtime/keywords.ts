// $ZSOCKET's keywords. Each is one row, which gives both its text and its typed value in describe().

import { guessAt, toInteger } from '../common/text.js';
import { formatOptions, SHORT_OPTIONS, shownNumber, type ShortOption } from '../devices/sockets/settings.js';
import type { SocketDevice } from '../devices/socket-device.js';
import type { Origin, Protocol, Socket } from '../devices/sockets/socket.js';
import type { Dialect } from '../dialect/dialect.js';
import { MError } from '../errors.js';
import { asSystemError } from '../os/ffi.js';
import { FOREIGN_NAME, isOptionName, OPTION_NAMES, type SocketOptionName } from '../os/option-table.js';
import { formatOption, getOption, integerReader, OptionRefusal } from '../os/options.js';
import { formatStatus, type TlsStatus } from '../tls/status.js';

/** An option as the kernel has it now, and as the program gave it, if it did. */
export interface KernelValue {
  readonly user: number | undefined;
  readonly system: number;
}

/** One socket's $ZSOCKET keywords. A value is undefined where $ZSOCKET gives "" or the kernel has no such option. */
export interface SocketDescription {
  readonly index: number;
  readonly socketHandle: string;
  readonly descriptor: number;
  readonly state: 'LISTENING' | 'CONNECTED';
  readonly howCreated: Origin;
  readonly parent: string | undefined;
  readonly protocol: Protocol;
  readonly localAddress: string | undefined;
  readonly localPort: number;
  readonly remoteAddress: string | undefined;
  readonly remotePort: number | undefined;
  readonly blocking: boolean;
  readonly delimiter: readonly string[];
  readonly ioError: boolean;
  readonly moreReadTime: number | undefined;
  readonly options: string;
  readonly zbfSize: number;
  readonly zDelay: boolean;
  readonly zff: string;
  readonly keepAlive: KernelValue | undefined;
  readonly keepCnt: KernelValue | undefined;
  readonly keepIdle: KernelValue | undefined;
  readonly keepIntvl: KernelValue | undefined;
  readonly sndBuf: KernelValue | undefined;
  readonly zibfSize: KernelValue | undefined;
  readonly tls: TlsStatus | undefined;
}

export interface DeviceDescription {
  readonly number: number;
  /** -1 when there is no current socket. */
  readonly currentIndex: number;
  readonly sockets: readonly SocketDescription[];
}

/** A keyword of $ZSOCKET or the name of a socket option, which an editor completes; or any other spelling of one. */
export type ZsocketKeyword =
  'NUMBER' | 'CURRENTINDEX' | Uppercase<keyof SocketDescription> | SocketOptionName | (string & {});

export type Argument = string | number | undefined;
type Lookup = (device: SocketDevice, third: Argument, fourth: Argument) => string;

interface Row<Value> {
  readonly value: (socket: Socket, device: SocketDevice) => Value;
  readonly lookup: Lookup;
}

function socketAt({ sockets }: SocketDevice, index: Argument): Socket | undefined {
  return index === undefined ? sockets.current : sockets.at(toInteger(index));
}

function row<Value>(
  value: Row<Value>['value'],
  text: (socket: Socket, fourth: Argument, device: SocketDevice) => string,
): Row<Value> {
  const lookup: Lookup = (device, index, fourth) => {
    const socket = socketAt(device, index);
    return socket ? text(socket, fourth, device) : '';
  };
  return { value, lookup };
}

function plain<Value extends string | number | boolean | undefined>(value: Row<Value>['value']): Row<Value> {
  return row(value, (socket, _, device) => {
    const found = value(socket, device);
    return typeof found === 'string' ? found : found === undefined ? '' : String(Number(found));
  });
}

/** Asks the kernel on every call, and gives "user;system" when the two differ. */
function kernel(option: SocketOptionName, given: (socket: Socket) => number | undefined): Row<KernelValue | undefined> {
  const ask = integerReader(option);
  const value = (socket: Socket): KernelValue | undefined => {
    const applies = socket.protocol.startsWith('TCP') || option.startsWith('SO_');
    return applies ? { user: given(socket), system: ask(socket.fd) } : undefined;
  };
  // Each level of calls is dear after a system call, so this does without `row`.
  const lookup: Lookup = (device, index) => {
    const socket = socketAt(device, index);
    if (!socket) return '';
    const user = given(socket);
    try {
      const system = ask(socket.fd);
      if (user === undefined || user === system) return `${system}`;
      return `${shownNumber(user, device.context.dialect)};${system}`;
    } catch (error) {
      if (socket.settings.trap) device.context.hazards?.report('local-keepalive');
      reportFailure(device, socket, option, error);
      return '0';
    }
  };
  return { value, lookup };
}

/** An option by its full name gives the kernel's value alone. */
function byFullName(option: SocketOptionName): Lookup {
  return (device, index) => {
    const socket = socketAt(device, index);
    try {
      return socket ? formatOption(option, getOption(socket.fd, option)) : '';
    } catch (error) {
      reportFailure(device, socket!, option, error);
      return '';
    }
  };
}

function reportFailure(device: SocketDevice, { settings }: Socket, option: string, error: unknown): void {
  if (error instanceof OptionRefusal) throw new MError('ZSOCKETATTR', option).because(error.message);
  const { errno, description } = asSystemError(error);
  device.fail(settings.trap, description, new MError('GETSOCKOPTERR', option, errno, description));
}

const shortOption = (name: ShortOption): Row<KernelValue | undefined> =>
  kernel(SHORT_OPTIONS[name], ({ settings }) => settings.options[name]);

const tlsStatus = ({ tls }: Socket): TlsStatus | undefined => (tls?.isSecured ? tls.session.status() : undefined);

const WILDCARDS = ['', '::', '0.0.0.0'];

/** The keyword of each row is its name in upper case. */
const SOCKET_KEYWORDS: { readonly [Name in keyof SocketDescription]: Row<SocketDescription[Name]> } = {
  index: {
    value: (socket, { sockets }) => sockets.indexOf(socket),
    lookup: ({ sockets }, handle) => {
      const socket = handle === undefined ? sockets.current : sockets.find(`${handle}`);
      return socket ? `${sockets.indexOf(socket)}` : '';
    },
  },
  socketHandle: plain((socket) => socket.handle),
  descriptor: plain((socket) => socket.share()),
  state: plain((socket) => (socket.listening ? 'LISTENING' : 'CONNECTED')),
  howCreated: plain((socket) => socket.origin),
  parent: plain((socket) => socket.parent || undefined),
  protocol: plain((socket) => socket.protocol),
  localAddress: plain(({ local }) => (WILDCARDS.includes(local.host) ? undefined : local.host)),
  localPort: plain(({ local }) => local.port),
  remoteAddress: plain(({ remote }) => (remote?.host === '' ? undefined : remote?.host)),
  remotePort: plain(({ remote }) => remote?.port),
  blocking: plain((socket) => !socket.nonBlocking),
  delimiter: row(
    ({ settings }) => [...settings.delimiters.list],
    ({ settings: { delimiters } }, which) =>
      which === undefined ? String(delimiters.list.length) : (delimiters.list[toInteger(which)] ?? ''),
  ),
  ioError: plain(({ settings }) => settings.trap),
  moreReadTime: plain(({ settings }) => settings.moreReadTime),
  options: plain(({ settings }, { context }) => formatOptions(settings.options, context.dialect)),
  zbfSize: plain(({ settings }) => settings.bufferSize),
  zDelay: plain(({ settings }) => settings.delay),
  zff: plain(({ settings }) => settings.zff),
  keepAlive: shortOption('KEEPALIVE'),
  keepCnt: shortOption('KEEPCNT'),
  keepIdle: shortOption('KEEPIDLE'),
  keepIntvl: shortOption('KEEPINTVL'),
  sndBuf: shortOption('SNDBUF'),
  zibfSize: kernel('SO_RCVBUF', ({ settings }) => settings.receiveBufferSize),
  tls: row(tlsStatus, (socket, selection = '') => {
    const status = tlsStatus(socket);
    return status ? formatStatus(status, String(selection)) : '';
  }),
};

const LOOKUPS = new Map<string, Lookup>([
  ['NUMBER', ({ sockets }) => `${sockets.count}`],
  ['CURRENTINDEX', ({ sockets }) => `${sockets.currentIndex}`],
  ...Object.entries(SOCKET_KEYWORDS).map(([name, { lookup }]) => [name.toUpperCase(), lookup] as const),
]);

export function lookUpKeyword(keyword: string, dialect: Dialect): Lookup {
  return LOOKUPS.get(keyword) ?? lookUpLoosely(keyword, dialect);
}

/** Case never matters, and as with all of GT.M's Z names, any start of one will do. */
function lookUpLoosely(keyword: string, dialect: Dialect): Lookup {
  const [upper, listed] = [keyword.toUpperCase(), 'docs/zsocket.md lists the keywords'];
  const name = upper.startsWith('Z') ? [...LOOKUPS.keys()].find((known) => known.startsWith(upper)) : upper;
  const lookup = name === undefined ? undefined : LOOKUPS.get(name);
  if (lookup) return lookup;
  if (!dialect.knowsEveryOption) {
    const hint = isOptionName(upper)
      ? `${dialect.program} has no such keyword`
      : guessAt(keyword, LOOKUPS.keys(), listed);
    throw new MError('ZSOCKETATTR', keyword).withHint(hint);
  }
  if (isOptionName(upper)) return byFullName(upper);
  if (FOREIGN_NAME.test(upper)) throw new MError('ZSOCKETATTR', keyword).because(`${upper} is not available on Linux`);
  throw new MError('ZSOCKETATTR', keyword).withHint(guessAt(keyword, [...LOOKUPS.keys(), ...OPTION_NAMES], listed));
}

export function describeDevice(device: SocketDevice, fromBytes: (bytes: string) => string): DeviceDescription {
  const converted = (value: unknown): unknown =>
    typeof value === 'string' ? fromBytes(value) : Array.isArray(value) ? value.map(converted) : value;
  const sockets = device.sockets.all.map((socket) => {
    const facts = Object.entries(SOCKET_KEYWORDS).map(([name, { value }]) => [name, converted(value(socket, device))]);
    return Object.fromEntries(facts) as SocketDescription;
  });
  return { number: sockets.length, currentIndex: device.sockets.currentIndex, sockets };
}
