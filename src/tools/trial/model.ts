// A trial between two Runtimes.

import { decodeUtf8, encodeUtf8 } from '../../common/text.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../errors.js';
import { Runtime } from '../../runtime/runtime.js';
import { openRelay } from './relay.js';
import { failed, TIMEOUT, type Side, type TlsTrialSide } from './side.js';

const DEVICE = 'tls';

export async function tryInDialect(
  server: Side,
  client: Side,
  dialect: Dialect,
): Promise<{ server: TlsTrialSide; client: TlsTrialSide }> {
  const relay = await openRelay();
  try {
    const [first, second] = await Promise.all([
      play(server, dialect, relay.address),
      play(client, dialect, relay.address),
    ]);
    return { server: first, client: second };
  } finally {
    relay.close();
  }
}

/** On TLS 1.3 a client hears of its refusal only when it reads, so a line goes each way. */
async function play({ role, id, env }: Side, dialect: Dialect, address: string): Promise<TlsTrialSide> {
  const m = new Runtime({ env: { ...env, ZSOCKET_DIALECT: dialect.name }, chset: 'M' });
  const timed = { timeout: TIMEOUT };
  try {
    if (!m.open(DEVICE, { connect: address, delimiter: '\n', ioerror: 'TRAP' }, timed)) return failed('cannot connect');
    m.use(DEVICE);
    if (!(await m.async.tls(role, { id: encodeUtf8(id ?? ''), ...timed }))) return failed('the handshake timed out');
    if (role === 'server') await m.async.write('hello\n');
    if ((await m.async.read(timed)) !== 'hello') return failed(m.device.slice(2) || 'no data came');
    if (role === 'client') await m.async.write('hello\n');
    return { status: decodeUtf8(m.zsocket(DEVICE, 'TLS', undefined, 'ALL')), failure: undefined };
  } catch (error) {
    if (!(error instanceof MError)) throw error;
    return { ...failed(error.text), ...(error.hint !== undefined && { hint: error.hint }) };
  } finally {
    m.dispose();
  }
}
