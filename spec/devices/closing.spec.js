import { once } from 'node:events';
import net from 'node:net';
import { expect } from 'chai';
import { afterTest, netServer, pair, runtime } from '../support/runtimes.js';

// More than the peer's receive buffer, so that the rest waits in the sender's kernel.
const SIZE = 500_000;

describe('CLOSE of a TCP socket whose bytes have not all gone', () => {
  it('delivers them, though the peer sent what was never read and goes on sending', () => {
    const { server, client } = pair();
    server.write('never read');
    client.write('x'.repeat(SIZE));
    client.close('client');
    server.write('more');
    let count = 0;
    while (!server.zeof) count += server.read({ length: 65_536, timeout: 20 }).length;
    expect(count).to.equal(SIZE);
  });

  it('leaves an adopted socket working for its other owner', async () => {
    const server = await netServer();
    const owner = net.connect(server.address().port, '127.0.0.1');
    afterTest(() => owner.destroy());
    const [[peer]] = await Promise.all([once(server, 'connection'), once(owner, 'connect')]);
    const m = runtime();
    m.adopt('net', owner);
    m.use('net');
    m.write('x'.repeat(SIZE));
    m.close('net');
    peer.write('still heard');
    expect(String(await once(owner, 'data'))).to.equal('still heard');
  });
});
