// The dialect gtm-7.0 against real handshakes, on generated configurations. TLS_SEEDS=FIRST-LAST picks another range.

import { expect } from 'chai';
import { maskPassword } from 'zsocket';
import { PASSWORD } from '../tls/certificates.js';
import { generate } from '../tls/generator.js';
import { handshakeHere } from '../tls/handshake.js';
import { saved } from '../tls/peers.js';
import { narrowSystem, needsTheDefault } from '../tls/system-ciphers.js';
import { handshakeOnGtm } from './handshake.js';

const [FIRST, LAST] = (process.env.TLS_SEEDS ?? '41-80').split('-').map(Number);

describe('the dialect gtm-7.0, given a generated configuration', () => {
  for (let seed = FIRST; seed <= LAST; seed++) {
    it(`agrees with GT.M on seed ${seed}`, async () => {
      const { text, pair } = generate(seed);
      const path = saved(text);
      const env = { gtmcrypt_config: path, gtm_obfuscation_key: path };
      for (const id of pair) env[`gtmtls_passwd_${id}`] = maskPassword(PASSWORD, env);
      const [real, ours] = [await handshakeOnGtm(path, pair), await handshakeHere('gtm-7.0', pair, env)];
      expect(ours.verdict, [pair.join(':'), text, real.detail, ours.detail].join('\n')).to.equal(real.verdict);
    });
  }
});

describe('GT.M, given no cipher-list', () => {
  it("has OpenSSL's default ciphers whatever openssl.cnf says", async () => {
    const outcome = await handshakeOnGtm(needsTheDefault(), ['server', 'client'], { env: narrowSystem() });
    expect(outcome).to.include({ verdict: 'works' });
  });
});
