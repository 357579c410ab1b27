// A test that talks to a server in its own process. The async calls keep the event loop turning for it.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect } from 'chai';
import { Runtime } from 'zsocket';

describe('example: an echo server in the same process', () => {
  let server, m;

  beforeEach(async () => {
    server = createServer((socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    m = new Runtime();
    const connect = `127.0.0.1:${server.address().port}:TCP`;
    await m.async.open('echo', { connect, delimiter: '\n', options: 'KEEPALIVE=1' }, { timeout: 5 });
    m.use('echo');
  });

  afterEach(() => {
    m.dispose();
    server.close();
  });

  it('sends a line back', async () => {
    await m.async.write('hello\n');
    expect(await m.async.read({ timeout: 5 })).to.equal('hello');
    expect(m.key).to.equal('\n');
  });

  it('is seen by $ZSOCKET', () => {
    expect(m.zsocket('echo', 'REMOTEPORT')).to.equal(String(server.address().port));
    expect(m.describe('echo').sockets[0].keepAlive).to.deep.equal({ user: 1, system: 1 });
  });
});
