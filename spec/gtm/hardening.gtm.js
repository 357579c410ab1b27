// The checker's remedies, on real GT.M.

import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { gtmEnvironment, start } from '../support/programs.js';
import { hashed, authority, certificate, key } from '../tls/certificates.js';
import { cleanUp, configText, credentials, DEMAND, NO_SYSTEM_CAS, nodeClient, saved } from '../tls/peers.js';
import { hardened, WEAK } from '../tls/weak-settings.js';
import { handshakeOnGtm } from './handshake.js';

const SERVER = `r open "s":listen="0:TCP":5:"SOCKET" write $zsocket("s","LOCALPORT",0),!
 use "s" write /wait(20),/tls("server",,"server") set outcome=$device use 0 write "device ",outcome,!
`;

/** Whether GT.M finishes a handshake with a client that has these options of node:tls. */
async function serves(text, options) {
  const env = { ...gtmEnvironment(), gtmcrypt_config: 'c', gtmtls_passwd_server: '00' };
  const server = start(`${env.gtm_dist}/mumps`, ['-run', 'r'], { cwd: folderWith({ 'r.m': SERVER, c: text }), env });
  const [, port] = await server.sees(/(\d+)\n/);
  nodeClient(Number(port), { ...credentials(), rejectUnauthorized: false, ...options });
  return (await server.ended).stdout.includes('device 0');
}

const old = (ciphers) => ({ maxVersion: 'TLSv1.2', ciphers });
const WEAK_CLIENT = {
  intermediate: old('AES256-SHA:AES256-GCM-SHA384:ECDHE-RSA-AES256-SHA384'),
  modern: old('ECDHE+AESGCM'),
};
const GOOD_CLIENT = { intermediate: old('ECDHE+AESGCM'), modern: { minVersion: 'TLSv1.3' } };

describe("the checker's hints, on GT.M", () => {
  afterEach(cleanUp);

  for (const { title, profile, text } of WEAK) {
    it(`shut out a weak client, and no other, for the profile ${title}`, async () => {
      const mended = hardened(text, profile);
      expect(await serves(text, WEAK_CLIENT[profile]), 'before').to.equal(true);
      expect(await serves(mended, WEAK_CLIENT[profile]), mended).to.equal(false);
      expect(await serves(mended, GOOD_CLIENT[profile]), mended).to.equal(true);
      expect(await handshakeOnGtm(saved(mended), ['server', 'client'])).to.include({ verdict: 'works' });
    });
  }

  it("shut out a client of the system's CAs, and not one of CAfile", async () => {
    const verdict = async (client, env) =>
      (await handshakeOnGtm(saved(configText({ server: DEMAND, client })), ['server', 'client'], { env })).verdict;
    const stranger = `cert: "${certificate('p256', 'other')}"; key: "${key('p256')}";`;
    // These stand in for the system's bundle and its folder.
    for (const system of [{ SSL_CERT_FILE: authority('other') }, { SSL_CERT_DIR: hashed(authority('other')) }])
      expect(await verdict(stranger, { ...NO_SYSTEM_CAS, ...system })).to.equal('works');
    expect([await verdict(stranger, NO_SYSTEM_CAS), await verdict('', NO_SYSTEM_CAS)]).to.eql(['fails', 'works']);
  });
});
