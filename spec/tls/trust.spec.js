import { execFileSync } from 'node:child_process';
import { sign, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import * as peers from './peers.js';

const { accept, credentials, DEMAND, file, identity, listen, only, OPTIONAL, path } = peers;
const { plainPair, runtimeWith, securePair, shakeHands, status, TIMED } = peers;

const REFUSED = [
  ['missing', undefined, 'peer did not return a certificate'],
  ['expired', 'expired', 'certificate has expired'],
  ['revoked', 'revoked', 'certificate revoked'],
  ['foreign', 'stranger', 'unable to get local issuer certificate'],
];

const withCrl = () => `${file('CAfile', 'ca.crt')} ${file('crl', 'ca.crl')}`;

/** One connection from node:tls. Gives the session to resume if the server let the client in, and else the reason. */
async function visit(m, port, options, id = 'server') {
  const socket = peers.nodeClient(port, options);
  let session;
  socket.on('session', (ticket) => (session = ticket));
  const handle = await accept(m);
  try {
    if (!(await m.async.tls('server', { ...TIMED, id }))) return { reason: m.device };
    m.write('welcome\n');
    await once(socket, 'data');
    return { session, isResumed: socket.isSessionReused() };
  } finally {
    m.close('net', { socket: handle });
  }
}

/** The client's certificate, signed anew to end at this time. */
function certificateUntil(end) {
  const { raw, validTo } = new X509Certificate(readFileSync(path('client.crt')));
  const utcTime = (time) => new Date(time).toISOString().replace(/^..|[-T:]|\.\d+/g, '');
  raw.write(utcTime(end), raw.indexOf(utcTime(validTo)));
  // The signed part follows a header of four bytes, and has one of its own.
  const signature = sign('sha256', raw.subarray(4, 8 + raw.readUInt16BE(6)), readFileSync(path('ca.key')));
  signature.copy(raw, raw.length - signature.length);
  return new X509Certificate(raw).toString();
}

/** A CRL that revokes nothing. */
function emptyCrl() {
  const cwd = folderWith({ index: '', 'ca.cnf': '[own]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\n' });
  const signer = ['-cert', path('ca.crt'), '-keyfile', path('ca.key')];
  const words = ['ca', '-config', 'ca.cnf', '-name', 'own', ...signer, '-gencrl', '-out', 'ca.crl'];
  execFileSync('openssl', words, { cwd, stdio: 'pipe' });
  return join(cwd, 'ca.crl');
}

describe('TLS trust', function () {
  this.timeout(60_000);
  afterEach(peers.cleanUp);

  describe('with anonymous ciphers', () => {
    const ANY = 'cipher-list: "ALL:@SECLEVEL=0";';
    const ANONYMOUS = { ciphers: 'aNULL:@SECLEVEL=0', maxVersion: 'TLSv1.2' };

    for (const [rule, isAdmitted] of [
      ['', false],
      ['verify-mode: "SSL_VERIFY_NONE"; verify-level: "CHECK";', false],
      ['verify-mode: "SSL_VERIFY_NONE";', true],
    ]) {
      it(`a client with ${rule || 'the defaults'} ${isAdmitted ? 'takes' : 'refuses'} a nameless server`, async () => {
        const m = runtimeWith({ client: ANY + rule });
        peers.dial(m, (await peers.nodeServer(ANONYMOUS)).port);
        expect(await m.async.tls('client', { ...TIMED, id: 'client' })).to.equal(isAdmitted);
        if (!isAdmitted) expect(m.device).to.include('the peer has no certificate');
      });
    }

    it('a server that demands a certificate refuses a nameless client', async () => {
      const m = runtimeWith({ server: ANY + DEMAND });
      expect(await visit(m, listen(m), { ...ANONYMOUS, rejectUnauthorized: false })).to.have.property('reason');
    });
  });

  for (const version of peers.VERSIONS) {
    const as = (name) => ({ ...credentials(name), maxVersion: version });

    describe(`a server on ${version}`, () => {
      it('admits a client that has no certificate by default', async () => {
        const m = runtimeWith();
        expect(await visit(m, listen(m), as(undefined))).to.have.property('session');
      });

      for (const [kind, name, reason] of REFUSED) {
        it(`refuses a ${kind} certificate ${name ? 'by default' : 'when it demands one'}`, async () => {
          const m = runtimeWith({ global: withCrl(), server: name ? '' : DEMAND });
          expect((await visit(m, listen(m), as(name))).reason).to.include(reason);
        });

        it(`refuses a ${kind} certificate with SSL_VERIFY_POST_HANDSHAKE`, async () => {
          const m = runtimeWith({ global: withCrl(), server: DEMAND.replace('";', ':SSL_VERIFY_POST_HANDSHAKE";') });
          const port = listen(m);
          expect((await visit(m, port, as(name))).reason).to.include(reason);
          expect(await visit(m, port, as('client'))).to.have.property('session');
        });

        it(`refuses a ${kind} certificate in a session from a lax tlsid with the same label`, async () => {
          const label = 'session-id-hex: "AB";';
          const more = `lax: { ${identity('server')} ${label} verify-mode: "SSL_VERIFY_NONE"; };`;
          const m = runtimeWith({ global: withCrl(), server: label + DEMAND, more });
          const port = listen(m);
          const { session } = await visit(m, port, as(name), 'lax');
          expect(await visit(m, port, { ...as(name), session }, 'lax')).to.include({ isResumed: true });
          expect((await visit(m, port, { ...as(name), session })).reason).to.include(reason);
        });

        it(`refuses a ${kind} certificate on renegotiation, and what the client sent meanwhile`, async () => {
          const lax = `${only(version)} verify-mode: "SSL_VERIFY_NONE";`;
          const pair = await plainPair({ server: lax, client: name ? identity(name) : '', more: 'anonymous: { };' });
          await shakeHands(pair, {}, { id: name ? 'client' : 'anonymous' });
          pair.server.tls('renegotiate', { config: `${DEMAND} ${withCrl()}` });
          pair.client.write('too early\n');
          const [line] = await Promise.all([pair.server.async.read(TIMED), pair.client.async.read(TIMED)]);
          expect(line).to.equal('');
          expect(pair.server.device).to.include(reason);
        });
      }

      it('does not resume a session whose certificate has been revoked since', async () => {
        const crl = emptyCrl();
        const m = runtimeWith({ server: `crl: "${crl}";` });
        const port = listen(m);
        const { session } = await visit(m, port, as('revoked'));
        expect(await visit(m, port, { ...as('revoked'), session })).to.include({ isResumed: true });
        copyFileSync(path('ca.crl'), crl);
        expect((await visit(m, port, { ...as('revoked'), session })).reason).to.include('certificate revoked');
      });

      it('reads a CA in CApath again when its file is overwritten', async () => {
        const hash = execFileSync('openssl', ['x509', '-hash', '-noout', '-in', path('ca.crt')], { encoding: 'utf8' });
        const name = `${hash.trim()}.0`;
        const folder = folderWith({ [name]: readFileSync(path('ca.crt')) });
        const m = runtimeWith({ global: `CApath: "${folder}";` });
        const port = listen(m);
        expect(await visit(m, port, as('client'))).to.have.property('session');
        writeFileSync(join(folder, name), readFileSync(path('stranger.crt')));
        expect((await visit(m, port, as('client'))).reason).to.include('certificate verification error');
      });

      it('does not resume a session whose certificate has expired since', async function () {
        const m = runtimeWith();
        const [port, end] = [listen(m), Date.now() + 2000];
        const options = { ...as('client'), cert: certificateUntil(end) };
        const { session, reason } = await visit(m, port, options);
        // The machine was too busy to get there in time.
        if (reason?.includes('expired')) this.skip();
        await sleep(end - Date.now() + 50);
        expect((await visit(m, port, { ...options, session })).reason).to.include('certificate has expired');
      });

      it('resumes no session with a session-timeout of 0 in its tlsid', async () => {
        const m = runtimeWith({ server: 'session-timeout: 0;' });
        const port = listen(m);
        const { session } = await visit(m, port, as('client'));
        expect(await visit(m, port, { ...as('client'), session })).to.include({ isResumed: false });
      });

      it('withholds data from a client that is asked for a certificate, until it shows one', async () => {
        const { server, client } = await securePair({ server: `${only(version)} verify-mode: "SSL_VERIFY_NONE";` });
        server.tls('renegotiate', { config: DEMAND });
        client.write('early\n');
        expect(await server.async.read({ timeout: 0.05 })).to.equal('');
        const answer = async () => server.async.write(`${await server.async.read(TIMED)}\n`);
        expect((await Promise.all([client.async.read(TIMED), answer()]))[0]).to.equal('early');
      });

      it('gives up on a client that floods it instead of showing a certificate', async () => {
        const { server, client } = await securePair({ server: `${only(version)} verify-mode: "SSL_VERIFY_NONE";` });
        server.tls('renegotiate', { config: DEMAND });
        const flood = client.async.write(['x'.repeat(1_000_000), 'x'.repeat(100_000)]);
        expect(await server.async.read(TIMED)).to.equal('');
        expect(server.device).to.include('goes on sending instead of showing a certificate');
        await flood;
      });

      it('withholds nothing from a client whose certificate meets the new rules', async () => {
        const { server, client } = await securePair({ server: `${only(version)} ${OPTIONAL}` });
        server.tls('renegotiate', { config: DEMAND });
        client.write('early\n');
        expect(await server.async.read(TIMED)).to.equal('early');
      });

      it('asks again if new rules reject the certificate, despite SSL_VERIFY_CLIENT_ONCE', async () => {
        const mode = DEMAND.replace('";', ':SSL_VERIFY_CLIENT_ONCE";');
        const { server, client } = await securePair({ server: `${only(version)} ${mode}` });
        server.tls('renegotiate', { config: file('CAfile', 'otherca.crt') });
        client.write('early\n');
        expect(await Promise.all([server.async.read(TIMED), client.async.read(TIMED)])).to.eql(['', '']);
        expect(server.device).to.include('certificate verification error');
      });
    });
  }

  it('keeps the rules that a renegotiation does not name', async () => {
    const { server } = await securePair({ server: OPTIONAL, more: 'bare: { verify-depth: 3; };' });
    server.tls('renegotiate', { config: DEMAND.replace('";', ':SSL_VERIFY_CLIENT_ONCE";') });
    server.tls('renegotiate', { id: 'bare' });
    expect(status(server, 'OPTIONS')).to.match(/,07$/);
  });

  for (const [where, global] of [
    ['has one too', () => file('CAfile', 'ca.crt')],
    ['has none', () => ''],
  ]) {
    it(`trusts a tlsid's CAfile for that tlsid alone, where the tls level ${where}`, async () => {
      const more = `other: { ${identity('server')} ${file('CAfile', 'otherca.crt')} };`;
      const m = runtimeWith({ global: global(), server: file('CAfile', 'ca.crt'), more });
      const port = listen(m);
      expect(await visit(m, port, credentials('stranger'), 'other')).to.have.property('session');
      expect(await visit(m, port, credentials('stranger'))).to.have.property('reason');
      expect(await visit(m, port, credentials('client'))).to.have.property('session');
      expect(await visit(m, port, credentials('client'), 'other')).to.have.property('reason');
    });
  }

  it("trusts the system's CAs only where neither CAfile nor CApath is set", async () => {
    const before = process.env.SSL_CERT_FILE;
    peers.later(() => (before === undefined ? delete process.env.SSL_CERT_FILE : (process.env.SSL_CERT_FILE = before)));
    process.env.SSL_CERT_FILE = path('ca.crt');
    expect(await shakeHands(await plainPair({ global: '' }))).to.eql([true, true]);
    expect(await shakeHands(await plainPair({ global: file('CAfile', 'otherca.crt') }))).to.eql([false, false]);
  });

  it('sends the whole chain in cert', async () => {
    await securePair({ server: `${file('cert', 'deep-chain.crt')} ${file('key', 'deep.key')}` });
  });

  it('refuses a chain that is longer than verify-depth', async () => {
    const server = `${file('cert', 'deep-chain.crt')} ${file('key', 'deep.key')}`;
    const pair = await plainPair({ server, client: 'verify-depth: 0;' });
    await shakeHands(pair);
    expect(pair.client.device).to.include('certificate chain too long');
  });

  it('lets a client with SSL_VERIFY_NONE verify only if verify-level names CHECK', async () => {
    const [server, client] = [identity('stranger'), 'verify-mode: "SSL_VERIFY_NONE";'];
    expect(await shakeHands(await plainPair({ server, client }))).to.eql([true, true]);
    expect(await shakeHands(await plainPair({ server, client: `${client} verify-level: "CHECK";` }))).to.eql([
      false,
      false,
    ]);
  });

  describe('server-name', () => {
    const NAMES = [
      ['is sent and checked', 'localhost', 'localhost'],
      ['is checked, but not sent, if it is an address', '127.0.0.1', false],
      ['is neither sent nor checked by default', '', false],
    ];
    for (const [sentence, name, sent] of NAMES) {
      it(sentence, async () => {
        const { server, port } = await peers.nodeServer(credentials('server'));
        const m = runtimeWith({ client: name && `server-name: "${name}";` });
        peers.dial(m, port);
        const [[socket]] = await Promise.all([
          once(server, 'secureConnection'),
          m.async.tls('client', { id: 'client' }),
        ]);
        expect(socket.servername).to.equal(sent);
      });
    }

    for (const [name, reason] of [
      ['other.example', 'hostname mismatch'],
      ['127.0.0.2', 'IP address mismatch'],
    ]) {
      it(`refuses a server that is not ${name}`, async () => {
        const pair = await plainPair({ client: `server-name: "${name}";` });
        expect(await shakeHands(pair)).to.eql([false, false]);
        expect(pair.client.device).to.include(reason);
      });
    }
  });
});
