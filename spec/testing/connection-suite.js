// A test's client and its fake peer, with M on either host.

import { join } from 'node:path';
import { expect } from 'chai';
import { fakePeer, faultyProxy, temporaryPki } from 'zsocket/testing';
import { failureOf } from '../support/runtimes.js';
import { BRIEFLY, messageOf, sandboxes } from '../support/sandboxes.js';

export function describeConnections(hostName, host) {
  describe(`a client of a server on ${hostName}`, () => {
    const { create, kept } = sandboxes(host);
    async function talk({ entry = 'talk', start, connect, ...options } = {}) {
      const m = await create(options);
      const server = await m.start(entry, start);
      return { m, server, client: await server.connect(connect) };
    }

    it('waits for the listener, and reads by text, by pattern and by count, in turn', async () => {
      const { client } = await talk({ entry: 'late^talk' });
      const reads = [client.until('\n'), client.until(/t\w+/g), client.read(4), client.until(Buffer.from('ee'))];
      await client.send('one\ntwo\nthree\n');
      expect(await Promise.all(reads)).to.deep.equal(['got one\n', 'got two', '\ngot', ' three']);
    });

    it('half-closes, and gets the rest when the server closes', async () => {
      const { client } = await talk();
      await client.send('one\n');
      await client.end();
      expect(await client.closed()).to.equal('got one\nbye\n');
      expect(await messageOf(() => client.send('two'))).to.match(
        /^The client could not send "two": .* closed its side/,
      );
    });

    it('resets', async () => {
      // M cannot tell a reset from a close, but a proxy can.
      const server = await (await create()).start('talk');
      const proxy = kept(await faultyProxy(await server.listening()));
      const client = await server.connect({ port: proxy.port });
      await client.send('one\n');
      await client.until('\n');
      await client.reset();
      await server.ended();
      expect(String(proxy.transcript())).to.contain('client reset the connection');
      expect(await messageOf(() => client.read(1))).to.contain('but the client closed the connection');
    });

    it('has a transcript, as data and as text', async () => {
      const { client } = await talk();
      await client.send('\x0b"\xe9\n');
      await client.end();
      await client.closed();
      const transcript = client.transcript();
      expect(transcript[0]).to.include({ from: 'client', kind: 'data', data: '\x0b"\xe9\n' });
      expect(transcript.at(-1)).to.include({ from: 'server', kind: 'end' });
      expect(transcript.at(-1).time).to.be.above(transcript[0].time);
      expect(String(transcript)).to.match(
        /^\d+\.\d{3} s {2}client sent "\\x0b\\"\\xe9\\n"\n.*client closed its side\n.*server sent "got/,
      );
      expect(client.transcript({ encoding: 'buffer' })[0].data).to.deep.equal(Buffer.from([11, 34, 233, 10]));
    });

    it('takes nothing in a read that fails, and says what came', async () => {
      const { m, client } = await talk();
      await client.send('stall\n');
      await m.until('^heard', [], 'stall');
      await client.until('h');
      await client.until('a');
      expect(await messageOf(() => client.until('\n', BRIEFLY))).to.match(
        /^The client waited 0.05 s for "\\n". What came instead is "lf".[^]*client sent "stall\\n"[^]*at hear\+1\^talk/,
      );
      expect(await messageOf(() => client.closed(BRIEFLY))).to.contain('for the server to close the connection');
      expect((await failureOf(() => client.read(3, { signal: AbortSignal.timeout(5) }))).name).to.equal('TimeoutError');
      expect(await client.read(2)).to.equal('lf');
      client.closed().catch(() => {});
      expect(await messageOf(() => client.read(1, BRIEFLY))).to.contain('behind an earlier read');
    });

    it('says why the server died, and from which line of the test', async () => {
      const { client } = await talk();
      await client.send('crash\n');
      const { message, stack } = await failureOf(async () => void (await client.until('\n')));
      expect(message).to.match(
        /but the server (closed|reset) the connection[^]*hear\^talk: %GTM-E-DIVZERO[^]*seen\(1,"a"\)="b"/,
      );
      expect(stack).to.contain('connection-suite.js');
    });

    it('gives up a send that the server does not read', async () => {
      const { m, client } = await talk();
      await client.send('stall\n');
      await m.until('^heard', [], 'stall');
      const message = await messageOf(() => client.send(Buffer.alloc(30_000_000, 'x'), BRIEFLY));
      expect(message).to.contain('the server did not read it within 0.05 s').and.have.length.below(5000);
    });

    it('speaks text in UTF-8 mode, and bytes on request', async () => {
      const { client } = await talk({ env: { gtm_chset: 'UTF-8' } });
      await client.send('€1\n€2\n€3\n');
      expect(await client.until(/€./u)).to.equal('got €1');
      expect(await client.until('2\n', { encoding: 'buffer' })).to.deep.equal(Buffer.from('\ngot €2\n'));
      expect(await client.read(5, { encoding: 'latin1' })).to.equal('got \xe2');
      expect(await client.read(4)).to.equal('\udc82\udcac3\n');
    });

    it('finds a LOCAL socket by either path, and a proxy by its port', async () => {
      const m = await create();
      const local = (name) => m.start('talk', { args: [`${name}:LOCAL`] });
      const server = await m.start('talk');
      const proxy = kept(await faultyProxy(await server.listening()));
      for (const client of [
        await (await local('a.sock')).connect({ path: 'a.sock' }),
        await (await local('b.sock')).connect({ path: join(m.folder, 'b.sock') }),
        await server.connect({ port: proxy.port }),
      ]) {
        await client.send('one\n');
        expect(await client.until('\n')).to.equal('got one\n');
      }
      expect(await m.report()).to.contain('The conversation of the proxy');
    });

    it('speaks TLS with a PKI, even with a locked key', async () => {
      const pki = kept(temporaryPki({ client: { password: 'secret' } }));
      const { server, client } = await talk({ entry: 'secure^talk', env: pki.env, connect: { tls: pki } });
      await client.send('one\n');
      expect(await client.until('\n')).to.equal('got one\n');
      expect(await server.zsocket('door', 'TLS', 1)).to.equal('1,SERVER,server');
    });

    for (const [flaw, reason] of Object.entries({
      expired: 'expired',
      revoked: 'revoked',
      'wrong-name': 'wrong.invalid',
    })) {
      it(`says that the server's certificate is ${flaw}`, async () => {
        const pki = kept(temporaryPki({ server: { flaw } }));
        const message = await messageOf(() => talk({ entry: 'secure^talk', env: pki.env, connect: { tls: pki } }));
        expect(message.split('\n')[0])
          .to.match(/^The client could not finish its TLS handshake on port/)
          .and.contain(reason);
      });
    }

    it('ends with the sandbox, and so does its wait', async () => {
      const { m, client } = await talk();
      const pending = failureOf(() => client.until('never'));
      await m.dispose();
      expect((await pending).message).to.match(/(closed|reset) the connection/);
    });
  });

  describe(`a fake peer of a client on ${hostName}`, () => {
    const { create, kept } = sandboxes(host);
    const answering = (text) => async (connection) => connection.send(`${text} ${await connection.until('\n')}`);

    it('serves every connection with one script', async () => {
      const [m, peer] = [await create(), kept(await fakePeer(answering('hi')))];
      const replies = await Promise.all([1, 2].map(() => m.call('dial^talk', [peer.port])));
      expect(replies).to.deep.equal(['hi hello', 'hi hello']);
      await peer.done();
    });

    it('serves them in turn with a list, and no more than that', async () => {
      const [m, peer] = [await create(), kept(await fakePeer([answering('first'), answering('second')]))];
      const dial = () => m.call('dial^talk', [peer.port]);
      expect(await dial()).to.equal('first hello');
      expect(await messageOf(() => peer.done(BRIEFLY))).to.match(
        /was waiting for connection 2 after 0.05 s[^]*"hello\\n"/,
      );
      expect(await dial()).to.equal('second hello');
      await peer.done();
      await (await m.start('%XCMD', { args: [`if $$dial^talk(${peer.port})`] })).ended();
      expect(await messageOf(() => peer.done())).to.contain('has no script for connection 3');
    });

    it("rejects done() with the script's own error, which the sandbox's report has too", async () => {
      const mistake = new RangeError('not what I wanted');
      const peer = kept(await fakePeer((connection) => connection.until('\n').then(() => Promise.reject(mistake))));
      const [m, bystander] = [await create(), await create()];
      expect(await m.call('dial^talk', [peer.port])).to.equal('');
      expect(await failureOf(() => peer.done())).to.equal(mistake);
      expect(await m.report()).to.match(/client sent "hello\\n"\n.*server failed: RangeError: not what I wanted/);
      expect(await bystander.report()).to.not.contain('hello');
    });

    it('says where the client is when its script waits in vain', async () => {
      const script = (connection) => connection.until('\n').then(() => connection.until('more', BRIEFLY));
      const [m, peer] = [await create(), kept(await fakePeer(script))];
      await m.call('dial^talk', [peer.port]);
      expect(await messageOf(() => peer.done())).to.match(/^The server waited 0.05 s for "more"[^]*at dial\+2\^talk/);
    });

    it('speaks TLS, and says when a handshake fails', async () => {
      const [sound, flawed] = [temporaryPki(), temporaryPki({ client: { flaw: 'expired' } })].map(kept);
      const dial = async (pki) => {
        const [m, peer] = [await create({ env: pki.env }), kept(await fakePeer(answering('hi'), { tls: pki }))];
        const client = await m.start('%XCMD', { args: [`set ^reply=$$dial^talk(${peer.port},"client")`] });
        await client.ended();
        await peer.done();
        return m.get('^reply');
      };
      expect(await dial(sound)).to.equal('hi hello');
      expect(await messageOf(() => dial(flawed))).to.match(/its TLS handshake failed: CERT_HAS_EXPIRED/);
    });
  });
}
