// The hazards that are known as a READ starts.

import type { Hazards } from '../../dialect/hazards.js';
import type { ReadRequest } from '../device.js';
import type { SocketDevice } from '../socket-device.js';
import type { Socket } from '../sockets/socket.js';
import { isInstant } from '../steps.js';
import { M, type Charset } from '../text/charsets.js';

/** C's FD_SETSIZE */
const DESCRIPTOR_LIMIT = 1024;

export function reportReadHazards(hazards: Hazards, device: SocketDevice, socket: Socket, request: ReadRequest): void {
  const { lostInput } = socket;
  socket.lostInput = undefined;
  if (lostInput) hazards.report(lostInput);
  if (socket.fd >= DESCRIPTOR_LIMIT && !socket.hasUnread) hazards.report('high-descriptor');
  if (isInstant(request.timeout) && reachesHalfCharacter(device.ichset.current, socket, request) && !socket.isQuiet)
    hazards.report('split-character');
}

/** Whether the input that has been received ends in part of a character, and nothing ends the READ before that. */
function reachesHalfCharacter(charset: Charset, socket: Socket, { length = Infinity }: ReadRequest): boolean {
  const { unread, settings } = socket;
  if (charset === M || settings.delimiters.onWire(charset).find(unread)) return false;
  const { bytes, characters, malformed } = charset.measure(unread, length);
  return bytes < unread.length && characters < length && malformed === 0;
}
