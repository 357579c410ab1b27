import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { start } from '../support/programs.js';
import { maskPassword } from 'zsocket';
import { connectedPair, temporaryPki } from 'zsocket/testing';
import * as peers from './peers.js';

const { accept, configText, dial, file, identity, later, listen, plainPair, runtimeWith, saved } = peers;
const { securePair, shakeHands, status, TIMED } = peers;

async function expectLine(from, to) {
  from.write('line\n');
  expect(await to.async.read(TIMED)).to.equal('line');
}

describe('WRITE /TLS', function () {
  this.timeout(120_000);
  afterEach(peers.cleanUp);

  it('works with the PKI of zsocket/testing', async () => {
    const pki = temporaryPki();
    const pair = connectedPair({ runtime: { env: pki.env }, parameters: peers.LINES });
    later(pki.dispose);
    later(pair.dispose);
    expect(await shakeHands(pair)).to.eql([true, true]);
    await expectLine(pair.client, pair.server);
  });

  it('says why a tlsid was not found', () => {
    const pki = temporaryPki();
    later(pki.dispose);
    for (const [env, reason] of [
      [{}, 'gtmcrypt_config is not set'],
      [pki.env, `${pki.config}, which has server, client`],
    ]) {
      const pair = connectedPair({ runtime: { env }, parameters: { ioerror: 'TRAP' } });
      later(pair.dispose);
      expect(() => pair.server.tls('server', { id: 'srv' })).to.throw(reason);
    }
  });

  describe('a handshake that does not finish', () => {
    it('times out on a blocking socket, which is still plain if no byte has moved', async () => {
      const { server, client } = await plainPair();
      expect(server.tls('server', { id: 'server', timeout: 0.02 })).to.equal(false);
      await expectLine(server, client);
    });

    it('never leaves a plain socket once a byte has moved, and goes on with the next WRITE /TLS', async () => {
      const pair = await plainPair();
      expect(pair.client.tls('client', { id: 'client', timeout: 0 })).to.equal(false);
      pair.client.write('secret\n');
      expect(pair.client.device).to.include('does not fall back to plaintext');
      expect(await shakeHands(pair)).to.eql([true, true]);
      await expectLine(pair.client, pair.server);
    });

    it('does not fall back to plaintext, whatever plaintext-fallback says', async () => {
      const { server, client } = await plainPair({ server: 'plaintext-fallback: true;' });
      client.write('hello\nplain text\n');
      expect(await server.async.tls('server', { ...TIMED, id: 'server' })).to.equal(false);
      server.use('net', { ioerror: 'TRAP' });
      expect(() => server.write('secret\n')).to.throw('TLSIOERROR');
      expect(() => server.read(TIMED)).to.throw('does not fall back to plaintext');
    });

    it('refuses to begin while plain input is unread, and keeps that input plain', async () => {
      const { server, client } = await plainPair();
      client.write('STARTTLS\ninjected\n');
      server.read(TIMED);
      expect(server.tls('server', { ...TIMED, id: 'server' })).to.equal(false);
      expect(server.device).to.include('unread input');
      expect([server.read(TIMED), status(server)]).to.eql(['injected', '']);
    });

    it('can be aborted', async () => {
      const { client } = await plainPair();
      const outcome = client.async.tls('client', { signal: AbortSignal.timeout(10) });
      expect(await outcome.catch((error) => error)).to.have.property('name', 'TimeoutError');
    });

    for (const [kind, bytes] of [
      ['garbage', 'GET / HTTP/1.1\r\n\r\n'],
      ['a stall', '\x16\x03\x01\x02\x00\x01'],
    ]) {
      it(`leaves the device's other sockets working after ${kind}`, async () => {
        const { server, client, handle } = await securePair();
        const socket = connect(server.zsocket('net', 'LOCALPORT', 0), '127.0.0.1').on('error', () => {});
        later(() => socket.destroy());
        await new Promise((resolve) => socket.write(bytes, 'latin1', resolve));
        await accept(server);
        expect(await server.async.tls('server', { id: 'server', timeout: 0.05 })).to.equal(false);
        server.use('net', { socket: handle });
        await expectLine(client, server);
        await expectLine(server, client);
      });
    }
  });

  describe('its settings', () => {
    it('reads cert, key and format at the tls level, and CApath in a tlsid', async () => {
      const more = `heir: { ${file('CApath', 'capath')} };`;
      const pair = await plainPair({ global: `${identity('server')} format: "PEM";`, more });
      expect(await shakeHands(pair, { id: 'heir' }, { id: 'heir' })).to.eql([true, true]);
    });

    const FAULTS = [
      ['session-id-hex at the tls level', { global: 'session-id-hex: "xy";' }, 'invalid session-id-hex value: xy'],
      [
        'a verify-mode without PEER',
        { server: 'verify-mode: "SSL_VERIFY_CLIENT_ONCE";' },
        'must include SSL_VERIFY_PEER',
      ],
      ['a missing certificate', { server: 'cert: "nowhere.crt";' }, 'nowhere.crt. Reason: No such file'],
      ['a certificate that is no file', { server: 'cert: "/dev/zero";' }, 'Not a regular file'],
    ];
    for (const [kind, config, reason] of FAULTS) {
      it(`names the cause of ${kind}`, async () => {
        const { server } = await plainPair(config);
        expect(server.tls('server', { ...TIMED, id: 'server' })).to.equal(false);
        expect(server.device).to.include(reason);
      });
    }

    it('verifies the peer by default, and a client reports only its own flags', async () => {
      const modes = ({ server, client }) => [server, client].map((m) => status(m, 'OPTIONS').slice(-3));
      expect(modes(await securePair())).to.eql([',01', ',01']);
      expect(modes(await securePair({ server: peers.DEMAND, client: peers.DEMAND }))).to.eql([',03', ',01']);
    });

    it("gives OpenSSL's version and the protocol's as the INTERNAL part, which ALL leaves out", async () => {
      const { server } = await securePair({ server: peers.only('TLSv1.2') });
      const [major, minor] = process.versions.openssl.split('.');
      expect(status(server, 'internal')).to.match(new RegExp(`^1,SERVER,server\\|I:${major}0${minor}\\w{5},00000303$`));
      expect(status(server, 'ALL')).not.to.include('|I:');
    });

    it("merges the command's ssl-options with the section's", async () => {
      const pair = await plainPair({ server: 'ssl-options: "SSL_OP_NO_TICKET";' });
      await shakeHands(pair, { config: 'ssl-options: "SSL_OP_CIPHER_SERVER_PREFERENCE";' });
      expect(status(pair.server, 'OPTIONS')).to.include('O:0000000016524000');
    });

    it('forgets the options of a command that failed', async () => {
      const pair = await plainPair();
      expect(pair.server.tls('server', { ...TIMED, id: 'server', config: 'verify-level: "NONSENSE";' })).to.equal(
        false,
      );
      expect(await shakeHands(pair)).to.eql([true, true]);
    });

    it('needs no password for a plain key, and ignores one', async () => {
      await securePair({}, { gtmtls_passwd_server: 'not even hexadecimal' });
    });

    it('opens an encrypted key with its password, and never prints one', async () => {
      const env = { gtm_obfuscation_key: saved('some key\n') };
      const config = { server: `${file('cert', 'server.crt')} ${file('key', 'locked.key')}` };
      await securePair(config, { ...env, gtmtls_passwd_server: maskPassword('secret', env) });
      const [{ server }, password] = [await plainPair(config, env), maskPassword('wrong', env)];
      expect(server.tls('server', { ...TIMED, id: 'server', password })).to.equal(false);
      expect(server.device).not.to.include(password);
      // As on GT.M, one that is not hexadecimal is raised under NOTRAP too.
      const unmasked = () => server.tls('server', { ...TIMED, id: 'server', password: 'secret' });
      expect(unmasked)
        .to.throw(/TLSCONVSOCK/)
        .with.property('message')
        .that.does.not.include('secret');
      expect(server.device).to.include('hexadecimal').and.not.include('secret');
    });

    for (const encoding of ['utf8', 'utf16le']) {
      it(`reads a file in ${encoding} with a byte order mark`, async () => {
        await securePair({}, { gtmcrypt_config: saved(Buffer.from(`\ufeff${configText()}`, encoding)) });
      });
    }
  });

  describe('a secured socket', () => {
    it('sends once on USE :FLUSH', async () => {
      const { server, client } = await securePair();
      client.write('once');
      client.use('net', { flush: true });
      client.write('\n');
      expect(await server.async.read(TIMED)).to.equal('once');
    });

    it('shows WRITE /WAIT the data that was decrypted earlier', async () => {
      const { server, client, handle } = await securePair();
      client.write('one\ntwo\n');
      server.read(TIMED);
      expect(server.wait(TIMED)).to.equal(true);
      expect(server.key).to.include(`READ|${handle}|`);
    });

    it('does not wake WRITE /WAIT for session tickets', async () => {
      const { client } = await securePair();
      expect(client.wait({ timeout: 0.05 })).to.equal(false);
    });

    it('closes after a write error', async () => {
      const { server, client } = await securePair();
      server.close('net');
      client.use('net', { ioerror: 'TRAP' });
      expect(() => {
        for (;;) client.write('anyone there?\n');
      }).to.throw('TLSIOERROR');
      client.close('net');
      expect(client.showDevices().join()).not.to.include('net OPEN');
    });

    it('cannot be passed to another process', async () => {
      const { server, handle } = await securePair();
      server.use('net', { detach: handle });
      expect(() => server.handOver([handle], () => {})).to.throw('uses TLS');
    });

    it('ends with close_notify', async () => {
      const m = runtimeWith();
      // Node gives 'end' for a bare FIN too, so it is OpenSSL's own client that listens.
      const { ended } = start('openssl', ['s_client', '-msg', '-ign_eof', '-connect', `127.0.0.1:${listen(m)}`]);
      await accept(m);
      expect(await m.async.tls('server', { ...TIMED, id: 'server' })).to.equal(true);
      m.close('net');
      expect((await ended).stdout).to.match(/^<<< TLS.*Alert.*close_notify$/m);
    });
  });

  it('leaves descriptors and memory flat over 2,000 handshakes', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const config = { server: 'verify-mode: "SSL_VERIFY_NONE";' };
    const pair = { server: runtimeWith(config), client: runtimeWith(config) };
    const port = listen(pair.server);
    async function usageAfter(count) {
      for (let round = 0; round < count; round++) {
        dial(pair.client, port);
        const socket = await accept(pair.server);
        expect(await shakeHands(pair)).to.eql([true, true]);
        pair.client.close('net');
        pair.server.close('net', { socket });
      }
      collect();
      const { rss, heapTotal } = process.memoryUsage();
      return { descriptors: readdirSync('/proc/self/fd').length, native: rss - heapTotal };
    }
    const samples = [];
    while (samples.length < 6) samples.push(await usageAfter(400));
    expect(samples.at(-1).descriptors).to.be.at.most(samples[0].descriptors);
    // V8 takes memory in a few large steps. Sessions that are not freed come to several times this in every round.
    const growth = samples.slice(1).map(({ native }, round) => native - samples[round].native);
    expect(growth.sort((a, b) => a - b)[2], `bytes for each 400: ${growth}`).to.be.below(3.2e6);
  });
});
