// OPEN and USE of a SOCKET device.

import { MError } from '../../errors.js';
import type { Command, DeviceParameter } from '../parameters.js';
import { wouldRepeatOutput } from '../secure/held-output.js';
import type { SocketDevice } from '../socket-device.js';
import { applyToKernel, OptionFailure, sortOptions, withChanges, type Settings } from '../sockets/settings.js';
import type { Socket } from '../sockets/socket.js';
import { deadlineAfter, type Outcome, type Steps } from '../steps.js';
import { M, UTF8 } from '../text/charsets.js';
import { connectSocket } from './connect.js';
import { checkUseLength, parseEndpoint } from './endpoint.js';
import { acceptFrom, listenSocket } from './listen.js';
import { addressesOf, type SocketOrder } from './new-socket.js';
import { parseRequest, socketChanges, type Request } from './request.js';

/** GT.M copies a handle into a `$KEY` of fixed size without checking. */
const LONGEST_SAFE_HANDLE = 67;

export function* openDevice(
  device: SocketDevice,
  parameters: readonly DeviceParameter[],
  timeout: number | undefined,
): Steps<boolean> {
  const { sockets, status } = device;
  status.device = '0';
  status.zeof = false;
  const request = parseRequest(device, 'OPEN', parameters);
  // A device that has no socket keeps UTF-16 from before, but not M.
  if (sockets.count === 0 && device.context.utf8) {
    for (const choice of [device.ichset, device.ochset]) if (choice.current === M) choice.choose(UTF8);
  }
  if (addsSocket(request)) return yield* addSocket(device, request, timeout);
  const { current } = sockets;
  const changes = current && socketChanges(request, device.context.dialect);
  checkWidth(device, request, current);
  changeCharsets(device, request);
  if (current) {
    // GT.M takes only these from an OPEN that adds no socket.
    const { delimiters = current.settings.delimiters, zff = current.settings.zff, options = {} } = changes ?? {};
    changeSocket(device, current, { delimiters, zff, options }, 'OPEN');
  }
  return true;
}

export function useDevice(device: SocketDevice, parameters: readonly DeviceParameter[]): Outcome<void> {
  const { sockets } = device;
  // A server does this for each message.
  if (parameters.length === 1 && parameters[0]!.name === 'SOCKET') return chooseSocket(device, parameters[0]!.text);
  const request = parseRequest(device, 'USE', parameters);
  const { hazards } = device.context;
  if (hazards && sockets.current && parameters.some(({ name }) => name === 'FLUSH')) {
    if (wouldRepeatOutput(sockets.current)) hazards.report('tls-flush-repeats');
  }
  if ((request.detach ?? request.attach) !== undefined) return moveSocket(device, request);
  if (addsSocket(request)) return useNewSocket(device, request);

  if (request.socket !== undefined) sockets.select(sockets.get(request.socket));
  else if (device.isNull) return;
  else if (sockets.count === 0) throw new MError('NOSOCKETINDEV');
  checkWidth(device, request, sockets.current);
  const changes = socketChanges(request, device.context.dialect);
  changeCharsets(device, request);
  const changesSocket = Object.keys(changes).length > 0;
  const isOverdue = sockets.current?.settings.deferred.SNDBUF !== undefined;
  if (changesSocket || isOverdue) changeSocket(device, device.currentSocket(), changes, 'USE');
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
  device.sockets.events.stale.delete(socket);
  acceptFrom(device, socket);
}

function addsSocket(request: Request): boolean {
  return (request.listen ?? request.connect) !== undefined;
}

const roleOf = (request: Request): 'listen' | 'connect' => (request.listen === undefined ? 'connect' : 'listen');

function* useNewSocket(device: SocketDevice, request: Request): Steps<void> {
  const role = roleOf(request);
  const { context } = device;
  checkUseLength(request[role] ?? '', role, context.dialect);
  if (yield* addSocket(device, request, 0)) return;
  const isTcp = !/:LOCAL$/i.test(request.listen ?? '');
  if (isTcp && context.openFailure?.code === 'EADDRINUSE') context.hazards?.report('busy-port');
}

