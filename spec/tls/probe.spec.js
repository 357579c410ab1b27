import { expect } from 'chai';
import { start, zsocket } from '../support/programs.js';
import { freePort, netServer } from '../support/runtimes.js';
import { authority, certificate, joined, key } from './certificates.js';
import * as peers from './peers.js';

const { configText, credentials, identity, nodeServer, only, path, saved } = peers;
const MORE = `nameless: { }; stranger: { ${identity('stranger')} }; old: { ${only('TLSv1.2')} cipher-list: "AES128-SHA"; };
  named: { server-name: "elsewhere.example"; };`;

async function probe(port, id, ...words) {
  const config = id ? ['--config', saved(configText({ more: MORE })), '--as', id] : [];
  const { status, stdout } = await zsocket(['tls', 'probe', `127.0.0.1:${port}`, '--json', ...config, ...words]);
  return { exit: status, ...JSON.parse(stdout) };
}

async function opensslServer(...words) {
  const files = ['-cert', path('server.crt'), '-key', path('server.key'), '-CAfile', path('ca.crt')];
  const server = start('openssl', ['s_server', '-accept', '127.0.0.1:0', ...files, ...words], { input: null });
  peers.later(() => server.child.kill());
  return (await server.sees(/ACCEPT .*:(\d+)\n/))[1];
}

