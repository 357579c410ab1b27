// struct sockaddr in its three forms, to and from plain values.

import { AF_INET, AF_INET6, AF_UNIX, EINVAL } from './constants.js';
import { native, SystemError } from './ffi.js';

export interface Address {
  readonly family: number;
  /** A numeric IP address, or the path of a LOCAL socket in bytes. */
  readonly host: string;
  readonly port: number;
  /** The name of a LOCAL socket in Linux's abstract namespace, which has no path. */
  readonly abstractName?: string;
}

export const SOCKADDR_STORAGE_SIZE = 128;
export const SUN_PATH_SIZE = 108;
export const SOCKADDR_IN_SIZE = 16;
export const SOCKADDR_IN6_SIZE = 28;
const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;
const WITH_ZONE = /^([\da-f.]*:[\da-f.:]*)(?:%[\da-z.:-]+)?$/i;

const inetPton = native<[family: number, text: string, into: Buffer]>('int inet_pton(int, const char *, void *)');
const inetNtop = native<[family: number, from: Buffer, into: Buffer, size: number], string>(
  'const char *inet_ntop(int, const void *, void *, unsigned int)',
);
const interfaceIndex = native<[name: string]>('unsigned int if_nametoindex(const char *)');

/** The address that a numeric host names, or undefined for a host name. */
export function numericAddress(host: string, port: number): Address | undefined {
  if (IPV4.test(host)) return { family: AF_INET, host, port };
  const ip = WITH_ZONE.exec(host)?.[1];
  const isIpv6 = ip !== undefined && inetPton(AF_INET6, ip, Buffer.allocUnsafe(16)) === 1;
  return isIpv6 ? { family: AF_INET6, host, port } : undefined;
}

export function encodeHost(family: number, host: string): Buffer {
  const bytes = Buffer.alloc(family === AF_INET ? 4 : 16);
  if (inetPton(family, host, bytes) !== 1) throw new SystemError('inet_pton', EINVAL);
  return bytes;
}

export function decodeHost(bytes: Buffer): string {
  const text = Buffer.alloc(46);
  return inetNtop(bytes.length === 4 ? AF_INET : AF_INET6, bytes, text, text.length);
}

export function encodeAddress({ family, host, port }: Address): Buffer {
  const size = family === AF_UNIX ? 2 + SUN_PATH_SIZE : family === AF_INET ? SOCKADDR_IN_SIZE : SOCKADDR_IN6_SIZE;
  const struct = Buffer.alloc(size);
  struct.writeUInt16LE(family, 0);
  if (family === AF_UNIX) {
    struct.write(host, 2, 'latin1');
    return struct;
  }
  const [ip = '', zone] = host.split('%');
  struct.writeUInt16BE(port, 2);
  encodeHost(family, ip).copy(struct, family === AF_INET ? 4 : 8);
  if (zone) struct.writeUInt32LE(/^\d{1,9}$/.test(zone) ? Number(zone) : interfaceIndex(zone), 24);
  return struct;
}

export function decodeAddress(struct: Buffer): Address {
  const family = struct.readUInt16LE(0);
  if (family === AF_INET || family === AF_INET6) {
    const host = family === AF_INET ? struct.subarray(4, 8) : struct.subarray(8, 24);
    return { family, host: decodeHost(host), port: struct.readUInt16BE(2) };
  }
  const [path = '', next] = family === AF_UNIX ? struct.toString('latin1', 2).split('\0', 2) : [];
  return { family, host: path, port: 0, ...(path === '' && next && { abstractName: next }) };
}
