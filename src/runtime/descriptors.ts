// The descriptor behind one of Node's socket objects, or behind a socket in transit.

import type { Socket as DatagramSocket } from 'node:dgram';
import type { Server, Socket } from 'node:net';
import { isBytes } from '../common/text.js';
import { checkString, wrongType } from './arguments.js';
import type { SocketInTransit } from './types.js';

/** A descriptor, or a `net.Socket`, `tls.TLSSocket`, `net.Server` or `dgram.Socket`. */
export type SocketTarget = number | Socket | Server | DatagramSocket;

interface Handle {
  readonly fd?: number;
}

export function descriptorOf(target: SocketTarget, purpose = 'this'): number {
  if (typeof target === 'number' && target >= 0 && target === (target | 0)) return target;
  if (typeof target !== 'object' || (target as unknown) === null || typeof target.address !== 'function') {
    throw wrongType('The target', 'a descriptor or a Node socket or server', target);
  }
  const fd = handleOf(target)?.fd ?? -1;
  if (fd >= 0) return fd;
  const message = `The socket has no descriptor for ${purpose}: it is closed, or not yet connected or bound`;
  throw Object.assign(new Error(message), { code: 'EBADF' });
}

export function isInTransit(target: unknown): target is SocketInTransit {
  return typeof target === 'object' && target !== null && 'fd' in target && !('address' in target);
}

export function checkInTransit({ fd, unread = '', path }: SocketInTransit): SocketInTransit {
  if (!isBytes(checkString('unread', unread))) throw wrongType('unread', 'bytes, as handOver gives them', unread);
  return { fd: descriptorOf(fd), unread, path: path === undefined ? undefined : checkString('path', path) };
}

/** Node has no public way to the descriptor. A dgram.Socket keeps its handle under a symbol. */
function handleOf(target: object): Handle | null | undefined {
  const fields = target as Record<string | symbol, { handle?: Handle } & Handle>;
  const state = Object.getOwnPropertySymbols(target).find(({ description }) => description === 'state symbol');
  return state ? fields[state]?.handle : fields._handle;
}
