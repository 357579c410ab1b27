// The settings that belong to one socket rather than to its device.

import { nearest } from '../../common/text.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../errors.js';
import { SystemError } from '../../os/ffi.js';
import { FOREIGN_NAME, isOptionName, OPTION_NAMES, type SocketOptionName } from '../../os/option-table.js';
import { encodeOption, OptionRefusal, setBytes, setInteger } from '../../os/options.js';
import type { Command } from '../parameters.js';
import { Delimiters } from '../text/delimiters.js';

/** Never changed in place, so an accepted socket shares its listener's. */
export interface Settings {
  readonly delimiters: Delimiters;
  /** IOERROR="TRAP" */
  readonly trap: boolean;
  readonly zff: string;
  /** ZBFSIZE. It is only reported: reads always use large blocks. */
  readonly bufferSize: number;
  /** ZIBFSIZE */
  readonly receiveBufferSize: number | undefined;
  /** The ZIBFSIZE given for a new LOCAL socket, which GT.M shows and never applies. */
  readonly ignoredBufferSize: number | undefined;
  /** In milliseconds. */
  readonly moreReadTime: number | undefined;
  /** ZDELAY */
  readonly delay: boolean;
  readonly options: Options;
  /** Those of them that the kernel has not been given yet. */
  readonly deferred: Options;
}

export const DEFAULT_MORE_READ_TIME = 10;

export const DEFAULT_SETTINGS: Settings = {
  delimiters: Delimiters.none,
  trap: false,
  zff: '',
  bufferSize: 1024,
  receiveBufferSize: undefined,
  ignoredBufferSize: undefined,
  moreReadTime: undefined,
  delay: true,
  options: {},
  deferred: {},
};

/** GT.M's names for OPTIONS=, in the order in which $ZSOCKET lists them. */
export const SHORT_OPTIONS = {
  KEEPALIVE: 'SO_KEEPALIVE',
  KEEPIDLE: 'TCP_KEEPIDLE',
  KEEPCNT: 'TCP_KEEPCNT',
  KEEPINTVL: 'TCP_KEEPINTVL',
  SNDBUF: 'SO_SNDBUF',
} as const satisfies Record<string, SocketOptionName>;

export type ShortOption = keyof typeof SHORT_OPTIONS;
/** A short name has a number, and a full one has the text that was given for it. */
export type Options = Readonly<Partial<Record<ShortOption, number> & Record<SocketOptionName, string>>>;

const SHORT_NAMES = Object.keys(SHORT_OPTIONS) as ShortOption[];

export function parseOptions(text: string, command: Command, dialect: Dialect): Options {
  const items = text === '' ? [] : text.replace(/,$/, '').split(',');
  return items.reduce((options: Options, item) => mergeOptions(options, parseOption(item, command, dialect)), {});
}

