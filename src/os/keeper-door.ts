// How a connection gets to the keeper: as one message, on a connection of its own to the keeper's listener.
//
// So the sender holds no descriptor in between, and never waits: a descriptor on its way holds its connection open, even
// while the keeper is still starting. The listener's name is abstract, and anyone could call it or take it over. But it
// is the sender that makes the listener, and so each side can ask the kernel whether the other is that process.

import type { Address } from './address.js';
import * as C from './constants.js';
import { closeDescriptor } from './descriptors.js';
import { SystemError } from './ffi.js';
import { getInteger } from './options.js';
import { poll } from './readiness.js';
import { receiveDescriptors, sendDescriptors } from './rights.js';
import { accept, bind, createSocket, listen, startConnect } from './sockets.js';

/** As `ps` shows it. */
export const KEEPER_NAME = 'zsocket-keeper';

/** More than the few TLS records that a stream holds back. */
const LONGEST_MESSAGE = 262_144;
const BACKLOG = 4096;
/** Milliseconds, for a sender that has connected to send. */
const PATIENCE = 1000;

export interface Closing {
  readonly fd: number;
  /** The bytes that did not fit in the send buffer. */
  readonly rest: string;
  readonly mayBeShared: boolean;
}

function withDescriptor<Result>(fd: number, use: (fd: number) => Result): Result {
  try {
    return use(fd);
  } finally {
    closeDescriptor(fd);
  }
}

const newSocket = (): number => createSocket(C.AF_UNIX, 0, C.SOCK_SEQPACKET);
const peerOf = (fd: number): number => getInteger(fd, 'SO_PEERCRED');

/** Lends `start` a new listener, and returns its address. */
export function openDoor(start: (listener: number) => void): Address {
  const door = { family: C.AF_UNIX, host: `\0${KEEPER_NAME}-${process.pid}-${Math.random()}`, port: 0 };
  withDescriptor(newSocket(), (listener) => {
    bind(listener, door);
    listen(listener, BACKLOG);
    start(listener);
  });
  return door;
}

/** Throws if the keeper has retired, or is too far behind. */
export function sendClosing(door: Address, { fd, rest, mayBeShared }: Closing): void {
  withDescriptor(newSocket(), (call) => {
    const errno = startConnect(call, door) || (peerOf(call) === process.pid ? 0 : C.ECONNREFUSED);
    if (errno !== 0) throw new SystemError('connect', errno);
    if (!sendDescriptors(call, (mayBeShared ? 'S' : '-') + rest, [fd])) throw new SystemError('sendmsg', C.EAGAIN);
  });
}

/** Undefined if nobody calls, and null if the call brought nothing. */
export function receiveClosing(listener: number): Closing | null | undefined {
  const call = accept(listener)?.fd;
  if (call === undefined) return undefined;
  return withDescriptor(call, () => {
    if (peerOf(call) !== peerOf(listener)) return null;
    poll(call, C.POLLIN, -1, PATIENCE);
    const { bytes = '', descriptors: [fd] = [] } = receiveDescriptors(call, LONGEST_MESSAGE) ?? {};
    return fd === undefined ? null : { fd, rest: bytes.slice(1), mayBeShared: bytes[0] === 'S' };
  });
}