describe('zsocket tls probe', () => {
  afterEach(peers.cleanUp);

  for (const version of peers.VERSIONS) {
    describe(`on ${version}`, () => {
      const serve = async (options) =>
        (await nodeServer({ ...credentials('server'), maxVersion: version, ...options })).port;

      it('gives the status and the chain of a node:tls server that asks for nothing', async () => {
        const { exit, status, explained, chain, clientCertificateRequested } = await probe(await serve(), 'client');
        expect([exit, explained.protocol, clientCertificateRequested]).to.deep.equal([0, version, false]);
        expect(status).to.match(/^1,CLIENT,client\|P:/);
        expect(chain.map(({ issuer }) => issuer)).to.deep.equal([chain[1].subject, chain[1].subject]);
        expect(Date.parse(chain[0].notAfter)).to.be.above(Date.parse(chain[0].notBefore));
      });

      it('says that a certificate was asked for, and names cert if it had none', async () => {
        const port = await serve({ requestCert: true });
        expect(await probe(port, 'client')).to.include({ exit: 0, clientCertificateRequested: true });
        expect(await probe(port, 'nameless')).to.nested.include({ exit: 1, 'failure.key': 'cert' });
      });

      it('names cert when openssl s_server does not trust the client', async () => {
        const port = await opensslServer(
          '-Verify',
          '2',
          '-verify_return_error',
          version === 'TLSv1.2' ? '-tls1_2' : '-tls1_3',
        );
        expect(await probe(port, 'client')).to.include({ exit: 0, clientCertificateRequested: true });
        const { failure } = await probe(port, 'stranger');
        expect(failure).to.include({ key: 'cert' }).and.have.property('cause').that.includes('unknown ca');
      });

      it('names CAfile for a server that it does not trust, and still shows the chain', async () => {
        const { exit, failure, chain } = await probe(await serve());
        expect([exit, failure.key, chain.length]).to.deep.equal([1, 'CAfile', 2]);
      });
    });
  }

  for (const [key, id, options] of [
    ['ssl-options', 'old', { minVersion: 'TLSv1.3' }],
    ['cipher-list', 'old', { ciphers: 'ECDHE-RSA-AES256-GCM-SHA384' }],
    ['server-name', 'named', {}],
  ]) {
    it(`names ${key} when that is what stands in the way`, async () => {
      const { port } = await nodeServer({ ...credentials('server'), ...options });
      expect(await probe(port, id)).to.nested.include({ exit: 1, 'failure.key': key });
    });
  }

  it('says so when the server is silent, does not speak TLS, or is not there', async () => {
    const [silent, plain] = [await netServer(), await netServer((socket) => socket.write('HTTP/1.1 400 Bad\r\n\r\n'))];
    const { port } = plain.address();
    expect((await probe(silent.address().port, 'client', '--timeout', '.3')).failure.cause).to.include('in time');
    expect((await probe(port, 'client')).failure.hint).to.include('does not speak TLS');
    expect((await probe(await freePort(), 'client')).failure.cause).to.equal('cannot connect: Connection refused');
  });

  it('names no key for a failure that it does not know', async () => {
    const INTERNAL_ERROR = Buffer.from([21, 3, 3, 0, 2, 2, 80]);
    const server = await netServer((socket) => socket.once('data', () => socket.write(INTERNAL_ERROR)));
    const { failure } = await probe(server.address().port, 'client');
    expect(failure.cause).to.include('alert internal error');
    expect([failure.key, failure.hint]).to.deep.equal([undefined, "the server's own $DEVICE or log may say more"]);
  });

  it('makes no connection with a tlsid that the file lacks', async () => {
    const server = await netServer(() => expect.fail('it connected'));
    expect((await probe(server.address().port, 'nobody')).failure.cause).to.include('TLSID nobody not found');
  });

  describe('beside GT.M', () => {
    const PASSWORD = { gtmtls_passwd_app: '00' };

    /** GT.M sends only the first certificate of this client's file, and the server needs both. */
    async function probeWithChain(words, env) {
      const [cert, root] = [joined(certificate('p256', 'sub'), authority('sub')), authority('root')];
      const config = saved(`tls: { CAfile: "${root}"; app: { cert: "${cert}"; key: "${key('p256')}"; }; };\n`);
      const files = ['-cert', certificate('rsa', 'root'), '-key', key('rsa'), '-CAfile', root];
      const address = `127.0.0.1:${await opensslServer(...files, '-Verify', '2', '-verify_return_error')}`;
      return zsocket(['tls', 'probe', address, '--config', config, '--as', 'app', ...words], { env });
    }

    it('says where GT.M would be refused, whether or not its password is set', async () => {
      const { status, stdout } = await probeWithChain([], PASSWORD);
      expect(status).to.equal(0);
      expect(stdout).to.match(
        /succeeded\.\n\nGT\.M V7\.0-005 would fail: .*unknown ca.*intermediate CAs in CAfile.*\n\n/,
      );
      const { differences } = JSON.parse((await probeWithChain(['--json'])).stdout);
      expect(differences).to.have.lengthOf(2);
      expect(differences[0]).to.include({ dialect: 'gtm-7.0', program: 'GT.M V7.0-005', succeeded: false });
      expect(differences[0].cause).to.include('unknown ca');
      expect(differences[1].cause).to.include('gtmtls_passwd_app is not set');
    });

    it('is refused itself in that dialect, and shows the cause that GT.M leaves out', async () => {
      const refused = JSON.parse((await probeWithChain(['--json', '--dialect', 'gtm-7.0'], PASSWORD)).stdout);
      expect(refused).to.deep.nested.include({ succeeded: false, 'failure.key': 'cert', differences: [] });
      const { stdout } = await probeWithChain([], { ZSOCKET_DIALECT: 'gtm-7.0' });
      expect(stdout).to.match(/cause +gtmtls_passwd_app is not set/);
    });

    it('says where GT.M would succeed', async () => {
      const { exit, differences } = await probe((await nodeServer(credentials('server'))).port, 'named');
      expect([exit, ...differences.map(({ succeeded }) => succeeded)]).to.deep.equal([1, true]);
    });

    it('claims no difference from a server that takes one connection', async () => {
      const result = await probe(await opensslServer('-naccept', '1'), 'nameless');
      expect(result).to.deep.include({ exit: 0, differences: [] });
      expect(result.notCompared).to.include('got no answer');
    });
  });

  it('prints the same for people', async () => {
    const { stdout } = await zsocket(['tls', 'probe', `127.0.0.1:${await opensslServer('-verify', '1')}`]);
    expect(stdout).to.match(/failed\.\n {2}cause +certificate verification error: .*\n {2}key +CAfile\n/);
    expect(stdout).to.match(
      /protocol +TLSv1\.3\n[^]*Certificate 1 .*\n {2}subject +CN=[^]*The server asked for a client/,
    );
  });
});
