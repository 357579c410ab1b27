// What the TLS specs share: settings for the fixtures' certificates, and connections to node:tls and between runtimes.

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { Runtime } from 'zsocket';
import { folderWith, pki } from '../support/folders.js';

export const TIMED = { timeout: 20 };
export const VERSIONS = ['TLSv1.2', 'TLSv1.3'];
export const LINES = { delimiter: '\n', wrap: false };
export const DEMAND = 'verify-mode: "SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT";';
export const NO_SYSTEM_CAS = { SSL_CERT_FILE: '/dev/null', SSL_CERT_DIR: '/dev/null' };
export const OPTIONAL = 'verify-mode: "SSL_VERIFY_PEER";';

export const path = (name) => join(pki(), name);
export const file = (key, name) => `${key}: "${path(name)}";`;
export const identity = (name) => `${file('cert', `${name}.crt`)} ${file('key', `${name}.key`)}`;
export const only = (version) => `ssl-options: "SSL_OP_NO_TLSv1_${version === 'TLSv1.2' ? 3 : 2}";`;

/** Options for node:tls. */
export const credentials = (name) => ({
  ca: readFileSync(path('ca.crt')),
  ...(name && { cert: readFileSync(path(`${name}.crt`)), key: readFileSync(path(`${name}.key`)) }),
});

/** A file with the tlsids "server" and "client". A tlsid that names no cert gets its usual one. */
export function configText({ global = file('CAfile', 'ca.crt'), server = '', client = '', more = '' } = {}) {
  const section = (id, text) => `${id}: { ${/\bcert:/.test(text) ? '' : identity(id)} ${text} };`;
  return `tls: {\n${global}\n${section('server', server)}\n${section('client', client)}\n${more}\n};\n`;
}

export const saved = (content) => join(folderWith({ 'tls.conf': content }), 'tls.conf');

const cleanups = [];

export function later(cleanup) {
  cleanups.push(cleanup);
}

/** For afterEach. */
export function cleanUp() {
  for (const cleanup of cleanups.splice(0)) cleanup();
}

export function runtimeWith(config, env) {
  const m = new Runtime({ env: { gtmcrypt_config: saved(configText(config)), ...env } });
  later(() => m.dispose());
  return m;
}

/** Makes "net" the current device, with a listener. Returns the port. */
export function listen(m) {
  m.open('net', { listen: '127.0.0.1:0:TCP', attach: 'door', ...LINES });
  m.use('net');
  m.listen(5);
  return Number(m.zsocket('net', 'LOCALPORT'));
}

/** Makes the next connection the current socket, and returns its handle. */
export async function accept(m) {
  m.use('net');
  await m.async.wait({ ...TIMED, handle: 'door' });
  const handle = m.key.split('|')[1];
  m.use('net', { socket: handle, ...LINES });
  return handle;
}

export function dial(m, port) {
  m.open('net', { connect: `127.0.0.1:${port}:TCP`, attach: 'line', ...LINES }, TIMED);
  m.use('net');
}

/** Two runtimes with a plain connection. `handle` is the server's end. */
export async function plainPair(config, env) {
  const [server, client] = [runtimeWith(config, env), runtimeWith(config, env)];
  dial(client, listen(server));
  return { server, client, handle: await accept(server) };
}

/** Whether the server, and whether the client, succeeded. */
export function shakeHands({ server, client }, serverOptions, clientOptions) {
  const play = (m, role, options) => m.async.tls(role, { ...TIMED, id: role, ...options });
  return Promise.all([play(server, 'server', serverOptions), play(client, 'client', clientOptions)]);
}

export async function securePair(config, env) {
  const pair = await plainPair(config, env);
  if ((await shakeHands(pair)).includes(false)) throw new Error(`${pair.server.device}; ${pair.client.device}`);
  return pair;
}

export const status = (m, parts) => m.zsocket('net', 'TLS', undefined, parts);

export function nodeClient(port, options) {
  const socket = tls.connect({ host: '127.0.0.1', port, ...options }).on('error', () => {});
  later(() => socket.destroy());
  return socket;
}

/** A server that echoes. */
export async function nodeServer(options) {
  const server = tls.createServer(options, (socket) => socket.on('error', () => {}).pipe(socket));
  later(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: server.address().port };
}
