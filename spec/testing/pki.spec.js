import { execFileSync } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:tls';
import { expect } from 'chai';
import { checkTlsConfig, tryTlsConfig } from 'zsocket';
import { temporaryPki } from 'zsocket/testing';
import { afterTest } from '../support/runtimes.js';

function made(options) {
  const pki = temporaryPki(options);
  afterTest(() => pki.dispose());
  return pki;
}

/** What a node:tls client holds against the server's certificate. */
async function objectionTo({ ca, crl, server: { cert, key } }) {
  const server = createServer({ cert: readFileSync(cert), key: readFileSync(key) });
  afterTest(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const trust = { ca: readFileSync(ca.cert), crl: crl && readFileSync(crl), rejectUnauthorized: false };
  const client = connect({ port: server.address().port, host: '127.0.0.1', ...trust });
  await once(client, 'secureConnect');
  client.end();
  return client.authorizationError;
}

describe('temporaryPki', () => {
  for (const [flaw, code] of [
    ['expired', 'CERT_HAS_EXPIRED'],
    ['revoked', 'CERT_REVOKED'],
    ['untrusted', 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
    ['wrong-name', 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ]) {
    it(`gives a server whose certificate is ${flaw} to node:tls`, async () => {
      expect(await objectionTo(made({ server: { flaw } }))).to.equal(code);
    });
  }

  it('makes sound RSA keys of 2048 bits, and certificates that pass the strictest check', () => {
    const { ca, server, client } = made();
    const openssl = (...words) => execFileSync('openssl', words, { encoding: 'utf8', stdio: 'pipe' });
    for (const { key } of [ca, server, client])
      expect(openssl('rsa', '-in', key, '-check', '-text'))
        .to.include('(2048 bit')
        .and.include('RSA key ok');
    const verify = ['verify', '-x509_strict', '-check_ss_sig', '-CAfile', ca.cert, '-purpose'];
    expect(openssl(...verify, 'sslserver', '-verify_ip', '::1', server.cert)).to.include('OK');
    expect(openssl(...verify, 'sslclient', client.cert)).to.include('OK');
  });

  it('shares no key and no trust with another', async () => {
    const [one, other] = [made(), made()];
    const keys = [one, other].flatMap(({ ca, server, client }) => [ca.key, server.key, client.key]);
    const primes = keys.map((key) => createPrivateKey(readFileSync(key)).export({ format: 'jwk' }));
    expect(new Set(primes.flatMap(({ p, q }) => [p, q])).size).to.equal(12);
    expect(await objectionTo({ ca: one.ca, server: other.server })).to.equal('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
  });

  it('writes a date after 2049 with its century', () => {
    const { now } = Date;
    afterTest(() => (Date.now = now));
    Date.now = () => Date.UTC(2045, 0, 2);
    const { validFrom, validTo } = new X509Certificate(readFileSync(made().ca.cert));
    expect([validFrom, validTo]).to.deep.equal(['Jan  1 00:00:00 2045 GMT', 'Dec 31 00:00:00 2054 GMT']);
  });

  it("revokes a client's certificate alone, and names the list in the configuration", async () => {
    const pki = made({ client: { flaw: 'revoked' } });
    expect(await objectionTo(pki)).to.equal(null);
    const { server } = await tryTlsConfig(pki.config, 'server', 'client', pki.env);
    expect(JSON.stringify(server)).to.include('revoked');
  });

  it('encrypts a key, and gives the environment that opens it', async () => {
    const { config, env, server } = made({ server: { password: 'sésame' } });
    const key = readFileSync(server.key);
    expect(() => createPrivateKey({ key, passphrase: 'other' })).to.throw();
    expect(createPrivateKey({ key, passphrase: 'sésame' }).type).to.equal('private');
    expect(checkTlsConfig(config, env)).to.deep.equal([]);
    expect((await tryTlsConfig(config, 'server', 'client', env)).server.status).to.match(/^1,SERVER/);
  });

  for (const [options, message] of [
    [{ sever: {} }, /did you mean server/],
    [{ server: 'expired' }, /server must be an object, with flaw or password/],
    [{ client: { flaw: 'old' } }, /client.flaw must be one of expired, revoked/],
    [{ client: { pasword: 'x' } }, /did you mean password/],
    [{ client: { password: '' } }, /from 1 to 255 bytes/],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () => {
      expect(() => temporaryPki(options)).to.throw(message);
    });
  }
});
