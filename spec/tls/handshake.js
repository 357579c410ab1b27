// Whether two tlsids can talk in a dialect. The server and the client are two runtimes in this process.

import { Runtime } from 'zsocket';
import { LINES, TIMED } from './peers.js';

/** `verdict` is "works" if a line went there and back, or else "fails". */
export async function handshakeHere(dialect, [serverId, clientId], env) {
  const [server, client] = [new Runtime({ dialect, env }), new Runtime({ dialect, env })];
  const parameters = { ...LINES, ioerror: 'TRAP' };
  try {
    server.open('net', { listen: '0:TCP', ...parameters });
    server.use('net');
    client.open('net', { connect: `127.0.0.1:${server.zsocket('net', 'LOCALPORT', 0)}:TCP`, ...parameters }, TIMED);
    client.use('net');
    server.wait(TIMED);
    const outcomes = await Promise.all([play(server, 'server', serverId), play(client, 'client', clientId)]);
    return { verdict: outcomes.every((one) => one === 'ok') ? 'works' : 'fails', detail: outcomes.join('; ') };
  } finally {
    server.dispose();
    client.dispose();
  }
}

async function play(m, role, id) {
  try {
    await m.async.tls(role, { id });
    if (role === 'server') await m.async.write('ping\n');
    if ((await m.async.read(TIMED)) !== 'ping') throw new Error(`no data: ${m.device}`);
    if (role === 'client') await m.async.write('ping\n');
    return 'ok';
  } catch (error) {
    m.dispose();
    return `${role}: ${error.message}`;
  }
}
