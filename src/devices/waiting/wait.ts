// WRITE /WAIT

import { MError } from '../../errors.js';
import { POLLIN, POLLOUT } from '../../os/constants.js';
import { asSystemError } from '../../os/ffi.js';
import { acceptFrom } from '../opening/listen.js';
import type { SocketDevice } from '../socket-device.js';
import type { Socket } from '../sockets/socket.js';
import { deadlineAfter, hasPassed, type Outcome, type Steps } from '../steps.js';

interface WaitRequest {
  readonly timeout?: number | undefined;
  /** Text that holds "READ", "WRITE" or both. */
  readonly what?: string | undefined;
  readonly handle?: string | undefined;
}

/** Returns false if it timed out. */
export function waitForEvent(device: SocketDevice, { timeout, what, handle }: WaitRequest): Outcome<boolean> {
  const { sockets, status } = device;
  const kinds = what === undefined ? POLLIN | POLLOUT : parseKinds(what);
  const only = handle === undefined ? undefined : sockets.get(handle);
  status.key = '';
  if (sockets.count === 0 && timeout === undefined) throw new MError('NOSOCKETINDEV');
  sockets.select(sockets.current);
  return takeEvent(device, kinds, only) || keepWaiting(device, kinds, only, deadlineAfter(timeout));
}

function parseKinds(what: string): number {
  const kinds = (/read/i.test(what) ? POLLIN : 0) | (/write/i.test(what) ? POLLOUT : 0);
  if (kinds === 0)
    throw new MError('SOCKWAITARG', 'Second', 'value is not valid').withHint('use "READ", "WRITE" or both');
  return kinds;
}

function* keepWaiting(device: SocketDevice, kinds: number, only: Socket | undefined, deadline: number): Steps<boolean> {
  while (!hasPassed(deadline)) {
    yield device.sockets.events.watcher.change(kinds, only, deadline);
    if (takeEvent(device, kinds, only)) return true;
  }
  return false;
}

function takeEvent(device: SocketDevice, kinds: number, only: Socket | undefined): boolean {
  const { sockets, status } = device;
  let socket;
  try {
    socket = sockets.events.next(kinds, only);
  } catch (error) {
    const { description } = asSystemError(error);
    device.fail(true, description, new MError('SOCKWAIT').because(description));
  }
  if (!socket) return false;
  // Another process that shares the listener may have taken the connection.
  if (socket.listening) return acceptFrom(device, socket) || takeEvent(device, kinds, only);
  if (socket.readyFor & POLLIN && hasOnlyTlsTraffic(socket)) {
    sockets.events.served(socket, POLLIN);
    if ((socket.readyFor & kinds) === 0) return sockets.events.hasListed(kinds, only) && takeEvent(device, kinds, only);
  }
  // $KEY also tells of what is already known and was not asked for.
  const ready = socket.readyFor;
  sockets.select(socket);
  status.key = socket.describeAs(ready === POLLIN ? 'READ' : ready === POLLOUT ? 'WRITE' : 'READWRITE');
  return true;
}

/** Session tickets, a new handshake or half a record make a descriptor readable, but would leave a READ waiting. */
function hasOnlyTlsTraffic(socket: Socket): boolean {
  if (!socket.tls?.isSecured || socket.hasInput) return false;
  socket.tls.absorb();
  return !socket.hasInput;
}
