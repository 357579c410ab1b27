// What LISTEN and CONNECT share: finding addresses, making a descriptor, and trying again until a deadline.

import { MError } from '../../errors.js';
import { numericAddress, type Address } from '../../os/address.js';
import { AF_INET, AF_UNIX, IPPROTO_SCTP } from '../../os/constants.js';
import { asSystemError, type SystemError } from '../../os/ffi.js';
import { resolveBlocking, resolveOnLoop, type Resolution } from '../../os/resolver.js';
import { createSocket } from '../../os/sockets.js';
import type { SocketContext } from '../context.js';
import { applyToKernel, DEFAULT_SETTINGS, withChanges, type Options, type Settings } from '../sockets/settings.js';
import type { FileAccess } from '../sockets/socket-file.js';
import { protocolOf, type Protocol } from '../sockets/socket.js';
import { hasPassed, until, type Steps } from '../steps.js';
import type { Endpoint } from './endpoint.js';

export interface SocketOrder {
  readonly context: SocketContext;
  readonly endpoint: Endpoint;
  readonly addresses: readonly Address[];
  readonly handle: string;
  readonly changes: Partial<Settings>;
  readonly timeout: number | undefined;
  readonly deadline: number;
  readonly file: FileAccess;
}

const FIRST_PAUSE = 2;
const LONGEST_PAUSE = 100;

const WRONG_FAMILY = 'Address family for hostname not supported';
/** getaddrinfo's codes, by their words. Any other failure counts as a name that is not known. */
const LOOKUP_CODES: Readonly<Record<string, { errno: number; code: string }>> = {
  'Temporary failure in name resolution': { errno: -3, code: 'EAI_AGAIN' },
  [WRONG_FAMILY]: { errno: -9, code: 'EAI_ADDRFAMILY' },
};

export function* addressesOf(endpoint: Endpoint, context: SocketContext): Steps<readonly Address[]> {
  if (endpoint.transport === 'LOCAL') return [{ family: AF_UNIX, host: endpoint.path, port: 0 }];
  const { host, port } = endpoint;
  const resolution = yield* resolve(host, port);
  const found = 'failure' in resolution ? [] : resolution.addresses;
  const addresses = context.isIpv4Only ? found.flatMap(asIpv4) : found;
  if (addresses.length > 0) return addresses;
  const description = 'failure' in resolution ? resolution.failure : WRONG_FAMILY;
  context.noteFailure({ description, ...(LOOKUP_CODES[description] ?? { errno: -2, code: 'EAI_NONAME' }) });
  const limit = found.length > 0 ? ', with gtm_ipv4_only set' : '';
  throw new MError('GETADDRINFO').because(description).withHint(`host "${host}"${limit}`);
}

function* resolve(host: string | undefined, port: number): Steps<Resolution> {
  if (host === undefined) return { addresses: ['::', '0.0.0.0'].map((any) => numericAddress(any, port)!) };
  const numeric = numericAddress(host, port);
  if (numeric) return { addresses: [numeric] };

  let resolution!: Resolution;
  yield {
    block: () => void (resolution = resolveBlocking(host, port)),
    start: async () => void (resolution = await resolveOnLoop(host, port)),
  };
  return resolution;
}

function asIpv4({ host, port }: Address): Address[] {
  const address = numericAddress(host.replace(/^::ffff:/i, ''), port);
  return address?.family === AF_INET ? [address] : [];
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
  if (protocol.startsWith('TCP')) applyToKernel(fd, protocol, { options: defaultKeepAlive(order) });
  // GT.M sets options only once it has the socket.
  applyToKernel(fd, protocol, order.context.dialect.defersOptions ? { ...changes, options: {} } : changes);
  return withChanges(DEFAULT_SETTINGS, changes);
}

/** gtm_socket_keepalive_idle, which gives way to a program that tunes keepalive by itself. */
function defaultKeepAlive({ context: { keepAliveIdle }, changes: { options = {} } }: SocketOrder): Options {
  const isTuned = Object.keys(options).some((name) => /KEEP(?:ALIVE|CNT|INTVL)$/.test(name));
  return keepAliveIdle === 0 || isTuned ? {} : { KEEPALIVE: 1, KEEPIDLE: keepAliveIdle };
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
