// How devices and their sockets enter and leave a process: OPEN and CLOSE, and what a host adds or takes away.

import type { Device } from '../devices/device.js';
import { checkClosable, wouldLoseOutput } from '../devices/opening/close.js';
import { creationError } from '../devices/opening/new-socket.js';
import { pooledSocket } from '../devices/transfer/pass.js';
import type { DeviceParameter } from '../devices/parameters.js';
import { SocketDevice } from '../devices/socket-device.js';
import { Socket } from '../devices/sockets/socket.js';
import { stepsOf, type Steps } from '../devices/steps.js';
import { MError } from '../errors.js';
import { ECONNRESET, ETIMEDOUT } from '../os/constants.js';
import { asSystemError, SystemError } from '../os/ffi.js';
import { closeDescriptor, duplicate } from '../os/sockets.js';
import * as check from './arguments.js';
import { checkInTransit, descriptorOf, isInTransit, type SocketTarget } from './descriptors.js';
import { checkNameLength, Entry, POOL_NAME, socketDeviceOf, type DeviceTable } from './device-table.js';
import { hostDevice, refuseHostParameters } from './host-devices.js';
import type { Operations } from './operations.js';
import type { OpenOptions, OpenRequest, SocketInTransit } from './types.js';

/** GT.M's CLOSE first tries a name as an environment variable, which has a limit of its own. */
const MAX_CLOSE_NAME_LENGTH = 256;

export function* openByName(m: Operations, name: string, given: object, options: OpenOptions): Steps<boolean> {
  const { type = 'SOCKET' } = check.checkOptions(options);
  const timeout = check.optionalNumber('timeout', options.timeout);
  const parameters = m.strings.parameters('OPEN', given, m.context.dialect);
  m.context.openFailure = undefined;
  const entry = entryToOpen(m, name, check.checkString('type', type));
  if (!entry) return concludeOpen(m, timeout, yield* openHostDevice(m, { name, type, parameters, timeout }));

  const device = m.actOn(entry, parameters).input;
  if (!(device instanceof SocketDevice)) yield* stepsOf(device.use?.(parameters));
  else if (!(yield* device.open(parameters, timeout))) return concludeOpen(m, timeout, false);
  m.table.add(entry).isOpen = true;
  return m.conclude(timeout, true);
}

/** An OPEN that failed and noted no reason has run out of time. */
function concludeOpen(m: Operations, timeout: number | undefined, succeeded: boolean): boolean {
  if (!succeeded && !m.context.openFailure) m.context.noteFailure(new SystemError('open', ETIMEDOUT));
  return m.conclude(timeout, succeeded);
}

/** Undefined if the host must make the device. A closed SOCKET device comes back unless another type is asked for. */
function entryToOpen({ table, context }: Operations, name: string, type: string): Entry | undefined {
  const isSocket = type.toUpperCase() === 'SOCKET';
  const known = findForOpen(table, name);
  if (known?.isOpen) return known;
  if (known?.input instanceof SocketDevice && (isSocket || type === '')) return known;
  return isSocket ? new Entry(name, new SocketDevice(context)) : undefined;
}

/** Refuses the names that no new device may have. */
function findForOpen(table: DeviceTable, name: string): Entry | undefined {
  if (check.checkString('The device name', name) === POOL_NAME) throw new MError('DEVNAMERESERVED', name);
  checkNameLength(name);
  if (name !== table.principal.name && (name === table.zpin || name === table.zpout)) {
    const suffix = name.slice(table.principal.name.length);
    throw new MError('DEVOPENFAIL', name).because(`The value of $P followed by "${suffix}" is an invalid device name`);
  }
  return table.find(name);
}

function* openHostDevice(m: Operations, request: OpenRequest): Steps<boolean> {
  const { openDevice } = m.hooks;
  if (!openDevice) throw new MError('INVMNEMCSPC', request.type).withHint(whoSupplies(request.type));
  // A stand-in gives the EXCEPTION of this OPEN a home until the device exists.
  m.actOn(new Entry(request.name, new SocketDevice(m.context)));
  m.takeExceptionIn(request.parameters);
  const device = yield* stepsOf(openDevice(request));
  if (!device) return false;
  // A device that was closed with NODESTROY still has its EXCEPTION.
  const exception = m.table.find(request.name)?.exceptionOf('both') ?? '';
  const entry = registerDevice(m, request.name, device, request.parameters);
  entry.setException(exception, 'both');
  m.actOn(entry, request.parameters);
  return true;
}

function whoSupplies(type: string): string {
  const kind = type === '' ? 'a file' : `a ${type.toUpperCase()} device`;
  return `the runtime opens only SOCKET devices; ${kind} is the host's to supply, through the option openDevice`;
}

export function registerDevice(
  { table, context }: Operations,
  name: string,
  device: Device,
  parameters: readonly DeviceParameter[] = [],
): Entry {
  if (findForOpen(table, name)?.isOpen) throw new MError('DEVOPENFAIL', name).withHint('a device of that name is open');
  return table.add(new Entry(name, hostDevice(device, context.utf8, parameters)));
}

