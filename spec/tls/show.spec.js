import { expect } from 'chai';
import { explainTls, showTlsConfig } from 'zsocket';
import { readTlsGroup } from '../../dist/tls/plugin.js';
import { groupAt, resolveProfile, sessionContext } from '../../dist/tls/scopes.js';
import { cleanUp, configText, file, saved, securePair, status } from './peers.js';

/** The runtime's settings for the tlsid "web". */
function profileOf(settings) {
  const global = readTlsGroup(saved(`tls: { web: { ${settings} }; };\n`));
  return resolveProfile([global, groupAt(global, 'web')], 'web');
}

describe('explainTls', () => {
  it('names an empty verify-mode, and gives a bit that has no name by its number', () => {
    const explained = (masks) => explainTls(`1,SERVER,web|O:${masks}`);
    expect(explained('0000000000000000,00')).to.deep.include({ options: [], verifyMode: ['SSL_VERIFY_NONE'] });
    expect(explained('4000000000000000,01').options).to.deep.equal(['0x4000000000000000']);
  });
});

describe('the defaults that tls show gives', () => {
  afterEach(cleanUp);
  const shown = () => showTlsConfig(saved('tls: { web: { }; };\n'), 'web')[0].settings;

  /** For the defaults that are described and not spelt out: the description, and what it says of the runtime. */
  const DESCRIBED = {
    CAfile: ["the system's CAs, unless CApath is set", ({ caFile }) => caFile === undefined],
    CApath: ['none', ({ caPath }) => caPath === undefined],
    cert: ['none', ({ cert }) => cert === undefined],
    key: ['the cert file', ({ key }) => key === undefined],
    format: ['PEM', ({ format }) => (format ?? 'PEM') === 'PEM'],
    crl: ['none', ({ crl }) => crl === undefined],
    'cipher-list': ["OpenSSL's default", ({ cipherLists }) => cipherLists.length === 0],
    'ssl-options': ['none added', ({ options }) => options === profileOf('ssl-options: "";').options],
    'session-id-hex': ['the tlsid', (profile) => sessionContext(profile).toString() === 'web'],
    'server-name': ['none', ({ serverName }) => serverName === undefined],
  };

  it('change nothing in the runtime when they are written out', () => {
    const spelt = shown().filter(({ key }) => !(key in DESCRIBED));
    expect(spelt.map(({ key }) => key)).to.include.members(['verify-mode', 'verify-level', 'verify-depth']);
    for (const { key, value } of spelt) {
      const literal = { none: '""', off: 'false' }[value] ?? (/^\d+$/.test(value) ? value : `"${value}"`);
      expect(profileOf(`${key}: ${literal};`), key).to.eql(profileOf(''));
    }
  });

  it('describe what the runtime does without the others', () => {
    for (const [key, [description, holds]] of Object.entries(DESCRIBED)) {
      expect(shown().find((setting) => setting.key === key)).to.include({ value: description, scope: 'default' });
      expect(holds(profileOf('')), key).to.equal(true);
    }
  });

  it("have the mask of a live server's status", async () => {
    const { server } = await securePair();
    const [{ mask }] = showTlsConfig(saved(configText({ global: file('CAfile', 'ca.crt') })), 'server');
    expect(status(server, 'OPTIONS')).to.equal(`1,SERVER,server|O:${mask}`);
  });
});
