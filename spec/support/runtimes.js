// Runtimes and peers that are closed after each test.

import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect } from 'chai';
import { Runtime } from 'zsocket';
import { connectedPair } from 'zsocket/testing';

const cleanUps = [];

export const mochaHooks = { afterEach: () => cleanUps.splice(0).forEach((cleanUp) => cleanUp()) };

export const afterTest = (cleanUp) => cleanUps.unshift(cleanUp);

export function runtime(options) {
  const m = new Runtime({ env: {}, ...options });
  afterTest(() => m.dispose());
  return m;
}

export function pair(parameters, options) {
  const made = connectedPair({ parameters, ...options });
  afterTest(() => made.dispose());
  return made;
}

/** Opens a listener on loopback as $IO, and returns its address for CONNECT. */
export function listen(m, name, parameters, protocol = 'TCP') {
  m.open(name, { listen: `127.0.0.1:0:${protocol}`, ...parameters });
  m.use(name);
  return `127.0.0.1:${m.zsocket(name, 'LOCALPORT')}:${protocol}`;
}

export async function netServer(onConnection, host = '127.0.0.1') {
  const server = createServer((socket) => {
    afterTest(() => socket.destroy());
    socket.on('error', () => {});
    onConnection?.(socket);
  });
  afterTest(() => server.close());
  await once(server.listen(0, host), 'listening');
  return server;
}

/** Nobody listens on it, but the test may. A connection stays on it, so that the kernel gives it to no other test. */
export async function freePort() {
  const server = await netServer();
  const { port } = server.address();
  const client = connect(port, '127.0.0.1').on('error', () => {});
  afterTest(() => client.destroy());
  await once(server, 'connection');
  server.close();
  return port;
}

export const descriptorOf = (m, index) => Number(m.zsocket('', 'DESCRIPTOR', index));
export const openDescriptors = () => readdirSync('/proc/self/fd').length;

/** What a call throws, or its promise rejects with. */
export async function failureOf(call) {
  try {
    await call();
  } catch (error) {
    return error;
  }
  expect.fail('it did not fail');
}
