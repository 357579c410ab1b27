// CONNECT=. Nobody listening is not an error: it is tried again until the timeout.

import { MError } from '../../errors.js';
import type { Address } from '../../os/address.js';
import * as C from '../../os/constants.js';
import { asSystemError, SystemError } from '../../os/ffi.js';
import { getInteger } from '../../os/options.js';
import { closeDescriptor, localAddress, peerAddress, startConnect } from '../../os/sockets.js';
import { ZA_ERROR } from '../device.js';
import type { SocketDevice } from '../socket-device.js';
import { Socket } from '../sockets/socket.js';
import { deadlineAfter, isInstant, isNegative, writable, type Steps } from '../steps.js';
import { configure, creationError, openDescriptor, retrying, type SocketOrder } from './new-socket.js';

const NOBODY_YET = new Set([C.ECONNREFUSED, C.ENOENT, C.ETIMEDOUT, C.ECONNRESET, C.EINTR]);

/** With timeout 0, the seconds that the one attempt may take: a handshake is never quite instant. */
const SINGLE_ATTEMPT = 0.25;

export function* connectSocket(device: SocketDevice, order: SocketOrder): Steps<Socket | undefined> {
  const { addresses, deadline, timeout, context } = order;
  if (context.dialect.connectsAtOnce) device.status.device = '0'; // An OPEN has done that already.
  const answerBy = timeout !== undefined && timeout <= 0 ? deadlineAfter(SINGLE_ATTEMPT) : deadline;
  try {
    const socket = yield* retrying(deadline, () => tryEach(addresses, order, answerBy));
    if (!socket && isNegative(timeout)) context.hazards?.report('negative-timeout');
    if (!socket || !isInstant(timeout) || context.dialect.connectsAtOnce) return socket;
    socket.close(context.dialect);
    const description = `${context.dialect.program} never connects on USE, or with a timeout of 0`;
    context.noteFailure({ description, errno: C.ETIMEDOUT, code: 'ETIMEDOUT' });
    return undefined;
  } catch (error) {
    const failure = asSystemError(error);
    context.noteFailure(failure);
    if (failure.syscall === 'connect') device.status.za = ZA_ERROR;
    const raised =
      failure.syscall === 'connect' ? new MError('OPENCONN').because(failure.description) : creationError(failure);
    device.fail(order.changes.trap ?? false, failure.description, raised);
    return undefined;
  }
}

/** Throws only when no address is worth another try. */
function* tryEach(addresses: readonly Address[], order: SocketOrder, deadline: number): Steps<Socket | undefined> {
  const failures: SystemError[] = [];
  for (const address of addresses) {
    try {
      const socket = yield* tryOne(address, order, deadline);
      if (socket) return socket;
    } catch (error) {
      failures.push(asSystemError(error));
    }
  }
  if (failures.length === addresses.length && failures[0]) throw failures[0];
  return undefined;
}

function* tryOne(remote: Address, order: SocketOrder, deadline: number): Steps<Socket | undefined> {
  const { fd, protocol } = openDescriptor(remote, order.endpoint);
  let socket: Socket | undefined;
  try {
    const settings = configure(fd, protocol, order);
    let errno = startConnect(fd, remote);
    if (errno === C.EINPROGRESS) errno = (yield writable(fd, deadline)) ? getInteger(fd, 'SO_ERROR') : C.ETIMEDOUT;
    // EAGAIN is a LOCAL listener whose queue is full.
    const waitsForQueue = order.timeout === undefined || order.context.dialect.waitsForFullQueue;
    if (NOBODY_YET.has(errno) || (errno === C.EAGAIN && waitsForQueue)) {
      // The last attempt is often cut short by the deadline, and then says less than the one before.
      const isNews = errno !== C.ETIMEDOUT || !order.context.openFailure;
      if (isNews) order.context.noteFailure(new SystemError('connect', errno));
      return undefined;
    }
    if (errno !== 0) throw new SystemError('connect', errno);

    const local = protocol === 'LOCAL' ? remote : localAddress(fd);
    const peer = protocol === 'LOCAL' ? remote : (peerAddress(fd) ?? remote);
    // TCP lets a socket connect to itself when it is given the very port that it is calling.
    if (protocol !== 'LOCAL' && local.port === peer.port && local.host === peer.host) return undefined;
    const { handle } = order;
    return (socket = new Socket({
      fd,
      handle,
      origin: 'CONNECT',
      listening: false,
      protocol,
      local,
      remote: peer,
      settings,
    }));
  } finally {
    if (!socket) closeDescriptor(fd);
  }
}
