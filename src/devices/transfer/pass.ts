// WRITE /PASS and WRITE /ACCEPT, in GT.M's wire format. All numbers are little-endian.
//
//   sender:    u32 0x55555555, u32 version 1, u32 count, with the descriptors attached
//              for each socket: u32 length, its handle, u64 length, its unread input
//              "PASS_COMPLETE"
//   receiver:  "ACCEPT_COMPLETE"

import { readlinkSync } from 'node:fs';
import { MAX_STRING_LENGTH, toBuffer } from '../../common/text.js';
import { MError } from '../../errors.js';
import { AF_UNIX, ECONNRESET, ENOTCONN } from '../../os/constants.js';
import { SystemError } from '../../os/ffi.js';
import { getInteger } from '../../os/options.js';
import { MAX_DESCRIPTORS, receiveDescriptors, sendDescriptors } from '../../os/rights.js';
import { closeDescriptor, localAddress, peerAddress, receive } from '../../os/sockets.js';
import { ZA_ERROR } from '../device.js';
import type { SocketDevice } from '../socket-device.js';
import { Socket } from '../sockets/socket.js';
import { deadlineAfter, isInstant, readable, writable, type Steps } from '../steps.js';
import { sendAll } from './write.js';

export interface PassRequest {
  /** The process that must be at the other end. */
  readonly pid?: number | undefined;
  readonly timeout?: number | undefined;
}

const PREAMBLE = 'UUUU\x01\0\0\0';
const HEADER_SIZE = 12;
const PASS_COMPLETE = 'PASS_COMPLETE';
const ACCEPT_COMPLETE = 'ACCEPT_COMPLETE';
const MAX_HANDLE_LENGTH = 255;
const MAX_UNREAD_LENGTH = 2 * MAX_STRING_LENGTH;

class TimedOut extends Error {}
class ProtocolError extends Error {}
class NothingPassed extends ProtocolError {}

/** How an exchange ended, if not well. */
export type Setback = 'timed out' | 'failed';

/** After a setback the sockets are still in the pool. */
export function* passSockets(
  device: SocketDevice,
  handles: readonly string[],
  request: PassRequest,
): Steps<Setback | undefined> {
  if (handles.length === 0) throw new MError('NOSOCKHANDLE');
  const channel = passingChannel(device);
  if (handles.length > MAX_DESCRIPTORS) throw new MError('SOCKMAX', MAX_DESCRIPTORS);
  checkPeer(channel, request.pid);
  const sockets = [...new Set(handles)].map((handle) => pooledSocket(device, handle));
  device.status.device = '0';
  const deadline = deadlineAfter(request.timeout);
  try {
    const descriptors = sockets.map((socket) => socket.share());
    while (!sendDescriptors(channel.fd, PREAMBLE + number(sockets.length, 4), descriptors)) {
      if (!(yield writable(channel.fd, deadline))) return 'timed out';
    }
    const details = sockets.map(
      ({ handle, unread }) => number(handle.length, 4) + handle + number(unread.length, 8) + unread,
    );
    yield* sendExactly(channel, details.join('') + PASS_COMPLETE, deadline);
    yield* expectWord(channel, ACCEPT_COMPLETE, deadline);
  } catch (error) {
    return reportFailure(device, channel, new MError('SOCKPASS'), error);
  }
  for (const socket of sockets) {
    device.pool.remove(socket);
    socket.release();
    if (!device.context.dialect.passesListeners) socket.file?.remove();
  }
  return undefined;
}

/** Puts the sockets in the pool and returns their handles. */
export function* acceptSockets(
  device: SocketDevice,
  names: readonly (string | undefined)[],
  request: PassRequest,
): Steps<string[] | Setback> {
  const channel = passingChannel(device);
  checkPeer(channel, request.pid);
  device.status.device = '0';
  const deadline = deadlineAfter(request.timeout);
  const unclaimed: number[] = [];
  try {
    const count = yield* receiveHeader(channel, unclaimed, deadline);
    const { pool, context } = device;
    pool.checkRoom(undefined, count);
    const sockets = new Map<string, Socket>();
    const taken = { has: (handle: string) => pool.has(handle) || sockets.has(handle) };
    for (const [index, fd] of unclaimed.entries()) {
      const sent = yield* receiveField(channel, 4, MAX_HANDLE_LENGTH, deadline);
      const unread = yield* receiveField(channel, 8, MAX_UNREAD_LENGTH, deadline);
      const handle = [names[index], sent].find((name) => name && !taken.has(name)) ?? context.newHandle(taken);
      sockets.set(handle, takeOver(device, channel, fd, handle, unread));
    }
    yield* expectWord(channel, PASS_COMPLETE, deadline);
    yield* sendExactly(channel, ACCEPT_COMPLETE, deadline);
    for (const socket of sockets.values()) pool.add(socket);
    unclaimed.length = 0;
    return [...sockets.keys()];
  } catch (error) {
    const { dialect, hazards } = device.context;
    const wasSilent = error instanceof TimedOut && unclaimed.length === 0;
    if (wasSilent && isInstant(request.timeout)) hazards?.report('accept-at-once');
    const setback = reportFailure(device, channel, new MError('SOCKACCEPT'), error);
    if (error instanceof NothingPassed && dialect.raisesNothingPassed) throw new MError('SOCKNOTPASSED');
    return setback;
  } finally {
    unclaimed.forEach(closeDescriptor);
  }
}

