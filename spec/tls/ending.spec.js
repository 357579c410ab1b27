import { once } from 'node:events';
import net from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { failureOf, netServer, openDescriptors } from '../support/runtimes.js';
import * as peers from './peers.js';

const { credentials, later, plainPair, runtimeWith, securePair, TIMED } = peers;
const CLEAN = '1,Connection reset by peer';

async function readToEnd(m) {
  let count = 0;
  while (!m.zeof) count += (await m.async.read({ length: 65_536, ...TIMED })).length;
  return [count, m.device];
}

describe('the end of a TLS stream', () => {
  afterEach(peers.cleanUp);

  describe('after WRITE and CLOSE', () => {
    it("is clean, though the server's session tickets come late", async () => {
      const { server, client } = await plainPair();
      while (!client.tls('client', { id: 'client', timeout: 0.02 })) server.tls('server', { id: 'server', timeout: 0 });
      client.write('x'.repeat(500_000));
      client.close('net');
      expect(server.tls('server', { id: 'server', ...TIMED })).to.equal(true);
      expect(await readToEnd(server)).to.deep.equal([500_000, CLEAN]);
    });

    it('is clean, though the peer sent data that was never read', async () => {
      const { server, client } = await securePair();
      server.write('y'.repeat(200_000));
      client.write('x'.repeat(500_000));
      client.close('net');
      server.write('more');
      expect(await readToEnd(server)).to.deep.equal([500_000, CLEAN]);
    });

    it('is clean, though the send buffer is full, and leaves no descriptor while the peer does not read', async () => {
      const { server, client, handle } = await securePair();
      server.write('x'.repeat(500_000));
      server.use('net', { options: 'SNDBUF=4096' });
      const before = openDescriptors();
      server.close('net', { socket: handle });
      expect(openDescriptors()).to.equal(before - 1);
      expect(await readToEnd(client)).to.deep.equal([500_000, CLEAN]);
    });

    it('is clean for a slow peer after the process has ended', async () => {
      const server = tls.createServer(credentials('server'));
      later(() => server.close());
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const connection = once(server, 'secureConnection');
      const code = `open "c":(connect="127.0.0.1:${server.address().port}:TCP":nowrap):5:"SOCKET" use "c" write /tls("client"),$justify("",500000)`;
      const env = { gtmcrypt_config: join(folderWith({ c: peers.configText() }), 'c') };
      expect(await zsocket(['exec', code], { env })).to.include({ status: 0 });
      const [socket] = await connection;
      let count = 0;
      socket.on('error', () => {}).write('a late word');
      await once(
        socket.on('data', (data) => (count += data.length)),
        'end',
      );
      expect(count).to.equal(500_000);
    });
  });

  /** A client whose server says "pay 100", and then has the rest of its words passed to `meddle`. */
  async function behindRelay(meddle) {
    let isArmed = false;
    const server = tls.createServer(credentials('server'), (socket) => {
      socket.on('error', () => {}).write('pay 100');
      socket.once('data', () => {
        isArmed = true;
        socket.end('000');
      });
    });
    later(() => server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const relay = await netServer((near) => {
      const far = net.connect(server.address().port, '127.0.0.1').on('error', () => {});
      later(() => far.destroy());
      near.pipe(far);
      far.on('data', (bytes) => (isArmed ? meddle(near, bytes) : near.write(bytes)));
    });
    const m = runtimeWith();
    peers.dial(m, relay.address().port);
    m.use('net', { ioerror: 'TRAP' });
    await m.async.tls('client', { id: 'client', ...TIMED });
    expect(await m.async.read({ length: 7, ...TIMED })).to.equal('pay 100');
    m.write('go');
    return m;
  }

  it('reads as on a plain socket when the peer said goodbye', async () => {
    const m = await behindRelay((near, bytes) => near.write(bytes));
    expect([await m.async.read(TIMED), m.zeof, m.device]).to.deep.equal(['000', true, CLEAN]);
  });

  for (const [how, meddle, reason] of [
    ['a reset', (near) => near.destroyed || near.resetAndDestroy(), /before the end of the TLS stream/],
    ['a plain close', (near) => near.end(), /unexpected eof/],
  ]) {
    it(`says in $DEVICE that ${how} cut it short, and like GT.M raises only on the READ after`, async () => {
      const m = await behindRelay(meddle);
      expect([await m.async.read(TIMED), m.zeof]).to.deep.equal(['', true]);
      expect(m.device).to.match(reason);
      expect((await failureOf(() => m.async.read(TIMED))).code).to.equal('IOEOF');
      expect(m.device).to.match(reason);
    });
  }

  it('raises a damaged record under TRAP, and gives the same cause for all that is tried after', async () => {
    const m = await behindRelay((near, bytes) => near.write(bytes.map((byte, at) => (at === 10 ? byte ^ 1 : byte))));
    for (const attempt of [() => m.async.read(TIMED), () => m.write('more'), () => m.read(TIMED)])
      expect((await failureOf(attempt)).message).to.include('bad record mac');
  });
});
