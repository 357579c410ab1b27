import { expect } from 'chai';
import { temporaryPki } from 'zsocket/testing';
import { afterTest } from '../support/runtimes.js';
import { handshakeOnGtm } from './handshake.js';

describe("temporaryPki's certificates on real GT.M", () => {
  const refused = ['server', 'client'].flatMap((role) =>
    ['expired', 'revoked', 'untrusted'].map((flaw) => [{ [role]: { flaw } }, 'fails']),
  );
  for (const [options, expected] of [
    [{ server: { password: 'one' }, client: { password: 'two' } }, 'works'],
    [{ server: { flaw: 'wrong-name' } }, 'works'],
    ...refused,
  ]) {
    it(`${JSON.stringify(options)} ${expected}`, async () => {
      const pki = temporaryPki(options);
      afterTest(() => pki.dispose());
      const { verdict, detail } = await handshakeOnGtm(pki.config, ['server', 'client'], { env: pki.env });
      expect(verdict, detail).to.equal(expected);
      if (expected === 'fails') expect(detail).to.include('TLSHANDSHAKE');
    });
  }
});
