// TLS in the named dialects, for what the recorded cases cannot show.

import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { DIALECTS } from '../support/dialects.js';
import { FIXTURES, folderWith, folderWithPki } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { handshakeHere } from './handshake.js';
import * as peers from './peers.js';
import { narrowSystem, needsTheDefault } from './system-ciphers.js';
import { rowsOf } from './verdicts.js';

const { configText, credentials, saved, TIMED } = peers;

describe('the configurations that were measured on each program', function () {
  this.timeout(60_000);
  const home = process.cwd();

  before(() => {
    process.chdir(folderWithPki());
    cpSync(join(FIXTURES, 'configs'), '.', { recursive: true });
  });
  after(() => process.chdir(home));

  for (const { file, server, client, ...measured } of rowsOf('works.tsv')) {
    it(`${file}: ${DIALECTS.map((dialect) => measured[dialect]).join(', ')}`, async () => {
      const ids = file.startsWith('no-password-') ? [] : [server, client];
      const env = { gtmcrypt_config: file, ...Object.fromEntries(ids.map((id) => [`gtmtls_passwd_${id}`, '00'])) };
      for (const dialect of DIALECTS) {
        const { verdict, detail } = await handshakeHere(dialect, [server, client === '-' ? undefined : client], env);
        expect(verdict, `${dialect}: ${detail}`).to.equal(measured[dialect]);
      }
    });
  }
});

describe('TLS in a named dialect', () => {
  const PASSWORDS = { gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
  afterEach(peers.cleanUp);

  /** A server with a listener, and a function that lets node:tls in once. */
  function serving(config) {
    const m = peers.runtimeWith(config, { ...PASSWORDS, ZSOCKET_DIALECT: 'gtm-7.0' });
    m.open('net', { listen: '0:TCP', attach: 'door', ioerror: 'TRAP' });
    const port = Number(m.zsocket('net', 'LOCALPORT', 0));
    return async (options) => {
      const socket = peers.nodeClient(port, { ...credentials('client'), ...options });
      const ticket = once(socket, 'session');
      await peers.accept(m);
      await m.async.tls('server', { ...TIMED, id: 'server' });
      return { session: (await ticket)[0], isResumed: socket.isSessionReused() };
    };
  }

  it('resumes a session after its CAfile has changed, and goes on trusting the CAs that it first read', async () => {
    const caFile = join(folderWith({ 'ca.crt': credentials().ca }), 'ca.crt');
    const visit = serving({ global: `CAfile: "${caFile}"; session-timeout: 0;` });
    const { session } = await visit();
    writeFileSync(caFile, credentials('stranger').cert);
    expect(await visit({ session })).to.include({ isResumed: true });
    expect(await visit()).to.include({ isResumed: false });
  });

  it("has OpenSSL's default ciphers whatever openssl.cnf says, which with no dialect counts", async () => {
    const words = ['tls', 'try', needsTheDefault(), 'server', 'client'];
    const status = async (...flags) =>
      (await zsocket([...words, ...flags], { env: { ...PASSWORDS, ...narrowSystem() } })).status;
    expect([await status('--dialect', 'gtm-7.0'), await status()]).to.eql([0, 1]);
  });

  for (const [what, text, env, cause] of [
    ['an empty reason', configText(), {}, 'gtmtls_passwd_server is not set, and even a key that is not encrypted'],
    ['a bare syntax error', `\ufeff${configText()}`, PASSWORDS, 'byte order mark'],
    [
      'a refusal with no cause',
      configText({ server: peers.identity('expired'), client: 'verify-level: "!CHECK";' }),
      PASSWORDS,
      'certificate has expired',
    ],
  ]) {
    it(`explains ${what} in a hint`, async () => {
      const { detail } = await handshakeHere('gtm-7.0', ['server', 'client'], { ...env, gtmcrypt_config: saved(text) });
      expect(detail).to.match(new RegExp(` \\(.*${cause}`));
    });
  }
});
