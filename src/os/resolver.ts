// Host names to addresses, blocking or on Node's resolver. Both ask getaddrinfo.

import { createRequire } from 'node:module';
import type * as Dns from 'node:dns/promises';
import { decodeAddress, type Address } from './address.js';
import { AF_INET, AF_INET6, SOCK_STREAM } from './constants.js';
import { bytesAt, native, type Pointer } from './ffi.js';

const ADDRINFO = { size: 48, socketType: 8, addressLength: 16, address: 24, next: 40 };
const EAI_NONAME = -2;
const EAI_AGAIN = -3;

const getaddrinfo = native<[host: string, service: null, hints: Buffer, list: Buffer]>(
  'int getaddrinfo(const char *, const char *, const void *, void *)',
);
const freeaddrinfo = native<[list: Pointer], void>('void freeaddrinfo(void *)');
const gaiStrerror = native<[code: number], string>('const char *gai_strerror(int)');

/** The addresses of a name, or the resolver's reason for having none. */
export type Resolution = { readonly addresses: readonly Address[] } | { readonly failure: string };

const isPlausibleName = (host: string): boolean => /^[!-~]+$/.test(host);

export function resolveBlocking(host: string, port: number): Resolution {
  if (!isPlausibleName(host)) return { failure: gaiStrerror(EAI_NONAME) };
  const hints = Buffer.alloc(ADDRINFO.size);
  hints.writeInt32LE(SOCK_STREAM, ADDRINFO.socketType);
  const result = Buffer.alloc(8);
  const code = getaddrinfo(host, null, hints, result);
  if (code !== 0) return { failure: gaiStrerror(code) };

  const list = result.readBigUInt64LE();
  const addresses: Address[] = [];
  for (let node = list; node !== 0n;) {
    const info = bytesAt(node, ADDRINFO.size);
    const struct = bytesAt(info.readBigUInt64LE(ADDRINFO.address), info.readUInt32LE(ADDRINFO.addressLength));
    addresses.push({ ...decodeAddress(struct), port });
    node = info.readBigUInt64LE(ADDRINFO.next);
  }
  freeaddrinfo(list);
  return { addresses };
}

export async function resolveOnLoop(host: string, port: number): Promise<Resolution> {
  if (!isPlausibleName(host)) return { failure: gaiStrerror(EAI_NONAME) };
  const dns = createRequire(import.meta.url)('node:dns/promises') as typeof Dns;
  try {
    const found = await dns.lookup(host, { all: true });
    return {
      addresses: found.map(({ address, family }) => ({
        family: family === 4 ? AF_INET : AF_INET6,
        host: address,
        port,
      })),
    };
  } catch (error) {
    return { failure: gaiStrerror((error as NodeJS.ErrnoException).code === 'EAI_AGAIN' ? EAI_AGAIN : EAI_NONAME) };
  }
}
