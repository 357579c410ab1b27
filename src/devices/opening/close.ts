// CLOSE of a SOCKET device, or of one of its sockets.

import { MError } from '../../errors.js';
import { ENOENT } from '../../os/constants.js';
import { SystemError } from '../../os/ffi.js';
import { hasUnreadBytes, hasUnsentBytes } from '../../os/leftovers.js';
import type { DeviceParameter } from '../parameters.js';
import { refusalToClose } from '../secure/held-output.js';
import type { SocketDevice } from '../socket-device.js';
import type { Socket } from '../sockets/socket.js';
import { M } from '../text/charsets.js';

const handleIn = (parameters: readonly DeviceParameter[]): string | undefined =>
  parameters.findLast(({ name }) => name === 'SOCKET')?.text;

/** The sockets that a CLOSE is about to close, in GT.M's order. */
function closing({ sockets }: SocketDevice, parameters: readonly DeviceParameter[]): Socket[] {
  const handle = handleIn(parameters);
  return handle === undefined ? sockets.all.reverse() : [sockets.get(handle)];
}

export function closeDevice(device: SocketDevice, parameters: readonly DeviceParameter[]): void {
  const handle = handleIn(parameters);
  if (handle === undefined) device.reset();
  else closeSocket(device, device.sockets.get(handle));
}

function closeSocket(device: SocketDevice, socket: Socket): void {
  device.sockets.remove(socket);
  socket.close(device.context.dialect);
  if (device.sockets.count === 0) device.resetCharsets(M);
}

/** Fails where the dialect's CLOSE does, with the sockets before that one closed. */
export function checkClosable(device: SocketDevice, parameters: readonly DeviceParameter[]): void {
  const { closeNeedsSocketFile, closeFailsAfterTlsWrite } = device.context.dialect;
  if (!closeNeedsSocketFile && !closeFailsAfterTlsWrite) return;
  const sockets = closing(device, parameters);
  for (const [at, socket] of sockets.entries()) {
    const refusal =
      (closeNeedsSocketFile && missingFile(socket)) || (closeFailsAfterTlsWrite && refusalToClose(socket));
    if (!refusal) continue;
    for (const earlier of sockets.slice(0, at)) closeSocket(device, earlier);
    throw refusal;
  }
}

function missingFile({ file }: Socket): MError | undefined {
  if (!file?.isGone) return undefined;
  return new MError('SYSCALL', 'stat during socket delete', './sr_port/iosocket_close.c', 200)
    .because(new SystemError('stat', ENOENT))
    .withHint(`the listener's file ${file.path} is gone`);
}

/**
 * Whether a plain close() would lose output: the kernel answers unread input with a reset, and drops what it has not
 * sent. Input that lies here beyond ZBFSIZE would still be in the kernel under GT.M.
 */
export function wouldLoseOutput(device: SocketDevice, parameters: readonly DeviceParameter[]): boolean {
  return closing(device, parameters).some(
    ({ fd, protocol, listening, unread, settings }) =>
      protocol !== 'LOCAL' &&
      !listening &&
      (unread.length > settings.bufferSize || hasUnreadBytes(fd)) &&
      hasUnsentBytes(fd),
  );
}
