// The types of socket options: how each lies in memory, and how it is written as text.

import {
  decodeAddress,
  decodeHost,
  encodeAddress,
  encodeHost,
  numericAddress,
  SOCKADDR_STORAGE_SIZE,
} from './address.js';
import { AF_INET, AF_INET6 } from './constants.js';

export interface OptionType<Value, Input = Value> {
  /** What it is, for people. */
  readonly label: string;
  /** The most bytes that it takes. */
  readonly size: number;
  decode(bytes: Buffer): Value;
  /** Throws a RangeError for anything that does not fit. */
  encode(value: Input): Buffer;
  format(value: Value): string;
  /** What it makes of bad text is refused by `encode`. */
  parse(text: string): Input;
  /** The C struct and the offsets of its members, which a check compares with the system's headers. */
  readonly layout?: { readonly name: string; readonly members: readonly (readonly [string, number, number])[] };
}

function refuse(expected: string): never {
  throw new RangeError(`must be ${expected}`);
}

const parseNumber = (text: string): number => (/^[-+]?(?:\d*\.?\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN);

export function integer(least: number, most: number, size = 4): OptionType<number> {
  const label = `integer, ${least} to ${most}`;
  return {
    label: most >= 0x7fffffff ? 'integer' : label,
    size,
    decode: (bytes) => (most > 0x7fffffff || size < 4 ? bytes.readUIntLE(0, size) : bytes.readInt32LE()),
    encode(value) {
      if (!Number.isInteger(value) || value < least || value > most) refuse(`an ${label.replace(',', ' from')}`);
      return Buffer.from(Uint32Array.of(value).buffer, 0, size);
    },
    format: String,
    parse: parseNumber,
  };
}

export const count = integer(0, 0x7fffffff);
export const [u8, u16, u32] = [integer(0, 0xff, 1), integer(0, 0xffff, 2), integer(0, 0xffffffff)];

export const flag: OptionType<boolean, boolean | number> = {
  label: 'boolean',
  size: 4,
  decode: (bytes) => bytes.some((byte) => byte !== 0),
  encode(value) {
    if (typeof value !== 'boolean' && value !== (value | 0)) refuse('true or false, or 1 or 0');
    return count.encode(value ? 1 : 0);
  },
  format: (value) => (value ? '1' : '0'),
  parse: parseNumber,
};

/** A number that has names. Its number will do as input. */
export function named<Name extends string>(
  numbers: Readonly<Record<Name, number>>,
  base = count,
): OptionType<Name | 'UNKNOWN', Name | number> {
  const rows = Object.entries(numbers) as [Name, number][];
  const label = Object.keys(numbers).join(', ');
  return {
    label,
    size: base.size,
    decode: (bytes) => rows.find(([, number]) => number === base.decode(bytes))?.[0] ?? 'UNKNOWN',
    encode: (value) => base.encode(rows.find((row) => row.includes(value))?.[1] ?? refuse(`one of ${label}`)),
    format: String,
    parse: (text) => (/^\d+$/.test(text) ? Number(text) : (text.toUpperCase() as Name)),
  };
}

/** struct timeval */
export const seconds: OptionType<number> = {
  label: 'seconds',
  size: 16,
  decode: (bytes) => Number(bytes.readBigInt64LE(0)) + Number(bytes.readBigInt64LE(8)) / 1e6,
  encode(value) {
    if (typeof value !== 'number' || !(value >= 0 && value <= 0x7fffffff)) refuse('seconds from 0 to 2147483647');
    // Zero means no timeout at all, so a tiny one must not round to it.
    const microseconds = BigInt(Math.max(Math.round(value * 1e6), value > 0 ? 1 : 0));
    return Buffer.from(BigInt64Array.of(microseconds / 1_000_000n, microseconds % 1_000_000n).buffer);
  },
  format: (value) => String(value).replace(/^0\./, '.'),
  parse: parseNumber,
  layout: { name: 'timeval', members: [['tv_usec', 8, 8]] },
};

export const shortName: OptionType<string> = {
  label: 'name',
  size: 16,
  decode: (bytes) => bytes.toString('latin1').split('\0', 1)[0]!,
  encode: (value) =>
    typeof value === 'string' && /^[\w-]{1,15}$/.test(value)
      ? Buffer.from(value)
      : refuse('a name of up to 15 characters'),
  format: String,
  parse: String,
};

export const headerBytes: OptionType<Uint8Array, Uint8Array | undefined> = {
  label: 'bytes, as hexadecimal',
  size: 40,
  decode: (bytes) => Buffer.from(bytes),
  encode: (value) =>
    value instanceof Uint8Array && value.length <= 40 ? Buffer.from(value) : refuse('up to 40 bytes'),
  format: (value) => Buffer.from(value).toString('hex'),
  parse: (text) => (/^(?:[\da-f]{2})*$/i.test(text) ? Buffer.from(text, 'hex') : undefined),
};

function host(family: number, label: string, size: number): OptionType<string> {
  const fits = (value: unknown): boolean =>
    typeof value === 'string' && !value.includes('%') && numericAddress(value, 0)?.family === family;
  const encode = (value: string): Buffer => (fits(value) ? encodeHost(family, value) : refuse(`an ${label}`));
  return { label, size, decode: decodeHost, encode, format: String, parse: String };
}

export const ipv4 = host(AF_INET, 'IPv4 address', 4);
export const ipv6 = host(AF_INET6, 'IPv6 address', 16);

/** struct sockaddr_storage, as "127.0.0.1:80" or "[::1]:80", or "" for none. */
export const endpoint: OptionType<string> = {
  label: 'address:port',
  size: SOCKADDR_STORAGE_SIZE,
  decode(bytes) {
    const { family, host, port } = decodeAddress(bytes);
    return host && `${family === AF_INET6 ? `[${host}]` : host}:${port}`;
  },
  encode(value) {
    const [, bracketed, plain = '', port = 0] =
      /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(typeof value === 'string' ? value : '') ?? [];
    const address = Number(port) <= 0xffff ? numericAddress(bracketed ?? plain, Number(port)) : undefined;
    if (!address && value !== '') refuse('an address and port, such as 127.0.0.1:80 or [::1]:80');
    return Buffer.concat(address ? [encodeAddress(address)] : [], SOCKADDR_STORAGE_SIZE);
  },
  format: String,
  parse: String,
};

/** struct sctp_assoc_ids: a count, and that many ids. */
export const idList: OptionType<number[]> = {
  label: 'list of integers',
  size: 4 + 4 * 65_536,
  decode: (bytes) => Array.from({ length: bytes.readUInt32LE() }, (_, index) => bytes.readInt32LE(4 + 4 * index)),
  encode: () => refuse('left to the kernel'),
  format: (ids) => ids.join(' '),
  parse: (text) => text.split(' ').map(parseNumber),
};

/** The index of an interface, in network byte order. */
export const swappedIndex: OptionType<number> = {
  ...count,
  decode: (bytes) => bytes.readInt32BE(),
  encode: (value) => count.encode(value).swap32(),
};

type Members = Readonly<Record<string, readonly [cName: string, offset: number, type: OptionType<unknown, unknown>]>>;
type ValuesOf<Of extends Members> = { readonly [Name in keyof Of]: ReturnType<Of[Name][2]['decode']> };
type InputsOf<Of extends Members> = { readonly [Name in keyof Of]?: Parameters<Of[Name][2]['encode']>[0] };

/**
 * As text, a short struct is its values with blanks between, and a long one is name=value pairs; input may be either.
 * The first `required` members must be given, and the others are zero if they are not.
 */
export function struct<Of extends Members>(
  name: string,
  size: number,
  required: number,
  members: Of,
): OptionType<ValuesOf<Of>, InputsOf<Of>> {
  const rows = Object.entries(members).map(([key, [cName, offset, type]]) => ({ key, cName, offset, type }));
  const label = `{ ${rows.map(({ key }) => key).join(', ')} }`;
  return {
    label,
    size,
    decode(bytes) {
      const whole = Buffer.concat([bytes], size); // An older kernel knows fewer members.
      return Object.fromEntries(
        rows.map(({ key, offset, type }) => [key, type.decode(whole.subarray(offset, offset + type.size))]),
      ) as ValuesOf<Of>;
    },
    encode(value) {
      if (typeof value !== 'object' || value === null || Object.keys(value).some((key) => !Object.hasOwn(members, key)))
        refuse(label);
      const bytes = Buffer.alloc(size);
      for (const [index, { key, offset, type }] of rows.entries()) {
        try {
          if (value[key] !== undefined || index < required) type.encode(value[key]).copy(bytes, offset);
        } catch (error) {
          throw new RangeError(`member ${key} ${(error as Error).message}`, { cause: error });
        }
      }
      return bytes;
    },
    format: (value) =>
      rows.map(({ key, type }) => (rows.length > 4 ? `${key}=` : '') + type.format(value[key])).join(' '),
    parse(text) {
      const pairs = (text.match(/\S+/g) ?? []).map((word, index) => {
        const [, key = rows[index]?.key ?? word, value = ''] = /^(?:(\w+)=)?(.*)$/.exec(word)!;
        return [key, rows.find((row) => row.key === key)?.type.parse(value)];
      });
      return Object.fromEntries(pairs) as InputsOf<Of>;
    },
    layout: { name, members: rows.map(({ cName, offset, type }) => [cName, offset, type.size]) },
  };
}
