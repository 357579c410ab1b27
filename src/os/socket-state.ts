// What the kernel can tell of a socket beyond its named options. Asking changes nothing.

import { decodeAddress, SOCKADDR_IN6_SIZE, SOCKADDR_IN_SIZE, type Address } from './address.js';
import * as C from './constants.js';
import { native } from './ffi.js';

const ioctl = native<[fd: number, request: number, result: Int32Array]>('int ioctl(int, unsigned long, void *)');
const getsockopt = native<[fd: number, level: number, name: number, value: Buffer, size: Int32Array]>(
  'int getsockopt(int, int, int, void *, void *)',
);

/** Where struct tcp_info has tcpi_sacked, which for a listener is its backlog. */
export const BACKLOG_OFFSET = 28;
/** Where it has tcpi_data_segs_out. */
export const DATA_SEGMENTS_OFFSET = 156;

function optionBytes(fd: number, level: number, name: number, size: number): Buffer | undefined {
  const bytes = Buffer.alloc(size);
  return getsockopt(fd, level, name, bytes, Int32Array.of(size)) < 0 ? undefined : bytes;
}

/** The bytes in the queue that `request` names, or undefined if this kind of socket does not count them. */
export function queuedBytes(fd: number, request: number): number | undefined {
  const count = new Int32Array(1);
  return ioctl(fd, request, count) < 0 ? undefined : count[0];
}

const tcpInfoAt = (fd: number, offset: number): number | undefined =>
  optionBytes(fd, C.IPPROTO_TCP, C.TCP_INFO, offset + 4)?.readUInt32LE(offset);

/** How many connections may wait at a TCP listener. */
export const backlogOf = (fd: number): number | undefined => tcpInfoAt(fd, BACKLOG_OFFSET);

/** Whether any owner of a TCP connection has sent data on it. */
export const hasSentData = (fd: number): boolean => Boolean(tcpInfoAt(fd, DATA_SEGMENTS_OFFSET));

/** The peer of an IP socket. Unlike getpeername(), this knows it before the connection is made and after a reset. */
export function intendedPeer(fd: number, family: number): Address | undefined {
  const struct = optionBytes(
    fd,
    C.SOL_SOCKET,
    C.SO_PEERNAME,
    family === C.AF_INET ? SOCKADDR_IN_SIZE : SOCKADDR_IN6_SIZE,
  );
  return struct && decodeAddress(struct);
}
