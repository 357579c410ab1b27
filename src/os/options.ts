// getsockopt and setsockopt, by the names in the option table.

import { native, SystemError } from './ffi.js';
import { SOCKET_OPTIONS, type SocketOptionName } from './option-table.js';

const getsockopt = native<[fd: number, level: number, name: number, value: ArrayBufferView, size: Int32Array]>(
  'int getsockopt(int, int, int, void *, void *)',
);
const setsockopt = native<[fd: number, level: number, name: number, value: ArrayBufferView, size: number]>(
  'int setsockopt(int, int, int, const void *, unsigned int)',
);

const integer = new Int32Array(new ArrayBuffer(4));
const size = new Int32Array(new ArrayBuffer(4));

/** The C int that an option holds, or starts with. */
export function getInteger(fd: number, name: SocketOptionName): number {
  const { level, number } = SOCKET_OPTIONS[name];
  size[0] = 4;
  if (getsockopt(fd, level, number, integer, size) < 0) throw new SystemError(`getsockopt ${name}`);
  return integer[0]!;
}

export function setInteger(fd: number, name: SocketOptionName, value: number): void {
  const { level, number } = SOCKET_OPTIONS[name];
  integer[0] = value;
  if (setsockopt(fd, level, number, integer, 4) < 0) throw new SystemError(`setsockopt ${name}`);
}
