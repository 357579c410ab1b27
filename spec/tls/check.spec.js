import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkTlsConfig } from 'zsocket';
import { RULES } from '../../dist/tls/check/rules.js';
import { FIXTURES, folderWithPki } from '../support/folders.js';
import { saved } from './peers.js';
import { verdicts } from './verdicts.js';

const ENV = { gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
const CA = 'CAfile: "pki/ca.crt";';
const tls = (...lines) => `tls: {\n${lines.join('\n')}\n};\n`;
const section = (id, name, more = '') => `${id}: { cert: "pki/${name}.crt"; key: "pki/${name}.key"; ${more} };`;
const mode = (words) => `verify-mode: "${words.replace(/\w+/g, 'SSL_VERIFY_$&')}";`;

/** For each rule: a file or the name of a fixture, the line of the finding, and a part of its message or hint. */
const EXAMPLES = [
  ['unreadable', 'absent.conf', 1, 'No such file'],
  ['encoding', 'byte-order-mark.conf', 1, 'byte order mark'],
  ['encoding', Buffer.from(tls(), 'utf16le'), 1, 'UTF-16'],
  ['smart-quotes', 'smart-quotes.conf', 3, 'typographic'],
  ['syntax', 'missing-quote.conf', 4, 'not closed'],
  ['syntax', tls('  a: {', '  b: { };'), 3, '"a" is not closed'],
  ['syntax', tls('a:\u00a01;'), 2, 'no-break space'],
  ['final-comment', 'final-comment.conf', 12, 'no line end'],
  ['duplicate', 'duplicate-key.conf', 6, 'set twice'],
  ['include', tls('@include "absent.inc"'), 2, 'absent.inc'],
  ['limit', tls(`a: ${'('.repeat(99)}`), 2, 'nested over 64'],
  ['no-tls-group', '\nTLS: { };\n', 2, 'write it as tls'],
  ['misplaced-tlsid', 'nested-tlsid.conf', 6, 'server.client'],
  ['bad-word', 'unknown-ssl-op.conf', 3, 'did you mean SSL_OP_NO_TLSv1_1?'],
  ['no-protocol', tls('ssl-options: "SSL_OP_NO_SSL_MASK";'), 2, 'turned off'],
  ['bad-cipher-list', 'bad-cipher-list.conf', 6, 'no cipher'],
  ['bad-session-id', 'bad-session-id.conf', 6, 'hexadecimal'],
  ['bad-format', 'format-der.conf', 4, 'PEM'],
  ['missing-cert', tls('a: { key: "pki/server.key"; };'), 2, 'a key but no cert'],
  ['missing-file', tls('CAfile: "$HOME/ca.crt";'), 2, 'expands neither'],
  ['bad-file', tls('CAfile: "pki/ca.key";'), 2, 'does not hold CA certificates'],
  ['key-mismatch', 'key-mismatch.conf', 9, 'does not belong'],
  ['bad-password', tls('server: { cert: "pki/server.crt"; key: "pki/locked.key"; };'), 2, 'does not open'],
  ['expired', 'expired-cert.conf', 4, 'expired on 2020-02-01'],
  ['revoked', 'revoked-cert.conf', 9, 'revoked by'],
  ['chain-too-deep', 'chain-too-deep.conf', 4, 'verify-depth 0'],
  ['chain-incomplete', 'chain-in-cert-file.conf', 4, 'only the first certificate'],
  ['chain-invalid', 'crl-without-intermediate.conf', 4, 'no list from the issuer'],
  ['chain-invalid', tls(CA, section('server', 'server'), section('client', 'brief')), 4, 'not for use by a client'],
  ['no-agreement', 'no-shared-protocol.conf', 6, 'no protocol in common'],
  ['no-trust', 'client-without-ca.conf', 7, 'client has no CAfile'],
  ['unclosed', `${tls()}/* to do\n`, 4, 'never closed'],
  ['unknown-key', 'misspelt-key.conf', 6, 'did you mean verify-mode?'],
  ['wrong-type', 'quoted-integer.conf', 4, 'without quotes'],
  ['wrong-scope', 'crl-in-section.conf', 6, 'at the tls level'],
  ['shared-trust', tls(`a: { ${CA} };`, 'b: { CAfile: "pki/otherca.crt"; };'), 2, 'every other tlsid'],
  ['mode-without-peer', 'mode-without-peer.conf', 6, 'add SSL_VERIFY_PEER'],
  ['post-handshake', tls(mode('PEER:POST_HANDSHAKE')), 2, 'no certificate gets in'],
  ['ignored-value', tls('cipher-list: "HIGH:AES256-SHA999";'), 2, 'AES256-SHA999 is not a cipher'],
  ['bad-tlsid', tls(`${'a'.repeat(32)}: { };`), 2, 'up to 31'],
  ['expires-soon', tls(section('a', 'brief')), 2, 'expires on'],
  ['password-unset', tls(section('a', 'server')), 2, 'gtmtls_passwd_a'],
  ['foreign-certificate', tls(CA, section('server', 'stranger')), 3, 'did not sign'],
  ['default-differs', tls(), 1, 'verify-mode is not set'],
  ['verification-off', tls(mode('NONE')), 2, 'any client'],
  ['zsocket-only', tls('server-name: "localhost";'), 2, 'GT.M ignores'],
  ['replication-only', tls('plaintext-fallback: true;'), 2, 'never falls back'],
];

describe('the TLS checker', function () {
  this.timeout(60_000);
  const home = process.cwd();

  before(() => {
    process.chdir(folderWithPki());
    cpSync(join(FIXTURES, 'configs'), '.', { recursive: true });
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=brief -days 3 -addext extendedKeyUsage=serverAuth';
    const files = '-CA pki/ca.crt -CAkey pki/ca.key -keyout brief.key -out brief.crt';
    execFileSync('openssl', `${request} ${files}`.split(' '), { stdio: 'pipe' });
  });
  after(() => process.chdir(home));

  function check(example) {
    const env = { ...ENV, gtm_obfuscation_key: 'verdicts.tsv' };
    if (/^[-\w]+\.conf$/.test(example)) return checkTlsConfig(example, env);
    return checkTlsConfig(saved(Buffer.isBuffer(example) ? example : example.replaceAll('pki/brief', 'brief')), env);
  }

  for (const { file, verdict, line, cause } of verdicts()) {
    it(`says ${verdict} for ${file}: ${cause}`, () => {
      const findings = check(file).filter(({ severity }) => severity !== 'note');
      const worst = ['error', 'warning'].find((level) => findings.some(({ severity }) => severity === level));
      expect(worst ?? 'ok', JSON.stringify(findings)).to.equal(verdict);
      const distances = findings.filter(({ severity }) => severity === worst).map((one) => Math.abs(one.line - line));
      if (worst) expect(Math.min(...distances)).to.be.at.most(1);
    });
  }

  for (const [rule, example, line, words] of EXAMPLES) {
    it(`reports ${rule}: ${words}`, () => {
      const found = check(example).find((finding) => finding.rule === rule);
      expect(found).to.include({ line, severity: RULES[rule][0] });
      expect(`${found.message}; ${found.hint}`).to.include(words);
    });
  }

  it('has an example of every rule', () => {
    expect([...new Set(EXAMPLES.map(([rule]) => rule))]).to.have.members(Object.keys(RULES));
  });

  it('reports all findings in one run, in the order of the file', () => {
    const findings = check(tls('verify-mode: "PEER";', 'cafile: "x";', 'crl: "absent";', 'verify-depth: "1";'));
    expect(findings.map(({ rule }) => rule)).to.eql(['bad-word', 'unknown-key', 'missing-file', 'wrong-type']);
  });

  it('names the included file that has the mistake', () => {
    const included = saved('\n\nverify_depth: 1;\n');
    expect(check(tls(mode('PEER'), `@include "${included}"`))[0]).to.include({ file: included, line: 3 });
  });

  it('has nothing to say about a file that is only for database encryption', () => {
    expect(check('database: { keys: ( ); };\n')).to.eql([]);
  });

  it('does not take tlsids with other names for peers of each other', () => {
    const versions = ['2', '3'].map((minor) =>
      section(`v${minor}`, 'server', `ssl-options: "SSL_OP_NO_TLSv1_${minor}";`),
    );
    expect(check(tls(...versions)).filter(({ severity }) => severity !== 'note')).to.eql([]);
  });
});
