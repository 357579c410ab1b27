// A TCP proxy that misbehaves on request.

import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { checkString } from '../runtime/arguments.js';
import type { Decoded, Encoding, TextEncoding } from './bytes.js';
import { checkNames, checkPort } from './checks.js';
import { checkFaults, FAULT_NAMES, type Faults } from './faults.js';
import { Link, type BothFaults } from './link.js';
import { sandboxesAt } from './open-sandboxes.js';
import { Conversation, type Transcript, type TranscriptOptions } from './transcript.js';

/** The faults given here apply in each direction, unless that direction gives the same one itself. */
export interface ProxyFaults extends Faults {
  /** Faults for what the client sends. */
  readonly toServer?: Faults | undefined;
  /** Faults for what the server sends. */
  readonly toClient?: Faults | undefined;
}

export interface ProxyOptions extends ProxyFaults {
  /** Where the server is. Default: 127.0.0.1. */
  readonly host?: string | undefined;
}

export interface FaultyProxy extends AsyncDisposable {
  /** Where to connect, on 127.0.0.1. */
  readonly port: number;
  /** Replaces the faults, of the present connections and of those to come. Bytes are counted from now. */
  set(faults: ProxyFaults): void;
  /** Ends the stalls of the present connections, and of those to come. */
  resume(): void;
  /** Resets the present connections, and goes on listening. */
  cut(): Promise<void>;
  /** What each side has sent to the proxy, and when. */
  transcript<As extends Encoding = TextEncoding>(options?: TranscriptOptions<As>): Transcript<Decoded<As>>;
  /** Stops listening, and resets the connections that are left. */
  dispose(): Promise<void>;
}

const SOCKET_OPTIONS = { allowHalfOpen: true, noDelay: true };
const NAMES = [...FAULT_NAMES, 'toServer', 'toClient'];

function checkBothWays(faults: ProxyFaults): BothFaults {
  checkNames(faults, NAMES);
  const { toServer = {}, toClient = {}, ...both } = faults;
  const shared = checkFaults(both);
  return {
    toServer: { ...shared, ...checkFaults(toServer, 'toServer') },
    toClient: { ...shared, ...checkFaults(toClient, 'toClient') },
  };
}

/** Stands in front of the server at `port`, which may be digits, as $ZSOCKET gives it. It runs on the event loop. */
export async function faultyProxy(port: number | string, options: ProxyOptions = {}): Promise<FaultyProxy> {
  checkNames(options, [...NAMES, 'host']);
  const { host = '127.0.0.1', ...given } = options;
  const target = { ...SOCKET_OPTIONS, port: checkPort(port), host: checkString('host', host) };
  let faults = checkBothWays(given);

  const conversation = new Conversation(`the proxy for port ${target.port}`, 'latin1');
  const links = new Set<Link>();
  let count = 0;
  const listener = createServer(SOCKET_OPTIONS, (client: Socket) => {
    const number = ++count;
    const note: Link['note'] = (from, kind, bytes) => conversation.add(from, kind, bytes, number);
    const link = new Link(client, connect(target), () => faults, note);
    links.add(link);
    void link.closed.then(() => links.delete(link));
    for (const { evidence } of sandboxesAt(client.remotePort, target.port)) evidence.follow(conversation);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  const cut = async (): Promise<void> => void (await Promise.all([...links].map((link) => link.reset())));
  const dispose = async (): Promise<void> => {
    conversation.isOver = true;
    await Promise.all([new Promise((resolve) => listener.close(resolve)), cut()]);
  };
  return {
    port: (listener.address() as AddressInfo).port,
    set(changed) {
      faults = checkBothWays(changed);
      for (const link of links) link.countAfresh();
    },
    resume() {
      const { toServer, toClient } = faults;
      faults = { toServer: { ...toServer, stallAfter: undefined }, toClient: { ...toClient, stallAfter: undefined } };
    },
    cut,
    transcript: (wanted) => conversation.transcript(wanted),
    dispose,
    [Symbol.asyncDispose]: dispose,
  };
}
