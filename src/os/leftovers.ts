// What is left on a connection that is being closed.

import * as C from './constants.js';
import { poll } from './readiness.js';
import { queuedBytes } from './socket-state.js';
import { receiveWith } from './sockets.js';

/** So that a peer which never stops sending holds nothing up. */
const MAX_DISCARDED_BLOCKS = 64;

const queued = (fd: number, request: number): number => queuedBytes(fd, request) ?? 0;

export const hasUnreadBytes = (fd: number): boolean => queued(fd, C.SIOCINQ) > 0;
/** Whether the kernel holds bytes of a TCP connection that it has not sent even once. */
export const hasUnsentBytes = (fd: number): boolean => queued(fd, C.SIOCOUTQNSD) > 0;
export const unacknowledgedBytes = (fd: number): number => queued(fd, C.SIOCOUTQ);

/** Whether the peer has ended its side, and all that it sent has been read. Nothing can then bring about a reset. */
export const isInputOver = (fd: number): boolean => poll(fd, C.POLLRDHUP, -1, 0) === 'ready' && !hasUnreadBytes(fd);

export function discardInput(fd: number): void {
  for (let blocks = 0; blocks < MAX_DISCARDED_BLOCKS && hasUnreadBytes(fd); blocks++) receiveWith(fd, () => {});
}
