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
import { deadlineAfter, writable, type Steps } from '../steps.js';
import { configure, creationError, openDescriptor, retrying, type SocketOrder } from './new-socket.js';

// EAGAIN is a LOCAL listener whose queue is full.
const NOBODY_YET = new Set([C.ECONNREFUSED, C.ENOENT, C.EAGAIN, C.ETIMEDOUT, C.ECONNRESET, C.EINTR]);

/** With timeout 0, the seconds that the one attempt may take: a handshake is never quite instant. */
const SINGLE_ATTEMPT = 0.25;

export function* connectSocket(device: SocketDevice, order: SocketOrder): Steps<Socket | undefined> {
  const { addresses, deadline } = order;
  device.status.device = '0';
  const answerBy = order.timeout !== undefined && order.timeout <= 0 ? deadlineAfter(SINGLE_ATTEMPT) : deadline;
  try {
    return yield* retrying(deadline, () => tryEach(addresses, order, answerBy));
  } catch (error) {
    const failure = asSystemError(error);
    device.context.noteFailure(failure);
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
    if (NOBODY_YET.has(errno)) {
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
