// LISTEN=, WRITE /LISTEN, and accepting a connection.

import { MError } from '../../errors.js';
import type { Address } from '../../os/address.js';
import { AF_INET6, EADDRINUSE, EAFNOSUPPORT, POLLIN } from '../../os/constants.js';
import { asSystemError } from '../../os/ffi.js';
import { setInteger } from '../../os/options.js';
import { accept, bind, closeDescriptor, listen, localAddress } from '../../os/sockets.js';
import type { SocketDevice } from '../socket-device.js';
import { SocketFile } from '../sockets/socket-file.js';
import { Socket } from '../sockets/socket.js';
import { stepsOf, type Steps } from '../steps.js';
import { configure, creationError, openDescriptor, retrying, type SocketOrder } from './new-socket.js';

const DEFAULT_DEPTH = 1;
const MAX_DEPTH = 0x7fffffff;

export function* listenSocket(device: SocketDevice, order: SocketOrder): Steps<Socket | undefined> {
  const { addresses, deadline } = order;
  device.status.device = '';
  try {
    return yield* retrying(deadline, () => stepsOf(bindFirst(addresses, order)));
  } catch (error) {
    const failure = asSystemError(error);
    device.context.noteFailure(failure);
    const raised = failure.syscall === 'socket' ? creationError(failure) : new MError('SOCKBIND').because(failure);
    device.fail(order.changes.trap ?? false, failure.description, raised);
    return undefined;
  }
}

/** Binds the first address of a family that the kernel has. A TCP port in use gives undefined: it may come free. */
function bindFirst([address, ...others]: readonly Address[], order: SocketOrder): Socket | undefined {
  try {
    return bindOne(address!, order);
  } catch (error) {
    const { errno } = asSystemError(error);
    if (errno === EAFNOSUPPORT && others.length > 0) return bindFirst(others, order);
    if (errno !== EADDRINUSE || address!.port === 0) throw error;
    order.context.noteFailure(asSystemError(error));
    return undefined;
  }
}

function bindOne(address: Address, order: SocketOrder): Socket {
  const file = order.endpoint.transport === 'LOCAL' ? new SocketFile(address.host, order.file) : undefined;
  const { fd, protocol } = openDescriptor(address, order.endpoint);
  let isBound = false;
  try {
    if (!file) setInteger(fd, 'SO_REUSEADDR', 1);
    if (address.family === AF_INET6) setInteger(fd, 'IPV6_V6ONLY', 0);
    const settings = configure(fd, protocol, order);
    file?.makeRoom();
    bind(fd, address);
    isBound = true;
    file?.protect();
    listen(fd, DEFAULT_DEPTH);
    const local = file ? address : localAddress(fd);
    const { handle } = order;
    return new Socket({
      fd,
      handle,
      origin: 'LISTEN',
      listening: true,
      protocol,
      local,
      remote: undefined,
      settings,
      file,
    });
  } catch (error) {
    closeDescriptor(fd);
    if (isBound) file?.remove();
    throw error;
  }
}

export function setQueueDepth(device: SocketDevice, depth = DEFAULT_DEPTH): void {
  const socket = device.currentSocket();
  if (!socket.listening) throw new MError('LISTENPASSBND');
  try {
    listen(socket.fd, Math.min(Math.max(depth, 0), MAX_DEPTH));
  } catch (error) {
    const { description } = asSystemError(error);
    device.fail(true, description, new MError('SOCKLISTEN').because(description));
  }
  device.announce('LISTENING', socket);
}

/** Accepts a waiting connection, if there is one, and makes it the current socket. */
export function acceptFrom(device: SocketDevice, listener: Socket): boolean {
  const { sockets, context } = device;
  sockets.events.served(listener, POLLIN);
  sockets.checkRoom();
  let connection;
  try {
    connection = accept(listener.fd);
  } catch (error) {
    const { description } = asSystemError(error);
    device.fail(true, description, new MError('SOCKACPT').because(description));
  }
  if (!connection) return false;
  const { fd, peer } = connection;
  const { protocol, settings, handle: parent } = listener;
  const [local, remote] = protocol === 'LOCAL' ? [listener.local, listener.local] : [localAddress(fd), peer];
  const handle = context.newHandle(sockets);
  const socket = new Socket({
    fd,
    handle,
    origin: 'ACCEPTED',
    listening: false,
    protocol,
    local,
    remote,
    settings,
    parent,
  });
  // GT.M makes it as a copy of the listener, so a WRITE on that counts as its own, as does its being readable.
  if (listener.lastUse === 'write') socket.lastUse = 'write';
  socket.seemsReadable = context.dialect.acceptedSeemsReadable;
  sockets.add(socket);
  device.announce('CONNECT', socket);
  return true;
}
