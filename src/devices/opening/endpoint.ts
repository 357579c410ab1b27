// The values of LISTEN= and CONNECT=.

import type { Environment } from '../../common/environment.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../errors.js';
import { SUN_PATH_SIZE } from '../../os/address.js';
import { expandVariables } from '../../os/environment.js';
import type { SocketContext } from '../context.js';

export type Endpoint =
  | { readonly transport: 'LOCAL'; readonly path: string }
  /** A listener without a host takes every address. */
  | { readonly transport: 'TCP' | 'SCTP'; readonly host: string | undefined; readonly port: number };

const MAX_PORT = 65_535;
const MAX_SPEC_LENGTH = 128;

export function parseEndpoint(spec: string, role: 'listen' | 'connect', context: SocketContext): Endpoint {
  const { dialect, environment } = context;
  const protocolAt = spec.lastIndexOf(':');
  if (protocolAt < 0) throw new MError('INVPORTSPEC').withHint(missingProtocol(spec));
  const place = spec.slice(0, protocolAt);
  const protocol = spec.slice(protocolAt + 1);
  const transport = protocol.toUpperCase();
  if (transport === 'LOCAL') return { transport, path: localPath(place, environment) };
  if (transport !== 'TCP' && (transport !== 'SCTP' || !dialect.hasSctp)) {
    const choices = `use TCP${dialect.hasSctp ? ', SCTP' : ''} or LOCAL`;
    throw new MError('PROTNOTSUP', protocol).withHint(/^[a-z]/i.test(protocol) ? choices : missingProtocol(spec));
  }

  const portAt = place.lastIndexOf(':');
  const port = portOf(place.slice(portAt + 1), dialect);
  const hostForm = role === 'connect' ? 'host:' : dialect.listensOnOneAddress ? '[host:]' : '';
  const hint = `expected ${hostForm}port:${transport}, with a port up to ${MAX_PORT}`;
  if (portAt < 0) {
    if (role === 'listen' && port <= MAX_PORT) return { transport, host: undefined, port };
    throw new MError('INVPORTSPEC').withHint(hint);
  }
  if (role === 'listen' && !dialect.listensOnOneAddress) {
    throw new MError('INVADDRSPEC').withHint(
      `${dialect.program} listens on every address: give port:${transport} alone`,
    );
  }
  const host = place.slice(0, portAt).replace(/^\[(.*)\]$/, '$1');
  if (!(port <= MAX_PORT) || host.startsWith('[')) throw new MError('INVADDRSPEC').withHint(hint);
  return { transport, host, port };
}

/** NaN if it is no port. */
function portOf(digits: string, { wrapsSocketNumbers }: Dialect): number {
  if (!/^\s*[+-]?\d+$/.test(digits)) return NaN;
  return wrapsSocketNumbers ? Number(digits) & MAX_PORT : digits.includes('-') ? NaN : Number(digits);
}

function missingProtocol(spec: string): string {
  const protocol = /(?:^|:)\d+$/.test(spec) ? '":TCP"' : '":TCP" or ":LOCAL"';
  return `${protocol} is missing from the end of "${spec}"`;
}

/** USE, unlike OPEN, limits the length of the whole value. */
export function checkUseLength(spec: string, role: 'listen' | 'connect', dialect: Dialect): void {
  if ((spec === '' && role === 'listen') || spec.length >= MAX_SPEC_LENGTH)
    throw new MError('ADDRTOOLONG', spec, spec.length, dialect.statedAddressLimit);
}

function localPath(given: string, environment: Environment): string {
  const path = expandVariables(given, environment);
  if (path.length >= SUN_PATH_SIZE) throw new MError('ADDRTOOLONG', path, path.length, SUN_PATH_SIZE);
  if (path === '' || path.includes('\0')) throw new MError('INVADDRSPEC').withHint('the path is empty or holds a NUL');
  return path;
}