function takeOver(
  { context: { dialect } }: SocketDevice,
  channel: Socket,
  fd: number,
  handle: string,
  unread: string,
): Socket {
  const mayListen = dialect.passesListeners;
  if (!mayListen && localAddress(fd).family !== AF_UNIX && !peerAddress(fd)) {
    const { errno, description } = new SystemError('getpeername', ENOTCONN);
    throw new MError('GETSOCKNAMERR', errno, description).withHint(
      `${dialect.program} can pass only a live connection`,
    );
  }
  const path = mayListen ? listenerPath(channel, fd) : undefined;
  return Socket.fromDescriptor(fd, handle, 'PASSED', { unread, path, mayListen });
}

/** A socket in the pool that is about to go to another process. */
export function pooledSocket({ context }: Pick<SocketDevice, 'context'>, handle: string): Socket {
  const socket = context.pool?.sockets.find(handle);
  if (!socket) throw new MError('SOCKNOTFND', handle).withHint('DETACH puts a socket in the pool');
  if (socket.tls) context.hazards?.report('tls-socket-passed');
  if (socket.tls) throw new MError('SOCKPASS').because(`${handle} uses TLS, and its session cannot leave this process`);
  return socket;
}

function passingChannel(device: SocketDevice): Socket {
  const socket = device.currentSocket();
  if (socket.protocol !== 'LOCAL') throw new MError('LOCALSOCKREQ');
  if (socket.listening) throw new MError('CONNSOCKREQ');
  if ((socket.lastUse ??= 'pass') !== 'pass') throw new MError('SOCKPASSDATAMIX');
  return socket;
}

function checkPeer(channel: Socket, pid: number | undefined): void {
  if (pid === undefined || pid < 0) return;
  const peer = getInteger(channel.fd, 'SO_PEERCRED');
  if (peer !== pid) throw new MError('PEERPIDMISMATCH', peer, pid);
}

/** The file of a LOCAL listener, which its new owner removes. A relative path starts at the sender's folder. */
function listenerPath(channel: Socket, fd: number): string | undefined {
  const { family, host } = localAddress(fd);
  if (family !== AF_UNIX || host === '' || getInteger(fd, 'SO_ACCEPTCONN') === 0) return undefined;
  if (host.startsWith('/')) return host;
  try {
    return `${readlinkSync(`/proc/${getInteger(channel.fd, 'SO_PEERCRED')}/cwd`, 'latin1')}/${host}`;
  } catch {
    return undefined; // Another user's process does not tell.
  }
}

function reportFailure(device: SocketDevice, { settings }: Socket, raised: MError, cause: unknown): Setback {
  if (cause instanceof TimedOut) return 'timed out';
  if (!(cause instanceof SystemError || cause instanceof ProtocolError)) throw cause;
  const reason = cause instanceof SystemError ? cause : 'Protocol Error';
  device.status.za = ZA_ERROR;
  device.fail(settings.trap, typeof reason === 'string' ? reason : reason.description, raised.because(reason));
  return 'failed';
}

function number(value: number, size: 4 | 8): string {
  const bytes = Buffer.alloc(size);
  bytes.writeUInt32LE(value);
  return bytes.toString('latin1');
}

function* sendExactly(channel: Socket, bytes: string, deadline: number): Steps<void> {
  if ((yield* sendAll(channel, channel.offer(bytes), deadline)) !== '') throw new TimedOut();
}

/** Never reads ahead: the next bytes may belong to another pass, and its descriptors would be lost. */
function* receiveExactly(channel: Socket, size: number, deadline: number): Steps<string> {
  let bytes = '';
  while (bytes.length < size) {
    const more = receive(channel.fd, size - bytes.length);
    if (more === '') throw new SystemError('recv', ECONNRESET);
    if (more !== undefined) bytes += more;
    else if (!(yield readable(channel.fd, deadline))) throw new TimedOut();
  }
  return bytes;
}

function* receiveHeader(channel: Socket, descriptors: number[], deadline: number): Steps<number> {
  let first;
  while (!(first = receiveDescriptors(channel.fd, HEADER_SIZE))) {
    if (!(yield readable(channel.fd, deadline))) throw new TimedOut();
  }
  descriptors.push(...first.descriptors);
  if (first.bytes === '') throw new SystemError('recvmsg', ECONNRESET);
  if (descriptors.length === 0) throw new NothingPassed();
  if (first.bytes !== PREAMBLE + number(descriptors.length, 4)) throw new ProtocolError();
  return descriptors.length;
}

function* receiveField(channel: Socket, lengthSize: 4 | 8, maxLength: number, deadline: number): Steps<string> {
  const bytes = toBuffer(yield* receiveExactly(channel, lengthSize, deadline));
  const length = lengthSize === 4 ? bytes.readUInt32LE() : Number(bytes.readBigUInt64LE());
  if (length > maxLength) throw new ProtocolError();
  return yield* receiveExactly(channel, length, deadline);
}

function* expectWord(channel: Socket, word: string, deadline: number): Steps<void> {
  if ((yield* receiveExactly(channel, word.length, deadline)) !== word) throw new ProtocolError();
}
