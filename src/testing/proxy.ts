// A TCP proxy that misbehaves on request.

import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { checkString } from '../runtime/arguments.js';
import { checkNames, checkPort } from './checks.js';
import { checkFaults, FAULT_NAMES, type Faults } from './faults.js';
import { Link } from './link.js';

/** The faults given here apply in each direction, unless that direction gives the same one itself. */
export interface ProxyOptions extends Faults {
  /** Where the server is. Default: 127.0.0.1. */
  readonly host?: string | undefined;
  /** Faults for what the client sends. */
  readonly toServer?: Faults | undefined;
  /** Faults for what the server sends. */
  readonly toClient?: Faults | undefined;
}

export interface FaultyProxy extends AsyncDisposable {
  /** Where to connect, on 127.0.0.1. */
  readonly port: number;
  /** Ends the stalls of the present connections, and of those to come. */
  resume(): void;
  /** Stops listening, and resets the connections that are left. */
  dispose(): Promise<void>;
}

const SOCKET_OPTIONS = { allowHalfOpen: true, noDelay: true };

/** Stands in front of the server at `port`, which may be digits, as $ZSOCKET gives it. It runs on the event loop. */
export async function faultyProxy(port: number | string, options: ProxyOptions = {}): Promise<FaultyProxy> {
  checkNames(options, [...FAULT_NAMES, 'host', 'toServer', 'toClient']);
  const { host = '127.0.0.1', toServer = {}, toClient = {}, ...both } = options;
  const target = { ...SOCKET_OPTIONS, port: checkPort(port), host: checkString('host', host) };
  const shared = checkFaults(both);
  const faults = {
    toServer: { ...shared, ...checkFaults(toServer, 'toServer') },
    toClient: { ...shared, ...checkFaults(toClient, 'toClient') },
  };

  let resume!: () => void;
  const resumed = new Promise<void>((resolve) => (resume = resolve));
  const links = new Set<Link>();
  const listener = createServer(SOCKET_OPTIONS, (client: Socket) => {
    const link = new Link(client, connect(target), faults, resumed);
    links.add(link);
    void link.closed.then(() => links.delete(link));
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  const dispose = async (): Promise<void> => {
    const stopped = new Promise((resolve) => listener.close(resolve));
    await Promise.all([stopped, ...[...links].map((link) => link.reset())]);
  };
  return { port: (listener.address() as AddressInfo).port, resume, dispose, [Symbol.asyncDispose]: dispose };
}
