// WRITE on a socket, and WRITE /BLOCK. A blocking socket sends all the arguments in one system call, unless the dialect
// sends each by itself. A non-blocking one always does that, because /BLOCK counts them.

import { MError } from '../../errors.js';
import { EAGAIN, POLLOUT } from '../../os/constants.js';
import { SystemError } from '../../os/ffi.js';
import { ZA_ERROR, type Format } from '../device.js';
import { flushedGroups, noteTlsWrite } from '../secure/held-output.js';
import { reasonOf } from '../secure/tls-stream.js';
import type { SocketDevice } from '../socket-device.js';
import { DEFAULT_SETTINGS } from '../sockets/settings.js';
import type { NonBlockingWrites, Socket } from '../sockets/socket.js';
import { deadlineAfter, hasPassed, stepsOf, type Outcome, type Steps } from '../steps.js';
import { BYTE_ORDER_MARK, UTF16, UTF16BE } from '../text/charsets.js';
import type { Piece } from '../text/page.js';

type Item = string | Format;

/** Seconds that each retry of a non-blocking WRITE stands for. */
const RETRY_PAUSE = 0.1;
const ALREADY_BLOCKED = 'Non blocking WRITE blocked - no further WRITEs allowed';

export function write(device: SocketDevice, items: readonly Item[]): Outcome<void> {
  if (device.isNull) return discard(device, items);
  const socket = device.currentSocket();
  if (socket.lastUse === 'pass') throw new MError('SOCKPASSDATAMIX');
  if (socket.nonBlocking) return writeEach(device, socket, socket.nonBlocking, items);
  if (sendsApart(device, socket)) return writeApart(device, socket, items);
  const groups = socket.tls && device.context.dialect.sendsEachArgument ? flushedGroups(items) : undefined;
  if (groups && groups.length > 1) return writeGroups(device, groups);
  if (device.context.hazards) noteTlsWrite(socket, items.at(-1));

  const { x, y } = device.status;
  let text = '';
  try {
    for (const item of items) text += layOut(device, socket, item);
  } catch (error) {
    return sendThenThrow(device, socket, text, error);
  }
  // A format that sends nothing does not count as a WRITE.
  if (text === '' && !items.includes('')) return;
  try {
    const rest = offer(device, socket, text);
    if (socket.isBehind(rest)) return finishSending(device, socket, rest, items, x, y);
  } catch (error) {
    // Gathered text fails only as it is sent, when $X and $Y have moved over all of it.
    if (groups && text.length <= socket.settings.bufferSize)
      return recordFailure(device, socket, reasonOf(error), [], device.status.x, device.status.y);
    recordFailure(device, socket, reasonOf(error), items, x, y);
  }
}

function discard(device: SocketDevice, items: readonly Item[]): void {
  device.status.zeof = false;
  for (const item of items) layOut(device, { settings: DEFAULT_SETTINGS }, item);
}

/** Moves $X and $Y over one argument, and returns the text that it stands for. */
function layOut(device: SocketDevice, { settings }: Pick<Socket, 'settings'>, item: Item, pieces?: Piece[]): string {
  return device.page.layOutAs(item, device.ochset.current, settings.delimiters.list[0] ?? '', settings.zff, pieces);
}

/** GT.M gathers its output under TLS. */
const sendsApart = ({ context }: SocketDevice, socket: Socket): boolean =>
  context.dialect.sendsEachArgument && !socket.tls;

/** Moves $X and $Y over one argument, and returns what each system call is to send. A format may send nothing. */
function piecesOf(device: SocketDevice, socket: Socket, item: Item): Piece[] {
  const { x, y } = device.status;
  const pieces: Piece[] = [];
  const text = layOut(device, socket, item, sendsApart(device, socket) ? pieces : undefined);
  return pieces.length > 0 || (text === '' && item !== '') ? pieces : [{ text, x, y }];
}

function* writeApart(device: SocketDevice, socket: Socket, items: readonly Item[]): Steps<void> {
  for (const item of items) {
    for (const { text, x, y } of piecesOf(device, socket, item)) {
      try {
        const rest = offer(device, socket, text);
        if (socket.isBehind(rest)) yield* sendAll(socket, rest);
      } catch (error) {
        recordFailure(device, socket, reasonOf(error), [item], x, y);
        break;
      }
    }
  }
}