function parseOption(item: string, command: Command, dialect: Dialect): Options {
  const [, given = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(item)!;
  const name = given.toUpperCase();
  const refusal = (reason: string): MError => new MError('DEVICEOPTION', given, command, reason);
  const isShort = Object.hasOwn(SHORT_OPTIONS, name);
  if (!isShort && !dialect.knowsEveryOption) {
    throw refusal('unrecognized option').withHint(`${dialect.program} has only ${SHORT_NAMES.join(', ')}`);
  }
  if (!isShort && !isOptionName(name)) {
    if (FOREIGN_NAME.test(name)) throw refusal('not available on Linux');
    throw refusal('unrecognized option').withHint(`did you mean ${nearest(name, [...SHORT_NAMES, ...OPTION_NAMES])}?`);
  }
  if (value === undefined) throw refusal('value required');
  if (isOptionName(name)) {
    try {
      encodeOption(name, value);
      return { [name]: value };
    } catch (error) {
      throw error instanceof OptionRefusal ? refusal(error.complaint) : error;
    }
  }
  if (value.includes('=')) throw refusal('only one value allowed');
  const number = parseCInteger(value);
  if (number !== (number | 0)) throw refusal('invalid number');
  return { [name]: number };
}

/** Of an option's two names, the one that was given last stands. */
function mergeOptions(older: Options, newer: Options): Options {
  const merged: Record<string, unknown> = { ...older };
  for (const [short, full] of Object.entries(SHORT_OPTIONS)) {
    if (short in newer) delete merged[full];
    if (full in newer) delete merged[short];
  }
  return { ...merged, ...newer };
}

const fullNamesIn = (options: Options): SocketOptionName[] => Object.keys(options).filter(isOptionName);

/** Reads a number as C's strtol does, which is how GT.M takes "0x10", "010" and "8x". */
function parseCInteger(text: string): number {
  const [, sign, hex, octal, decimal = '0'] = /^\s*([+-]?)(?:0x([\da-f]+)|(0[0-7]*)|(\d+))?/i.exec(text)!;
  const magnitude = hex ? parseInt(hex, 16) : octal ? parseInt(octal, 8) : Number(decimal);
  return sign === '-' ? 0 - magnitude : magnitude;
}

/** A number that the program gave, as $ZSOCKET shows it. */
export const shownNumber = (value: number, dialect: Dialect): number =>
  dialect.wrapsSocketNumbers ? value >>> 0 : value;

export function formatOptions(options: Options, dialect: Dialect): string {
  const { KEEPALIVE, KEEPIDLE = 0 } = options;
  const isOn = (KEEPALIVE ?? 0) > 0;
  const pair = (name: keyof Options): string[] => {
    const value = options[name];
    if (value === undefined || (name === 'KEEPIDLE' && !isOn && !dialect.alwaysListsKeepIdle)) return [];
    return [`${name}=${typeof value === 'number' ? shownNumber(value, dialect) : value}`];
  };
  if (dialect.listsOptionsByName) return [...SHORT_NAMES, ...fullNamesIn(options)].flatMap(pair).join(',');
  const keepAlive = `${isOn ? '' : '!'}KEEPALIVE${KEEPIDLE > 0 ? `=${KEEPIDLE}` : ''}`;
  return [...(KEEPALIVE === undefined ? [] : [keepAlive]), ...pair('SNDBUF')].join(',');
}

/**
 * Which options GT.M gives to the kernel now, when it gets `given` after `deferred`. Keepalive waits for an OPTIONS=
 * that is not empty and for more than KEEPIDLE, and a value of -1 is never set.
 */
export function sortOptions(deferred: Options, given: Options): { due: Options; deferred: Options } {
  const { SNDBUF, ...keepAlive } = { ...deferred, ...given };
  const buffer = SNDBUF === undefined ? {} : { SNDBUF };
  const settings = Object.entries(keepAlive);
  const isDue = Object.keys(given).length > 0 && settings.some(([name]) => name !== 'KEEPIDLE');
  if (!isDue) return { due: buffer, deferred: keepAlive };
  return { due: { ...buffer, ...Object.fromEntries(settings.filter(([, value]) => value !== -1)) }, deferred: {} };
}

/** An option that the kernel refused. */
export class OptionFailure extends Error {
  constructor(
    readonly option: SocketOptionName,
    readonly reason: SystemError,
  ) {
    super(reason.message);
  }

  toMError(): MError {
    return new MError('SETSOCKOPTERR', this.option, this.reason.errno, this.reason.description);
  }
}

function set(fd: number, name: SocketOptionName, value: number | string): void {
  try {
    if (typeof value === 'number') setInteger(fd, name, value);
    else setBytes(fd, name, encodeOption(name, value));
  } catch (error) {
    throw error instanceof SystemError ? new OptionFailure(name, error) : error;
  }
}

/** Tells the kernel of the changes that concern it. LOCAL sockets ignore ZDELAY. */
export function applyToKernel(fd: number, protocol: string, changes: Partial<Settings>): void {
  for (const name of SHORT_NAMES) {
    const value = changes.options?.[name];
    if (value !== undefined) set(fd, SHORT_OPTIONS[name], value);
  }
  for (const name of fullNamesIn(changes.options ?? {})) set(fd, name, changes.options![name]!);
  if (changes.delay !== undefined && protocol !== 'LOCAL')
    set(fd, protocol.startsWith('SCTP') ? 'SCTP_NODELAY' : 'TCP_NODELAY', changes.delay ? 0 : 1);
  if (changes.receiveBufferSize !== undefined) set(fd, 'SO_RCVBUF', changes.receiveBufferSize);
}

export function withChanges(settings: Settings, changes: Partial<Settings>): Settings {
  const { options = {} } = changes;
  const noDelay = options.TCP_NODELAY ?? options.SCTP_NODELAY;
  const delay = noDelay === undefined ? settings.delay : Number(noDelay) === 0;
  return { ...settings, delay, ...changes, options: mergeOptions(settings.options, options) };
}