export function adoptSocket(
  m: Operations,
  name: string,
  target: SocketTarget | SocketInTransit,
  given: string | undefined,
): string {
  const known = findForOpen(m.table, name);
  const entry = known?.isOpen ? known : new Entry(name, new SocketDevice(m.context));
  const { sockets } = socketDeviceOf(m.actOn(entry).input);
  const handle = m.strings.optionalBytes('handle', given) ?? m.context.newHandle(sockets);
  sockets.checkRoom(handle);
  const { fd: original, ...takeover } = isInTransit(target) ? checkInTransit(target) : { fd: descriptorOf(target) };
  const fd = ownCopyOf(original);
  try {
    sockets.add(Socket.fromDescriptor(fd, handle, 'PASSED', takeover));
  } catch (error) {
    closeDescriptor(fd);
    throw error;
  }
  m.table.add(entry);
  return m.strings.fromBytes(handle);
}

/** Running out of descriptors is the same M error as on OPEN. Any other failure is the caller's mistake. */
function ownCopyOf(fd: number): number {
  try {
    return duplicate(fd);
  } catch (error) {
    const failure = asSystemError(error);
    throw failure.code === 'EMFILE' ? creationError(failure) : failure;
  }
}

export function handOverSockets<Result>(
  m: Operations,
  handles: readonly string[],
  give: (sockets: SocketInTransit[]) => Result,
): Result {
  check.checkFunction('give', give);
  const sockets = check
    .checkList('handles', handles)
    .map((handle) => pooledSocket(m, m.strings.toBytes('Each handle', handle)));
  const { jobTakesListeners, program } = m.context.dialect;
  if (!jobTakesListeners && sockets.some(({ listening, protocol }) => listening && protocol !== 'LOCAL')) {
    throw new MError('JOBFAIL')
      .because('Job error in socketpair')
      .because(new SystemError('recv', ECONNRESET))
      .withHint(`${program} cannot hand a listener to a JOB`);
  }
  const inTransit = (socket: Socket): SocketInTransit => {
    const { unread, file } = socket;
    const path = jobTakesListeners ? file?.path : undefined;
    return { fd: socket.share(), unread, ...(path !== undefined && { path }) };
  };
  const result = give(sockets.map(inTransit));
  for (const socket of new Set(sockets)) {
    m.context.pool?.sockets.remove(socket);
    socket.release();
    if (!jobTakesListeners) socket.file?.remove();
  }
  return result;
}

export function closeByName(m: Operations, name: string, given: object): void {
  const parameters = m.strings.parameters('CLOSE', given, m.context.dialect);
  const { table, context } = m;
  const entry = table.find(check.checkString('The device name', name));
  if (!entry && name.length > MAX_CLOSE_NAME_LENGTH) throw new MError('LOGTOOLONG', name, MAX_CLOSE_NAME_LENGTH);
  if (!entry) checkNameLength(name);
  if (!entry?.isOpen || entry === table.principal) return;
  const device = entry.input;
  const isSocket = device instanceof SocketDevice;
  const closesOneSocket = isSocket && parameters.some(({ name }) => name === 'SOCKET');
  m.subject = entry;
  refuseHostParameters(entry, parameters);
  m.takeExceptionIn(parameters);
  entry.closes++;
  if (table.io === entry) table.io = table.principal;
  if (isSocket) checkClosable(device, parameters);
  const losesOutput = isSocket && context.hazards && wouldLoseOutput(device, parameters);
  device.close?.(parameters);
  if (!closesOneSocket && (name !== POOL_NAME || context.dialect.closesPool)) {
    entry.isOpen = false;
    const fate = parameters.findLast(({ name }) => name === 'DESTROY' || name === 'NODESTROY')?.name;
    if (name !== POOL_NAME && (fate ? fate === 'DESTROY' : !isSocket)) table.forget(entry);
  }
  if (losesOutput) context.hazards?.report('unread-at-close');
}

/** Closes every device, whatever becomes of the others. */
export function closeAll({ table, context }: Operations): void {
  const failures: unknown[] = [];
  // The pool takes sockets even while it is closed.
  const entries = table.all().filter(({ isOpen, name }) => isOpen || name === POOL_NAME);
  const losesOutput = (side: Device): boolean => side instanceof SocketDevice && wouldLoseOutput(side, []);
  const isHazard = context.hazards && entries.some(({ sides }) => sides.some(losesOutput));
  for (const entry of entries) {
    entry.isOpen = false;
    entry.closes++;
    for (const side of entry.sides) {
      try {
        side.close?.([]);
      } catch (error) {
        failures.push(error);
      }
    }
  }
  context.tls.dispose();
  if (failures.length > 0) throw failures[0];
  if (isHazard) context.hazards?.report('unread-at-close');
}