function* writeGroups(device: SocketDevice, groups: readonly Item[][]): Steps<void> {
  for (const group of groups) yield* stepsOf(write(device, group));
}

/** Sends what the socket takes at once, and returns the wire bytes that are left. */
function offer({ status, ochset, sockets }: SocketDevice, socket: Socket, text: string): string {
  socket.lastUse = 'write';
  sockets.events.served(socket, POLLOUT);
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
  const [first = '', ...later] = items.slice(passEmptyFormats(device, socket, items));
  const { page } = device;
  const { delimiters, zff, trap } = socket.settings;
  const lineBreak = delimiters.list[0] ?? '';
  // With no delimiter, wrapping sends nothing, and so it succeeds.
  const canWrap = lineBreak === '' && reason !== ALREADY_BLOCKED;
  const breaks = { lineBreak, pageBreak: zff, canWrap };
  const error = socket.tls ? new MError('TLSIOERROR', 'send') : new MError('SOCKWRITE');
  page.passUnsent(first, breaks, () => device.fail(trap, reason, error.because(reason)));
  for (const item of later) page.passUnsent(item, breaks);
}

/** The formats at the front that send nothing have succeeded. Moves the cursor over them, and returns how many. */
function passEmptyFormats(device: SocketDevice, socket: Socket, items: readonly Item[]): number {
  for (const [index, item] of items.entries()) {
    const { x, y } = device.status;
    if (typeof item !== 'string' && layOut(device, socket, item) === '') continue;
    Object.assign(device.status, { x, y });
    return index;
  }
  return items.length;
}

function* writeEach(
  device: SocketDevice,
  socket: Socket,
  writes: NonBlockingWrites,
  items: readonly Item[],
): Steps<void> {
  for (const item of items) {
    const { x, y } = device.status;
    const pieces = piecesOf(device, socket, item);
    // SENT tells of the last argument, unless that was a tab with nowhere to go.
    if (pieces.length > 0 || typeof item === 'string' || item.control !== '?') writes.sent = 0;
    if (pieces.length > 0 && writes.blocked) {
      socket.lastUse = 'write';
      recordFailure(device, socket, ALREADY_BLOCKED, [item], x, y);
    } else if (yield* sendOrBlock(device, socket, writes, item, pieces)) writes.count++;
  }
}

/** Returns whether the whole argument went. */
function* sendOrBlock(
  device: SocketDevice,
  socket: Socket,
  writes: NonBlockingWrites,
  item: Item,
  pieces: readonly Piece[],
): Steps<boolean> {
  let sent = 0;
  for (const { text, x, y } of pieces) {
    try {
      const deadline = deadlineAfter(device.context.writeRetries * RETRY_PAUSE);
      const rest = yield* sendAll(socket, offer(device, socket, text), deadline);
      sent += Math.max(text.length - rest.length, 0);
      writes.blocked = socket.isBehind(rest);
      if (!writes.blocked) continue;
      writes.sent = sent || -1;
      throw new SystemError('send', EAGAIN);
    } catch (error) {
      // On a line that does not wrap, the part that was sent moves $X.
      const moved = writes.blocked && !device.page.wrap ? sent : 0;
      if (device.context.dialect.anyFailureBlocksWrites) writes.blocked = true;
      recordFailure(device, socket, reasonOf(error), [item], x + moved, y);
      return false;
    }
  }
  return true;
}

/** WRITE /BLOCK. COUNT and SENT return a number, except on a blocking socket. */
export function controlBlocking(device: SocketDevice, option: string): number | undefined {
  const socket = device.currentSocket();
  const writes = socket.nonBlocking;
  switch (option.toUpperCase()) {
    case 'OFF':
      if (socket.listening) throw new MError('SOCKBLOCKERR', 'must be connected');
      if (writes) throw new MError('SOCKBLOCKERR', 'already non blocking');
      if (socket.tls) throw new MError('SOCKBLOCKERR', 'TLS enabled before non blocking');
      socket.nonBlocking = { count: 0, sent: 0, blocked: false };
      device.sockets.events.watcher.resume(socket);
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
