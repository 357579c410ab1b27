import { createPrivateKey } from 'node:crypto';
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