function* addSocket(device: SocketDevice, request: Request, timeout: number | undefined): Steps<boolean> {
  const { sockets, status, context } = device;
  context.openFailure = undefined;
  try {
    const order = yield* socketOrder(device, request, timeout);
    if (order.handle.length > LONGEST_SAFE_HANDLE) context.hazards?.report('long-handle');
    status.key = '';
    const socket = yield* (roleOf(request) === 'listen' ? listenSocket : connectSocket)(device, order);
    if (!socket) return false;
    if (context.dialect.defersOptions) giveFirstOptions(device, socket);
    context.openFailure = undefined;
    changeCharsets(device, request);
    sockets.add(socket);
    device.announce(socket.listening ? 'LISTENING' : 'ESTABLISHED', socket);
    status.zeof = false;
    return true;
  } catch (error) {
    if (error instanceof OptionFailure) context.noteFailure(error.reason);
    const { raisesRefusedOption } = context.dialect;
    // Without a timeout there is no $TEST to tell the program that it has no socket.
    const raises = raisesRefusedOption === 'any' || (raisesRefusedOption === 'untimed' && timeout === undefined);
    reportOptionFailure(device, raises || request.settings.trap === true, error);
    return false;
  }
}

function giveFirstOptions({ context }: SocketDevice, socket: Socket): void {
  const { fd, protocol, settings } = socket;
  const { options } = settings;
  const { due, deferred } = protocol === 'LOCAL' ? { due: {}, deferred: options } : sortOptions({}, options);
  try {
    applyToKernel(fd, protocol, { options: due });
  } catch (error) {
    socket.close(context.dialect);
    throw error;
  }
  socket.settings = { ...settings, deferred };
}

/** Makes GT.M's checks of a new socket, in GT.M's order. */
function* socketOrder(device: SocketDevice, request: Request, timeout: number | undefined): Steps<SocketOrder> {
  const { sockets, context } = device;
  const [role, deadline] = [roleOf(request), deadlineAfter(timeout)];
  checkCharsets(device, request);
  const endpoint = parseEndpoint(request[role] ?? '', role, context);
  const addresses = yield* addressesOf(endpoint, context);
  sockets.checkRoom(request.attach);
  const changes = socketChanges(request, context.dialect);
  checkWidth(device, request, undefined);
  const handle = request.attach ?? context.newHandle(sockets);
  return { context, endpoint, addresses, handle, changes, timeout, deadline, file: request.file };
}

/** A new socket cannot bring another CHSET than its neighbours have. */
function checkCharsets({ ichset, ochset, sockets, context }: SocketDevice, request: Request): void {
  if (!context.utf8) return;
  const [input, output] = [ichset.resolve(request.inputCharset), ochset.resolve(request.outputCharset)];
  if (sockets.count > 0 && (input !== ichset.current || output !== ochset.current)) {
    throw new MError('CHSETALREADY', ichset.current.name, ochset.current.name);
  }
}

function changeCharsets({ ichset, ochset, context }: SocketDevice, request: Request): void {
  if (!context.utf8) return;
  ichset.choose(request.inputCharset);
  ochset.choose(request.outputCharset);
}

function changeSocket(device: SocketDevice, socket: Socket, changes: Partial<Settings>, command: Command): void {
  const { dialect, hazards } = device.context;
  // GT.M would hold no more than its old buffer.
  const held = Math.min(socket.unread.length, socket.settings.bufferSize);
  if (changes.bufferSize !== undefined && changes.bufferSize < held) {
    throw new MError('SOCKBFNOTEMPTY', changes.bufferSize, held);
  }
  const { settings } = socket;
  const { options = {} } = changes;
  const { due, deferred } = !dialect.defersOptions
    ? { due: options, deferred: settings.deferred }
    : command === 'USE'
      ? sortOptions(settings.deferred, options)
      : { due: {}, deferred: { ...settings.deferred, ...options } };
  try {
    applyToKernel(socket.fd, socket.protocol, { ...changes, options: due });
    socket.settings = withChanges(settings, { ...changes, deferred });
  } catch (error) {
    const trap = changes.trap ?? settings.trap;
    if (trap && command === 'USE') hazards?.report('refused-option');
    reportOptionFailure(device, trap, error);
  }
}

function reportOptionFailure(device: SocketDevice, trap: boolean, error: unknown): void {
  if (!(error instanceof OptionFailure)) throw error;
  device.fail(trap, error.reason.description, error.toMError());
}

/** A line must have room for the delimiter that breaks it. */
function checkWidth({ page, context }: SocketDevice, request: Request, socket: Socket | undefined): void {
  const lineBreak = (request.settings.delimiters ?? socket?.settings.delimiters)?.list[0] ?? '';
  if (!page.wrap || page.width >= lineBreak.length) return;
  const replacesDelimiters = request.settings.delimiters && socket?.settings.delimiters.list.length;
  if (socket && (request.command === 'OPEN' || replacesDelimiters)) context.hazards?.report('wide-delimiter');
  // GT.M fills the two numbers of this message in this order.
  throw new MError('DELIMWIDTH', page.width, lineBreak.length);
}
