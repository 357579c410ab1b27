// WRITE on a socket, and WRITE /BLOCK. A blocking socket sends all the arguments in one system call;
// a non-blocking one sends each by itself, because /BLOCK counts them.

import { MError } from '../errors.js';
import { EAGAIN, POLLOUT } from '../os/constants.js';
import { SystemError } from '../os/ffi.js';
import { encodeUtf8, MAX_STRING_LENGTH } from '../common/text.js';
import { isCharacterCode } from '../common/utf8.js';
import { BYTE_ORDER_MARK, M, UTF16, UTF16BE } from './charsets.js';
import type { Format } from './device.js';
import { ZA_ERROR, type SocketDevice } from './socket-device.js';
import type { NonBlockingWrites, Socket } from './socket.js';
import { deadlineAfter, hasPassed, type Outcome, type Steps } from './steps.js';
import { reasonOf } from './tls-stream.js';

type Item = string | Format;

/** Seconds that each retry of a non-blocking WRITE stands for. */
const RETRY_PAUSE = 0.1;
const ALREADY_BLOCKED = 'Non blocking WRITE blocked - no further WRITEs allowed';

export function write(device: SocketDevice, items: readonly Item[]): Outcome<void> {
  const socket = device.currentSocket();
  if (socket.lastUse === 'pass') throw new MError('SOCKPASSDATAMIX');
  socket.lastUse = 'write';
  device.sockets.events.served(socket, POLLOUT);
  if (socket.nonBlocking) return writeEach(device, socket, socket.nonBlocking, items);

  const { x, y } = device.status;
  let text = '';
  try {
    for (const item of items) text += layOut(device, socket, item);
  } catch (error) {
    return sendThenThrow(device, socket, text, error);
  }
  if (text === '' && !items.includes('')) return;
  try {
    const rest = offer(device, socket, text);
    if (socket.isBehind(rest)) return finishSending(device, socket, rest, items, x, y);
  } catch (error) {
    recordFailure(device, socket, reasonOf(error), items, x, y);
  }
}

/** Moves $X and $Y over one argument, and returns the text that it stands for. */
function layOut({ page, status, ochset }: SocketDevice, { settings }: Socket, item: Item): string {
  const charset = ochset.current;
  const lineBreak = settings.delimiters.list[0] ?? '';
  if (typeof item === 'string') return page.layOut(item, charset, lineBreak);
  switch (item.control) {
    case '!':
      page.newLine();
      return lineBreak;
    case '#': {
      const text = page.layOut(settings.zff, charset, lineBreak);
      page.newPage();
      return text;
    }
    case '?': {
      if (item.column <= status.x) return '';
      const column = Math.min(item.column, status.x + MAX_STRING_LENGTH);
      const text = page.layOut(' '.repeat(column - status.x), M, lineBreak);
      page.endTab(column);
      return text;
    }
    case '*':
      return page.layOut(
        charset === M ? String.fromCharCode(item.code & 0xff) : character(item.code),
        charset,
        lineBreak,
      );
  }
}

function character(code: number): string {
  if (!isCharacterCode(code)) throw new MError('INVDLRCVAL', code < 0 ? code >>> 0 : code);
  return encodeUtf8(String.fromCodePoint(code));
}

/** Sends what the socket takes at once, and returns the wire bytes that are left. */
function offer({ status, ochset }: SocketDevice, socket: Socket, text: string): string {
  status.device = '0';
  let marked = text;
  if (ochset.current === UTF16) {
    ochset.choose(UTF16BE);
    if (socket.outputIsFresh) marked = BYTE_ORDER_MARK + text;
  }
  if (marked === '') return '';
  socket.outputIsFresh = false;
  const rest = socket.offer(ochset.current.encode(marked));
  status.za = 0;
  return rest;
}

/** Returns the bytes that were left at the deadline. */
export function* sendAll(socket: Socket, bytes: string, deadline = Infinity): Steps<string> {
  let rest = bytes;
  while (socket.isBehind(rest) && !hasPassed(deadline) && (yield socket.moreRoom(deadline))) rest = socket.offer(rest);
  return rest;
}

function* finishSending(
  device: SocketDevice,
  socket: Socket,
  rest: string,
  items: readonly Item[],
  x: number,
  y: number,
): Steps<void> {
  try {
    yield* sendAll(socket, rest);
  } catch (error) {
    recordFailure(device, socket, reasonOf(error), items, x, y);
  }
}

/** The arguments before a bad one are still written. */
function* sendThenThrow(device: SocketDevice, socket: Socket, text: string, error: unknown): Steps<void> {
  const { x, y } = device.status;
  try {
    yield* sendAll(socket, offer(device, socket, text));
  } catch (failure) {
    recordFailure(device, socket, reasonOf(failure), [], x, y);
  }
  throw error;
}

/** Text that was not sent does not move $X and $Y from where they were, but "!", "#" and "?" do. */
function recordFailure(
  device: SocketDevice,
  socket: Socket,
  reason: string,
  items: readonly Item[],
  x: number,
  y: number,
): void {
  if (socket.origin === 'PRINCIPAL' && !socket.nonBlocking && socket.hasFailedToSend)
    throw new MError('NOPRINCIO', 'WRITE to', 0, 'a socket', reason);
  socket.hasFailedToSend = true;
  Object.assign(device.status, { x, y, za: ZA_ERROR });
  const error = socket.tls ? new MError('TLSIOERROR', 'send') : new MError('SOCKWRITE');
  device.fail(socket.settings.trap, reason, error.because(reason));
  for (const item of items) if (typeof item !== 'string' && item.control !== '*') layOut(device, socket, item);
}

function* writeEach(
  device: SocketDevice,
  socket: Socket,
  writes: NonBlockingWrites,
  items: readonly Item[],
): Steps<void> {
  for (const item of items) {
    const { x, y } = device.status;
    if (writes.blocked) {
      recordFailure(device, socket, ALREADY_BLOCKED, [item], x, y);
      continue;
    }
    const text = layOut(device, socket, item);
    try {
      const deadline = deadlineAfter(device.context.writeRetries * RETRY_PAUSE);
      const rest = yield* sendAll(socket, offer(device, socket, text), deadline);
      writes.blocked = socket.isBehind(rest);
      writes.sent = writes.blocked ? Math.max(text.length - rest.length, 0) || -1 : 0;
      if (writes.blocked) throw new SystemError('send', EAGAIN);
      writes.count++;
    } catch (error) {
      recordFailure(device, socket, reasonOf(error), [item], x, y);
    }
  }
}

/** WRITE /BLOCK. COUNT and SENT return a number, except on a blocking socket. */
export function controlBlocking(device: SocketDevice, option: string): number | undefined {
  const socket = device.currentSocket();
  if (socket.listening) throw new MError('SOCKBLOCKERR', 'must be connected');
  const writes = socket.nonBlocking;
  switch (option.toUpperCase()) {
    case 'OFF':
      if (writes) throw new MError('SOCKBLOCKERR', 'already non blocking');
      if (socket.tls) throw new MError('SOCKBLOCKERR', 'TLS enabled before non blocking');
      socket.nonBlocking = { count: 0, sent: 0, blocked: false };
      device.sockets.events.watcher.add(socket);
      return undefined;
    case 'CLEAR':
      if (writes) writes.count = writes.sent = 0;
      return undefined;
    case 'COUNT':
      return writes?.count;
    case 'SENT':
      return writes?.sent;
    default:
      throw new MError('SOCKBLOCKERR', 'unknown option').withHint('use OFF, CLEAR, COUNT or SENT');
  }
}
