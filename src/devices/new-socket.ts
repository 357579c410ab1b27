// What LISTEN and CONNECT share: finding addresses, making a descriptor, and trying again until a deadline.

import { MError } from '../errors.js';
import { numericAddress, type Address } from '../os/address.js';
import { AF_UNIX, IPPROTO_SCTP } from '../os/constants.js';
import { asSystemError, type SystemError } from '../os/ffi.js';
import { resolveBlocking, resolveOnLoop, type Resolution } from '../os/resolver.js';
import { createSocket } from '../os/sockets.js';
import type { Endpoint } from './endpoint.js';
import { applyToKernel, DEFAULT_SETTINGS, withChanges, type Settings } from './settings.js';
import type { FileAccess } from './socket-file.js';
import { protocolOf, type Protocol } from './socket.js';
import { hasPassed, until, type Steps } from './steps.js';

export interface SocketOrder {
  readonly endpoint: Endpoint;
  readonly handle: string;
  readonly changes: Partial<Settings>;
  readonly timeout: number | undefined;
  readonly file: FileAccess;
}

const FIRST_PAUSE = 2;
const LONGEST_PAUSE = 100;

export function* addressesOf(endpoint: Endpoint): Steps<readonly Address[]> {
  if (endpoint.transport === 'LOCAL') return [{ family: AF_UNIX, host: endpoint.path, port: 0 }];
  const { host, port } = endpoint;
  if (host === undefined) return ['::', '0.0.0.0'].map((any) => numericAddress(any, port)!);
  const numeric = numericAddress(host, port);
  if (numeric) return [numeric];

  let resolution!: Resolution;
  yield {
    block: () => void (resolution = resolveBlocking(host, port)),
    start: async () => void (resolution = await resolveOnLoop(host, port)),
  };
  if ('failure' in resolution) throw new MError('GETADDRINFO').because(resolution.failure).withHint(`host "${host}"`);
  return resolution.addresses;
}

export function openDescriptor({ family }: Address, { transport }: Endpoint): { fd: number; protocol: Protocol } {
  const isSctp = transport === 'SCTP';
  try {
    return { fd: createSocket(family, isSctp ? IPPROTO_SCTP : 0), protocol: protocolOf(family, isSctp) };
  } catch (error) {
    const { code, description } = asSystemError(error);
    if (!isSctp || !['EPROTONOSUPPORT', 'ESOCKTNOSUPPORT'].includes(code)) throw error;
    throw new MError('PROTNOTSUP', transport)
      .because(description)
      .withHint('this kernel has no SCTP: try modprobe sctp');
  }
}

/** Gives a new descriptor its options, and returns its settings. */
export function configure(fd: number, protocol: Protocol, order: SocketOrder): Settings {
  const { receiveBufferSize, ...others } = order.changes;
  const changes = protocol === 'LOCAL' ? { ...others, ignoredBufferSize: receiveBufferSize } : order.changes;
  applyToKernel(fd, protocol, changes);
  return withChanges(DEFAULT_SETTINGS, changes);
}

export function creationError(failure: SystemError): MError {
  return new MError('SOCKINIT', failure.errno, failure.description);
}

/** Repeats an attempt while it gives undefined. The kernel has no event for "that port is free now". */
export function* retrying<Result>(
  deadline: number,
  attempt: () => Steps<Result | undefined>,
): Steps<Result | undefined> {
  for (let pause = FIRST_PAUSE; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    const result = yield* attempt();
    if (result !== undefined || hasPassed(deadline)) return result;
    yield until(Math.min(deadline, performance.now() + pause));
  }
}
