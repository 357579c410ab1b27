// WRITE /WAIT

import { MError } from '../../errors.js';
import { POLLIN, POLLOUT } from '../../os/constants.js';
import { asSystemError } from '../../os/ffi.js';
import { acceptFrom } from '../opening/listen.js';
import type { SocketDevice } from '../socket-device.js';
import type { Socket } from '../sockets/socket.js';
import { deadlineAfter, hasPassed, isNegative, type Outcome, type Steps } from '../steps.js';

interface WaitRequest {
  readonly timeout?: number | undefined;
  /** Text that holds "READ", "WRITE" or both. */
  readonly what?: string | undefined;
  readonly handle?: string | undefined;
}

/** Returns false if it timed out. */
export function waitForEvent(device: SocketDevice, { timeout, what, handle }: WaitRequest): Outcome<boolean> {
  const { sockets, status, context } = device;
  const kinds = what === undefined ? POLLIN | POLLOUT : parseKinds(what);
  const only = handle === undefined ? undefined : sockets.get(handle);
  status.key = '';
  if (sockets.count === 0 && timeout === undefined) {
    if (context.dialect.emptyWaitReturns) return false;
    context.hazards?.report('wait-without-socket');
    throw new MError('NOSOCKETINDEV');
  }
  if (context.hazards && kinds & POLLIN && hasIdleStaleListener(device, only)) context.hazards.report('two-listeners');
  sockets.select(sockets.current);
  return takeEvent(device, kinds, only) || keepWaiting(device, kinds, only, timeout);
}

/** GT.M would accept from such a listener again, and block there whatever the timeout. */
function hasIdleStaleListener({ sockets }: SocketDevice, only: Socket | undefined): boolean {
  for (const listener of sockets.events.stale) {
    if ((only ?? listener) === listener && listener.isQuiet) return true;
  }
  return false;
}

function parseKinds(what: string): number {
  const kinds = (/read/i.test(what) ? POLLIN : 0) | (/write/i.test(what) ? POLLOUT : 0);
  if (kinds === 0)
    throw new MError('SOCKWAITARG', 'Second', 'value is not valid').withHint('use "READ", "WRITE" or both');
  return kinds;
}

function* keepWaiting(
  device: SocketDevice,
  kinds: number,
  only: Socket | undefined,
  timeout: number | undefined,
): Steps<boolean> {
  if (isNegative(timeout)) device.context.hazards?.report('negative-timeout');
  const deadline = deadlineAfter(timeout);
  while (!hasPassed(deadline)) {
    yield device.sockets.events.watcher.change(kinds, only, deadline);
    if (takeEvent(device, kinds, only)) return true;
  }
  return false;
}

function takeEvent(device: SocketDevice, kinds: number, only: Socket | undefined): boolean {
  const { sockets } = device;
  let socket;
  try {
    socket = sockets.events.next(kinds, only);
  } catch (error) {
    const { description } = asSystemError(error);
    device.fail(true, description, new MError('SOCKWAIT').because(description));
  }
  if (!socket) return false;
  // Another process that shares the listener may have taken the connection.
  if (socket.listening) return takeConnection(device, socket) || takeEvent(device, kinds, only);
  if (socket.readyFor & POLLIN && !device.context.dialect.tlsTrafficEndsWait && hasOnlyTlsTraffic(socket)) {
    sockets.events.served(socket, POLLIN);
    if ((socket.readyFor & kinds) === 0) return sockets.events.hasListed(kinds, only) && takeEvent(device, kinds, only);
  }
  const { hazards } = device.context;
  if (hazards && sockets.events.wasListedFirst(socket) && socket.isQuiet) hazards.report('zkey-before-wait');
  if (hazards && kinds & POLLIN && socket.tls?.hidesInput(socket.settings.bufferSize) && socket.isQuiet)
    hazards.report('tls-wait-misses');
  // $KEY also tells of what is already known and was not asked for.
  const ready = socket.readyFor | (socket.seemsReadable ? POLLIN : 0);
  sockets.select(socket);
  device.announce(ready === POLLIN ? 'READ' : ready === POLLOUT ? 'WRITE' : 'READWRITE', socket);
  return true;
}

function takeConnection(device: SocketDevice, listener: Socket): boolean {
  const { sockets, context } = device;
  if (context.hazards && sockets.events.hasListed(POLLIN, listener)) sockets.events.stale.add(listener);
  return acceptFrom(device, listener);
}

/** Session tickets, a new handshake or half a record make a descriptor readable, but would leave a READ waiting. */
function hasOnlyTlsTraffic(socket: Socket): boolean {
  if (!socket.tls?.isSecured || socket.hasInput) return false;
  socket.tls.absorb();
  return !socket.hasInput;
}
