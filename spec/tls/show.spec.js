import { expect } from 'chai';
import { explainTls, showTlsConfig } from 'zsocket';
import { readTlsGroup } from '../../dist/tls/plugin.js';
import { groupAt, resolveProfile, sessionContext } from '../../dist/tls/scopes.js';
import { zsocket } from '../support/programs.js';
import { cleanUp, configText, DEMAND, file, NO_SYSTEM_CAS, saved, securePair, status } from './peers.js';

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

describe('tls show', () => {
  const TEXT = `tls: { CAfile: "ca.crt"; ${DEMAND}
    web: { cert: "a"; CAfile: "other.crt"; crl: "b"; };
    late: { cert: "a"; verify-mode: "SSL_VERIFY_PEER:SSL_VERIFY_FAIL_IF_NO_PEER_CERT:SSL_VERIFY_POST_HANDSHAKE"; };
    open: { cert: "a"; verify-mode: "SSL_VERIFY_PEER"; };
    app: { verify-mode: "SSL_VERIFY_NONE"; };
  };\n`;
  const rows = (key, dialect) =>
    showTlsConfig(saved(TEXT), 'web', { dialect })[0]
      .settings.filter((one) => one.key === key)
      .map(({ value, remark }) => [value, remark]);

  it('says where the real program would trust another CAfile, or ignore a key', () => {
    expect(rows('CAfile')).to.eql([['other.crt', 'GT.M V7.0-005 trusts "ca.crt" of the tls level instead']]);
    expect(rows('crl')).to.eql([['b', 'GT.M V7.0-005 ignores it']]);
  });

  it('gives what is in effect in a dialect first', () => {
    expect(rows('CAfile', 'yottadb')[0]).to.eql(['ca.crt', undefined]);
    expect(rows('crl', 'yottadb')).to.eql([
      ['none', undefined],
      ['b', 'YottaDB r2.06 ignores it'],
    ]);
  });

  it('refuses an option that it does not have, and what the dialect does', () => {
    expect(() => showTlsConfig(saved(TEXT), 'web', { dialekt: 'yottadb' })).to.throw(TypeError, 'dialect');
    const path = saved('tls: { verify-mode: "SSL_VERIFY_CLIENT_ONCE"; };\n');
    expect(showTlsConfig(path, undefined, { dialect: 'gtm-7.0' })[0].verifyMode).to.eql(['SSL_VERIFY_CLIENT_ONCE']);
    expect(() => showTlsConfig(path, undefined, { dialect: 'gtm-7.1' })).to.throw('SSL_VERIFY_PEER');
  });

  const HOLDER = 'a client with a certificate from a CA in "ca.crt"';
  const SYSTEM = " or any of the system's CAs";
  for (const [words, env, sentence] of [
    ['web', {}, `only ${HOLDER.replace('ca.', 'other.')}. On GT.M V7.0-005: only ${HOLDER}${SYSTEM}`],
    ['web --dialect gtm-7.1', {}, `only ${HOLDER}${SYSTEM}`],
    ['web --dialect gtm-7.1', NO_SYSTEM_CAS, `only ${HOLDER}`],
    ['open', NO_SYSTEM_CAS, `anyone who shows no certificate, and ${HOLDER}`],
    ['late --dialect gtm-7.0', {}, 'anyone, since it asks for no certificate'],
    [
      'late --dialect yottadb',
      NO_SYSTEM_CAS,
      `only ${HOLDER}; but on TLS 1.3 anyone's first data is taken before the certificate is seen`,
    ],
    ['app --dialect yottadb', {}, 'nobody, since it has no cert to serve with. As a client it accepts any server'],
  ]) {
    it(`ends with who gets in, for ${words}${env.SSL_CERT_DIR ? " without the system's CAs" : ''}`, async () => {
      const { stdout } = await zsocket(['tls', 'show', saved(TEXT), ...words.split(' ')], { env });
      expect(stdout.split('\n').at(-2)).to.equal(`  Who gets in: ${sentence}.`);
    });
  }
});
