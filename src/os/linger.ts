// Closing a TCP connection without losing what was sent on it.
//
// The kernel goes on sending after close(), but if the peer sends a single byte meanwhile, or has sent one that was
// not read, it answers with a reset and drops the rest. TLS 1.3 servers do that unasked, with their session tickets.
// So the socket is first made deaf: a filter cuts each packet down to its header, which still acknowledges our data.
// That needs no waiting, and holds after the process has ended.
//
// Only if the last bytes do not fit in the send buffer, or the kernel refuses the filter, does a copy of the descriptor
// stay behind. It is served from the event loop, from blocking waits, and for a little while as the process ends.

import * as C from './constants.js';
import { closeDescriptor, duplicate } from './descriptors.js';
import { asSystemError, koffi, native, pinnedBuffer } from './ffi.js';
import { getInteger, setInteger } from './options.js';
import { poll } from './readiness.js';
import { queuedBytes } from './socket-state.js';
import { receiveWith, send } from './sockets.js';

/** Milliseconds: between two tries, before giving up, and before giving up when the process ends. */
export const LINGER_PAUSE = 10;
const PATIENCE = 60_000;
const PATIENCE_AT_EXIT = 3000;
/** A peer that never stops sending must not hold up a CLOSE. This many blocks are more than any receive buffer. */
const MAX_DISCARDED_BLOCKS = 1024;
const BPF_RETURN = 0x06;

const shutdown = native<[fd: number, how: number]>('int shutdown(int, int)');
const setsockopt = native<[fd: number, level: number, name: number, value: Buffer, size: number]>(
  'int setsockopt(int, int, int, void *, unsigned int)',
);

interface Closing {
  fd: number;
  rest: string;
  readonly isDeaf: boolean;
  readonly deadline: number;
}

const lingering = new Set<Closing>();
let timer: NodeJS.Timeout | undefined;

const queued = (fd: number, request: number): number => queuedBytes(fd, request) ?? 0;

/** Whether the kernel holds bytes that the peer has had no room for. */
export const hasUnsentBytes = (fd: number): boolean => queued(fd, C.SIOCOUTQNSD) > 0;

/** Call just before closing `fd`. `last` are bytes that have yet to be sent. It never waits. */
export function linger(fd: number, last = ''): void {
  try {
    if (getInteger(fd, 'SO_LINGER') !== 0) return void send(fd, last); // The program has chosen how to close.
    limitPatience(fd);
    const closing = { fd, rest: last, isDeaf: deafen(fd), deadline: performance.now() + PATIENCE };
    if (isDone(closing)) return;
    if (closing.rest !== '') setInteger(fd, 'SO_SNDBUF', getInteger(fd, 'SO_SNDBUF') + 2 * last.length + 65_536);
    if (isDone(closing)) return;
    closing.fd = duplicate(fd);
    if (lingering.add(closing).size > 1) return;
    timer = setInterval(serveLingering, LINGER_PAUSE).unref();
    process.on('exit', finishLingering);
  } catch (error) {
    asSystemError(error); // The connection is gone, or there is no descriptor to keep it with.
  }
}

export const isLingering = (): boolean => lingering.size > 0;

export function serveLingering(): void {
  for (const closing of lingering) {
    if (!isDone(closing) && performance.now() < closing.deadline) continue;
    closeDescriptor(closing.fd);
    lingering.delete(closing);
  }
  if (isLingering()) return;
  clearInterval(timer);
  process.off('exit', finishLingering);
}

/** A peer that writes before it reads would wait for a deaf socket, and that for the peer. */
function limitPatience(fd: number): void {
  try {
    if (getInteger(fd, 'TCP_USER_TIMEOUT') === 0) setInteger(fd, 'TCP_USER_TIMEOUT', PATIENCE);
  } catch (error) {
    asSystemError(error); // It is not TCP.
  }
}

function finishLingering(): void {
  for (const end = performance.now() + PATIENCE_AT_EXIT; isLingering() && performance.now() < end; serveLingering()) {
    poll(-1, 0, -1, LINGER_PAUSE);
  }
}

function isDone(closing: Closing): boolean {
  const { fd } = closing;
  try {
    discardInput(fd);
    closing.rest = closing.rest.slice(send(fd, closing.rest));
  } catch (error) {
    asSystemError(error);
    return true;
  }
  if (closing.rest !== '') return false;
  if (closing.isDeaf) return true;
  shutdown(fd, C.SHUT_WR);
  return queued(fd, C.SIOCOUTQ) <= 1; // The end of the stream counts as a byte.
}

function discardInput(fd: number): void {
  let hasEnded = false;
  for (let blocks = 0; blocks < MAX_DISCARDED_BLOCKS && !hasEnded; blocks++) {
    if (!receiveWith(fd, (_, count) => (hasEnded = count === 0))) return;
  }
}

/** The filter is the one instruction "keep 1 byte", which TCP rounds up to its header. */
function deafen(fd: number): boolean {
  const program = pinnedBuffer(24); // struct sock_fprog, and then its struct sock_filter
  program.writeUInt16LE(1, 0);
  program.writeBigUInt64LE(koffi().address(program) + 16n, 8);
  program.writeUInt16LE(BPF_RETURN, 16);
  program.writeUInt32LE(1, 20);
  return setsockopt(fd, C.SOL_SOCKET, C.SO_ATTACH_FILTER, program, 16) === 0;
}
