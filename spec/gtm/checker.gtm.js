// The checker against real handshakes, on generated configurations. CHECKER_SEEDS=FIRST-LAST picks another range.

import { expect } from 'chai';
import { checkTlsConfig } from 'zsocket';
import { generate } from '../tls/generator.js';
import { saved } from '../tls/peers.js';
import { handshakeOnGtm } from './handshake.js';

const [FIRST, LAST] = (process.env.CHECKER_SEEDS ?? '1-40').split('-').map(Number);

describe('the checker, told the pair', () => {
  const tally = { works: 0, fails: 0 };
  after(() => console.log(`      on GT.M, ${tally.works} worked and ${tally.fails} failed`));

  for (let seed = FIRST; seed <= LAST; seed++) {
    it(`agrees with GT.M on seed ${seed}`, async () => {
      // Every other pair is in two files.
      const { text, peerText, pair } = generate(seed, seed % 2 === 0);
      const [path, peer] = [saved(text), peerText && saved(peerText)];
      const { verdict, detail } = await handshakeOnGtm(path, pair, { clientConfig: peer });
      tally[verdict]++;
      // As in CI, the checker has no passwords.
      const findings = checkTlsConfig(path, {}, { pairs: [pair], peer, dialect: seed % 4 < 2 ? 'gtm-7.0' : undefined });
      const errors = findings.filter(({ severity }) => severity === 'error');
      const evidence = [pair.join(':'), text, peerText, detail, ...errors.map(({ message }) => message)].join('\n');
      expect(errors.length > 0 ? 'fails' : 'works', evidence).to.equal(verdict);
    });
  }
});
