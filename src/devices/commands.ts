// OPEN, USE and CLOSE of a SOCKET device.

import { MError } from '../errors.js';
import { connectSocket } from './connect.js';
import { checkUseLength, parseEndpoint } from './endpoint.js';
import { acceptFrom, listenSocket } from './listen.js';
import type { DeviceParameter } from './parameters.js';
import { parseRequest, socketChanges, type Request } from './request.js';
import { applyToKernel, OptionFailure, withChanges, type Settings } from './settings.js';
import type { SocketDevice } from './socket-device.js';
import type { Socket } from './socket.js';
import type { Outcome, Steps } from './steps.js';

export function* openDevice(
  device: SocketDevice,
  parameters: readonly DeviceParameter[],
  timeout: number | undefined,
): Steps<boolean> {
  const { sockets, status, context } = device;
  status.device = '0';
  status.zeof = false;
  const request = parseRequest('OPEN', parameters, context.utf8);
  if (sockets.all.length === 0) device.resetCharsets();
  changeDevice(device, request);
  checkWidth(device, request, addsSocket(request) ? undefined : sockets.current);
  if (addsSocket(request)) return yield* addSocket(device, request, timeout);
  const { current } = sockets;
  if (current) {
    // GT.M takes only these from an OPEN that adds no socket.
    const {
      delimiters = current.settings.delimiters,
      zff = current.settings.zff,
      options = {},
    } = socketChanges(request);
    changeSocket(device, current, { delimiters, zff, options });
  }
  return true;
}

export function useDevice(device: SocketDevice, parameters: readonly DeviceParameter[]): Outcome<void> {
  const { sockets } = device;
  // A server does this for each message.
  if (parameters.length === 1 && parameters[0]!.name === 'SOCKET') return chooseSocket(device, parameters[0]!.text);
  const request = parseRequest('USE', parameters, device.context.utf8);
  changeDevice(device, request);
  if ((request.detach ?? request.attach) !== undefined) return moveSocket(device, request);
  if (addsSocket(request)) return useNewSocket(device, request);

  if (request.socket !== undefined) sockets.select(sockets.get(request.socket));
  else if (sockets.all.length === 0) throw new MError('NOSOCKETINDEV');
  const changes = socketChanges(request);
  checkWidth(device, request, sockets.current);
  const changesSocket = Object.keys(changes).length > 0;
  if (changesSocket) changeSocket(device, device.currentSocket(), changes);
  if (request.socket !== undefined && !changesSocket) chooseSocket(device, request.socket);
}

/** DETACH and ATTACH. Even a DETACH that fails makes the pool. */
function moveSocket(device: SocketDevice, { detach, attach = '' }: Request): void {
  if (detach !== undefined) return device.sockets.moveTo(device.pool, detach);
  if (!device.context.pool) throw new MError('SOCKNOTFND', attach);
  device.pool.moveTo(device.sockets, attach);
}

/** Choosing a listener accepts a connection that is waiting on it. */
function chooseSocket(device: SocketDevice, handle: string): void {
  const socket = device.sockets.get(handle);
  device.sockets.select(socket);
  if (!socket.listening) return;
  device.status.key = '';
  acceptFrom(device, socket);
}

export function closeDevice(device: SocketDevice, parameters: readonly DeviceParameter[]): void {
  const { sockets } = device;
  const handle = parameters.findLast(({ name }) => name === 'SOCKET')?.text;
  if (handle === undefined) return device.reset();
  const socket = sockets.get(handle);
  sockets.remove(socket);
  socket.close();
}

function addsSocket(request: Request): boolean {
  return (request.listen ?? request.connect) !== undefined;
}

function* useNewSocket(device: SocketDevice, request: Request): Steps<void> {
  checkUseLength(request.listen ?? request.connect ?? '');
  checkWidth(device, request, undefined);
  yield* addSocket(device, request, 0);
}

function* addSocket(device: SocketDevice, request: Request, timeout: number | undefined): Steps<boolean> {
  const { sockets, status, context } = device;
  const changes = socketChanges(request);
  sockets.checkRoom(request.attach);
  status.key = '';
  const role = request.listen === undefined ? 'connect' : 'listen';
  const endpoint = parseEndpoint(request[role] ?? '', role, context.environment);
  const order = {
    endpoint,
    handle: request.attach ?? context.newHandle(sockets),
    changes,
    timeout,
    file: request.file,
  };
  try {
    const socket = yield* (role === 'listen' ? listenSocket : connectSocket)(device, order);
    if (!socket) return false;
    sockets.add(socket);
    status.key = socket.describeAs(socket.listening ? 'LISTENING' : 'ESTABLISHED');
    status.zeof = false;
    return true;
  } catch (error) {
    reportOptionFailure(device, changes.trap ?? false, error);
    return false;
  }
}

/** As in GT.M, these changes stand even if the socket's part of the command then fails. */
function changeDevice(device: SocketDevice, request: Request): void {
  if (device.context.utf8) changeCharsets(device, request);
  Object.assign(device.page, request.page);
}

/** A new socket cannot bring another CHSET than its neighbours have. */
function changeCharsets({ ichset, ochset, sockets }: SocketDevice, request: Request): void {
  const [input, output] = [ichset.resolve(request.inputCharset), ochset.resolve(request.outputCharset)];
  if (addsSocket(request) && sockets.all.length > 0 && (input !== ichset.current || output !== ochset.current)) {
    throw new MError('CHSETALREADY', ichset.current.name, ochset.current.name);
  }
  ichset.choose(input);
  ochset.choose(output);
}

function changeSocket(device: SocketDevice, socket: Socket, changes: Partial<Settings>): void {
  // GT.M would hold no more than its old buffer.
  const held = Math.min(socket.unread.length, socket.settings.bufferSize);
  if (changes.bufferSize !== undefined && changes.bufferSize < held) {
    throw new MError('SOCKBFNOTEMPTY', changes.bufferSize, held);
  }
  try {
    applyToKernel(socket.fd, socket.protocol, changes);
    socket.settings = withChanges(socket.settings, changes);
  } catch (error) {
    reportOptionFailure(device, changes.trap ?? socket.settings.trap, error);
  }
}

function reportOptionFailure(device: SocketDevice, trap: boolean, error: unknown): void {
  if (!(error instanceof OptionFailure)) throw error;
  device.fail(trap, error.reason.description, error.toMError());
}

/** A line must have room for the delimiter that breaks it. */
function checkWidth({ page: { width, wrap } }: SocketDevice, request: Request, socket: Socket | undefined): void {
  const lineBreak = (request.settings.delimiters ?? socket?.settings.delimiters)?.list[0] ?? '';
  // GT.M fills the two numbers of this message in this order.
  if (wrap && width < lineBreak.length) throw new MError('DELIMWIDTH', width, lineBreak.length);
}
