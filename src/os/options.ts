// getsockopt and setsockopt, by the names in the option table.

import { nearest } from '../common/text.js';
import { AF_INET6, IPPROTO_IPV6 } from './constants.js';
import { direct, lazyAddress, native, SystemError } from './ffi.js';
import {
  FOREIGN_NAME,
  isOptionName,
  OPTION_NAMES,
  SOCKET_OPTIONS,
  type OptionRow,
  type SocketOptionName,
} from './option-table.js';

type Option = [fd: number, level: number, name: number];

const libc = direct({
  get: native<[...Option, value: Buffer, size: Int32Array]>('int getsockopt(int, int, int, void *, void *)'),
  getInteger: native<[...Option, value: number, size: number]>('int getsockopt(int, int, int, uintptr_t, uintptr_t)'),
  set: native<[...Option, value: ArrayBufferView, size: number]>('int setsockopt(int, int, int, void *, unsigned int)'),
});

const integer = new Int32Array(new ArrayBuffer(4));
const size = new Int32Array(new ArrayBuffer(4));
const integerAddress = lazyAddress(integer);
const sizeAddress = lazyAddress(size);

/** A name or a value that never reaches the kernel. */
export class OptionRefusal extends RangeError {
  constructor(
    readonly code: 'ENOPROTOOPT' | 'EINVAL',
    readonly option: string,
    /** What follows the name in the message. */
    readonly complaint: string,
  ) {
    super(`${option} ${complaint}`);
  }
}

export function optionNamed(name: string): SocketOptionName {
  if (isOptionName(name)) return name;
  if (FOREIGN_NAME.test(name)) throw new OptionRefusal('ENOPROTOOPT', name, 'is not available on Linux');
  throw new OptionRefusal(
    'ENOPROTOOPT',
    name,
    `is an unknown socket option; did you mean ${nearest(name, OPTION_NAMES)}?`,
  );
}

function rowFor(name: SocketOptionName, wanted: 'get' | 'set'): OptionRow {
  const row: OptionRow = SOCKET_OPTIONS[name];
  if (!row[3].includes(wanted))
    throw new OptionRefusal('ENOPROTOOPT', name, `can only be ${wanted === 'get' ? 'set' : 'read'}`);
  return row;
}

function encode(name: SocketOptionName, [, , type]: OptionRow, value: unknown): Buffer {
  try {
    return type.encode(typeof value === 'string' ? type.parse(value) : value);
  } catch (error) {
    throw error instanceof RangeError ? new OptionRefusal('EINVAL', name, error.message) : error;
  }
}

/** Checks a value or its text, and gives the bytes for `setBytes`. */
export const encodeOption = (name: SocketOptionName, value: unknown): Buffer =>
  encode(name, rowFor(name, 'set'), value);

export function setBytes(fd: number, name: SocketOptionName, bytes: ArrayBufferView): void {
  const [usual, number] = SOCKET_OPTIONS[name];
  const isIpv6Group = name.startsWith('MCAST_') && (bytes as Buffer).readUInt16LE(8) === AF_INET6;
  if (libc.set(fd, isIpv6Group ? IPPROTO_IPV6 : usual, number, bytes, bytes.byteLength) < 0)
    throw new SystemError(`setsockopt ${name}`);
}

/** Which of SCTP's associations and paths is meant. */
export interface SctpQuery {
  /** As for sctp_opt_info(). A one-to-one socket has only one, and ignores it. */
  readonly association?: number;
  /** One of the peer's addresses, such as "127.0.0.1:80". */
  readonly address?: string;
}

export function getOption(fd: number, name: SocketOptionName, query: SctpQuery = {}): unknown {
  const row = rowFor(name, 'get');
  const [level, number, type] = row;
  const takesQuery = name.startsWith('SCTP_') && type.layout !== undefined;
  const bytes = takesQuery ? encode(name, row, completed(fd, name, query)) : Buffer.alloc(type.size);
  size[0] = bytes.length;
  if (libc.get(fd, level, number, bytes, size) < 0) throw new SystemError(`getsockopt ${name}`);
  return type.decode(bytes.subarray(0, size[0]));
}

/** Fills in the address of a query: none when asking for the primary path, and the primary one for a path's state. */
function completed(fd: number, name: SocketOptionName, query: SctpQuery): SctpQuery {
  if (name === 'SCTP_PRIMARY_ADDR') return { ...query, address: '' };
  if (name !== 'SCTP_GET_PEER_ADDR_INFO' || query.address !== undefined) return query;
  return { ...query, address: (getOption(fd, 'SCTP_PRIMARY_ADDR', query) as SctpQuery).address };
}

export function formatOption(name: SocketOptionName, value: unknown): string {
  const [, , type]: OptionRow = SOCKET_OPTIONS[name];
  return type.format(value);
}

/** Reads the C int that an option holds, or starts with. */
export function integerReader(name: SocketOptionName): (fd: number) => number {
  const [level, number] = SOCKET_OPTIONS[name];
  return (fd) => {
    size[0] = 4;
    if (libc.getInteger(fd, level, number, integerAddress(), sizeAddress()) < 0)
      throw new SystemError(`getsockopt ${name}`);
    return integer[0]!;
  };
}

export const getInteger = (fd: number, name: SocketOptionName): number => integerReader(name)(fd);

/** Leaves it to the kernel to refuse the value, as GT.M does. */
export function setInteger(fd: number, name: SocketOptionName, value: number): void {
  integer[0] = value;
  setBytes(fd, name, integer);
}
