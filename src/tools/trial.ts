// A real handshake between two tlsids, over loopback.

import type { Environment } from '../common/environment.js';
import { decodeUtf8 } from '../common/text.js';
import { Runtime } from '../runtime/runtime.js';

export interface TlsTrialSide {
  /** Its $ZSOCKET TLS string for "ALL", if data went both ways. */
  readonly status: string | undefined;
  /** Why it failed, if it did. */
  readonly failure: string | undefined;
}

export interface TlsTrial {
  readonly succeeded: boolean;
  readonly server: TlsTrialSide;
  readonly client: TlsTrialSide;
}

const TIMEOUT = 10;
const DEVICE = 'tls';

/** Connects the two tlsids of a configuration file, and sends a line each way. */
export async function tryTlsConfig(
  path: string,
  serverId: string,
  clientId: string,
  env: Environment = process.env,
): Promise<TlsTrial> {
  const options = { env: { ...env, ydb_crypt_config: path, ZSOCKET_DIALECT: '' }, chset: 'UTF-8' } as const;
  const [server, client] = [new Runtime(options), new Runtime(options)];
  try {
    server.open(DEVICE, { listen: '127.0.0.1:0:TCP', delimiter: '\n', ioerror: 'TRAP' });
    server.use(DEVICE);
    client.open(
      DEVICE,
      { connect: `127.0.0.1:${server.zsocket(DEVICE, 'LOCALPORT')}:TCP`, delimiter: '\n', ioerror: 'TRAP' },
      { timeout: TIMEOUT },
    );
    client.use(DEVICE);
    server.wait({ timeout: TIMEOUT });
    const [first, second] = await Promise.all([play(server, 'server', serverId), play(client, 'client', clientId)]);
    return { succeeded: first.failure === undefined && second.failure === undefined, server: first, client: second };
  } finally {
    server.dispose();
    client.dispose();
  }
}

/** On TLS 1.3 a client hears of its refusal only when it reads, so a line goes each way. */
async function play(m: Runtime, role: 'server' | 'client', id: string): Promise<TlsTrialSide> {
  try {
    if (!(await m.async.tls(role, { id, timeout: TIMEOUT }))) throw new Error('the handshake timed out');
    if (role === 'server') await m.async.write('hello\n');
    if ((await m.async.read({ timeout: TIMEOUT })) !== 'hello') throw new Error(m.device.slice(2) || 'no data came');
    if (role === 'client') await m.async.write('hello\n');
    return { status: m.zsocket(DEVICE, 'TLS', undefined, 'ALL'), failure: undefined };
  } catch (error) {
    m.close(DEVICE);
    return { status: undefined, failure: decodeUtf8((error as Error).message) };
  }
}
