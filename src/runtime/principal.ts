// $PRINCIPAL, from the sides that the host gives.

import { fstatSync } from 'node:fs';
import type { SocketContext } from '../devices/context.js';
import { Delimiters } from '../devices/text/delimiters.js';
import { DeviceStatus, type Device } from '../devices/device.js';
import { SocketDevice } from '../devices/socket-device.js';
import { Socket } from '../devices/sockets/socket.js';
import { MError } from '../errors.js';
import { checkOptions } from './arguments.js';
import { checkInTransit, descriptorOf } from './descriptors.js';
import { Entry } from './device-table.js';
import { hostDevice } from './host-devices.js';
import type { PrincipalSide, RuntimeOptions, SocketInTransit } from './types.js';

export function principalEntry(name: string, sides: RuntimeOptions['principal'], context: SocketContext): Entry {
  if (sides === undefined) return new Entry(name, absentDevice());
  const [input, output] = [checkOptions(checkOptions(sides).input), checkOptions(sides.output)];
  const isShared = input === output || (isSocket(input) && isSocket(output) && inode(input) === inode(output));
  const deviceOf = (side: PrincipalSide): Device =>
    isSocket(side) ? socketDevice(side, context) : hostDevice(side, context.utf8);
  const first = deviceOf(input);
  return new Entry(name, first, isShared ? first : deviceOf(output));
}

const isSocket = (side: PrincipalSide): side is SocketInTransit => !('status' in side);
const inode = ({ fd }: SocketInTransit): number => fstatSync(descriptorOf(fd)).ino;

function socketDevice(side: SocketInTransit, context: SocketContext): SocketDevice {
  const device = new SocketDevice(context);
  const handle = context.newHandle(device.sockets);
  const { fd, ...takeover } = checkInTransit(side);
  const mayListen = context.dialect.jobTakesListeners;
  const socket = Socket.fromDescriptor(fd, handle, 'PRINCIPAL', { ...takeover, mayListen });
  // A LOCAL socket often stands in for a pipe, so GT.M ends its lines as it would a pipe's.
  if (socket.protocol === 'LOCAL') socket.settings = { ...socket.settings, delimiters: Delimiters.parse('\n') };
  device.sockets.add(socket);
  device.isPrincipal = true;
  device.page.wrap = false;
  device.announce(socket.listening ? 'LISTENING' : 'ESTABLISHED', socket);
  return device;
}

function absentDevice(): Device {
  const refuse = (): never => {
    throw new MError('IONOTOPEN').withHint('$IO is the principal device, and this runtime has none: call use() first');
  };
  return { status: new DeviceStatus(), read: refuse, write: refuse };
}
