import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkTlsConfig } from 'zsocket';
import { RULES } from '../../dist/tools/check/rules.js';
import { FIXTURES, folderWithPki } from '../support/folders.js';
import { authority, certificate, joined, key } from './certificates.js';
import { NO_SYSTEM_CAS, saved } from './peers.js';
import { verdicts } from './verdicts.js';

const ENV = { gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
const CA = 'CAfile: "pki/ca.crt";';
const OLD = 'ssl-options: "SSL_OP_NO_TLSv1_3";';
const tls = (...lines) => `tls: {\n${lines.join('\n')}\n};\n`;
const section = (id, name, more = '') => `${id}: { cert: "pki/${name}.crt"; key: "pki/${name}.key"; ${more} };`;
const mode = (words) => `verify-mode: "${words.replace(/\w+/g, 'SSL_VERIFY_$&')}";`;
const made = (id, type, ...rest) => `${id}: { cert: "${certificate(type, ...rest)}"; key: "${key(type)}"; };`;
const trusting = (...names) => `CAfile: "${joined(...names.map(authority))}";`;
const BROKEN_KEY = saved('-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----\n');
const OPEN_KEY = saved('');
chmodSync(OPEN_KEY, 0o666);
const FALLING = tls('plaintext-fallback: 1;', section('a', 'stranger'), 'b: { };');
const REPLICATING = { pairs: [['a', 'b']], replication: true, dialect: 'gtm-7.1' };

/** For each rule: a file or the name of a fixture, the line of the finding, and a part of its message or hint. */
const EXAMPLES = [
  ['unreadable', 'absent.conf', 1, 'No such file'],
  ['encoding', 'byte-order-mark.conf', 1, 'byte order mark'],
  ['encoding', Buffer.from(tls(), 'utf16le'), 1, 'UTF-16'],
  ['line-ends', 'cr-only.conf', 1, 'CR alone'],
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
  ['unknown-tlsid', tls('web: { };'), 1, 'did you mean web?', { pairs: [['wbe', 'web']] }],
  ['unknown-rule', tls('# zsocket-ignore unknown-kye'), 2, 'did you mean unknown-key?'],
  ['files-skipped', tls(CA), 1, 'not checked', { files: false }],
  ['bad-word', 'unknown-ssl-op.conf', 3, 'did you mean SSL_OP_NO_TLSv1_1?'],
  ['no-protocol', tls('ssl-options: "SSL_OP_NO_SSL_MASK";'), 2, 'turned off'],
  ['bad-cipher-list', 'bad-cipher-list.conf', 6, 'no cipher'],
  ['bad-session-id', 'bad-session-id.conf', 6, 'hexadecimal'],
  ['bad-format', 'format-der.conf', 4, 'PEM'],
  ['bad-encryption', 'files: { a: 1; };\n', 1, 'files.a is not a string'],
  ['missing-cert', tls('a: { key: "pki/server.key"; };'), 2, 'a key but no cert'],
  ['missing-file', tls('CAfile: "$HOME/ca.crt";'), 2, 'expands neither'],
  ['bad-file', tls('CAfile: "pki/ca.key";'), 2, 'does not hold CA certificates'],
  ['bad-file', tls('a: { cert: "pki/server.crt"; };'), 2, 'add key: "FILE"'],
  ['bad-file', tls(`a: { cert: "pki/server.crt"; key: "${BROKEN_KEY}"; };`), 2, 'cannot read the key'],
  ['bad-file', tls(made('a', 'rsa1024', 'root')), 2, 'key too small'],
  ['key-mismatch', 'key-mismatch.conf', 9, 'does not belong'],
  ['bad-password', tls('server: { cert: "pki/server.crt"; key: "pki/locked.key"; };'), 2, 'does not open'],
  ['expired', 'expired-cert.conf', 4, 'expired on 2020-02-01'],
  ['revoked', 'revoked-cert.conf', 9, 'revoked by'],
  ['chain-too-deep', 'chain-too-deep.conf', 4, 'verify-depth 0'],
  ['chain-incomplete', 'chain-in-cert-file.conf', 4, 'only the first certificate'],
  ['chain-invalid', 'crl-without-intermediate.conf', 4, 'no list from the issuer'],
  ['chain-invalid', tls(CA, section('server', 'server'), section('client', 'brief')), 4, 'not for use by a client'],
  [
    'no-agreement',
    tls(trusting('root'), made('server', 'koblitz', 'root'), 'client: { };'),
    3,
    'secp256k1 with client',
  ],
  ['no-agreement', 'no-shared-protocol.conf', 6, 'no protocol in common'],
  ['no-trust', 'client-without-ca.conf', 7, 'client has no CAfile'],
  ['clear-text', FALLING, 2, 'b would replicate to a in clear text', REPLICATING],
  ['plaintext-fallback', FALLING, 2, 'goes on in clear text', REPLICATING],
  ['not-measured', FALLING, 1, 'V7.0-005 is not measured', { ...REPLICATING, dialect: undefined }],
  ['system-trust', tls(CA, mode('PEER:FAIL_IF_NO_PEER_CERT'), section('a', 'server')), 3, 'SSL_CERT_DIR=/dev/null'],
  ['below-profile', tls('cipher-list: "AES256-SHA";'), 2, 'no forward secrecy', { profile: 'intermediate' }],
  ['unsafe-renegotiation', tls('ssl-options: "SSL_OP_ALLOW_UNSAFE_LEGACY_RENEGOTIATION";'), 2, 'remove SSL_OP_ALLOW'],
  ['writable-key', tls(`a: { cert: "pki/server.crt"; key: "${OPEN_KEY}"; };`), 2, 'chmod o-w'],
  ['dialects-differ', 'mode-without-peer.conf', 6, 'on GT.M V7.1-011 this fails'],
  ['unclosed', `${tls()}/* to do\n`, 4, 'never closed'],
  ['no-pair', 'named-no-trust.conf', 1, 'primary as the server and standby as the client'],
  ['cannot-serve', tls(section('a', 'server', `${OLD} cipher-list: "aECDSA";`)), 2, 'suit its RSA key'],
  ['cannot-serve', tls(section('a', 'server', 'cipher-list: "aECDSA";')), 2, 'only on TLS 1.3'],
  ['cannot-connect', tls(`a: { ${OLD} cipher-list: "PSK"; };`), 2, 'cannot be the client'],
  ['unusable-key', tls(section('a', 'koblitz')), 2, 'secp256k1'],
  ['unusable-key', tls(made('a', 'p256', 'root', 'forCode')), 2, 'neither a server nor a client'],
  ['weak-cipher', tls('cipher-list: "ALL:@SECLEVEL=0";'), 2, 'without authentication'],
  ['weak-cipher', tls('cipher-list: "AES256-SHA:NULL-SHA256";'), 2, 'without encryption'],
  ['old-protocol', tls('ssl-options: "!SSL_OP_NO_TLSv1_1";'), 2, 'TLS 1.1'],
  ['unknown-key', 'misspelt-key.conf', 6, 'did you mean verify-mode?'],
  ['wrong-type', 'quoted-integer.conf', 4, 'without quotes'],
  ['wrong-scope', 'crl-in-section.conf', 6, 'at the tls level'],
  ['wrong-scope', `${tls()}CAfile: "pki/ca.crt";\n`, 4, 'move it inside tls'],
  [
    'misplaced-tlsid',
    `${tls(section('server', 'server'))}${section('client', 'client')}\n`,
    4,
    'outside the tls group',
  ],
  ['shared-trust', tls(`a: { ${CA} };`, 'b: { CAfile: "pki/otherca.crt"; };'), 2, 'every other tlsid'],
  ['mode-without-peer', 'mode-without-peer.conf', 6, 'add SSL_VERIFY_PEER'],
  ['post-handshake', tls(mode('PEER:POST_HANDSHAKE')), 2, 'no certificate gets in'],
  ['ignored-value', tls('cipher-list: "HIGH:AES256-SHA999";'), 2, 'AES256-SHA999 is not a cipher'],
  ['bad-tlsid', tls(`${'a'.repeat(32)}: { };`), 2, 'up to 31'],
  ['expires-soon', tls(section('a', 'brief')), 2, 'expires on'],
  ['password-unset', tls(section('a', 'server')), 2, 'gtmtls_passwd_a'],
  ['foreign-certificate', tls(CA, section('server', 'stranger')), 3, 'did not sign'],
  ['default-differs', tls(), 1, 'admits clients with no certificate'],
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

  /** The verdicts are of the files alone, so the system has no CAs, except for the rule that is about them. */
  function check(example, options, rule) {
    const env = { ...ENV, gtm_obfuscation_key: 'verdicts.tsv', ...(rule !== 'system-trust' && NO_SYSTEM_CAS) };
    if (/^[-\w]+\.conf$/.test(example)) return checkTlsConfig(example, env, options);
    return checkTlsConfig(
      saved(Buffer.isBuffer(example) ? example : example.replaceAll('pki/brief', 'brief')),
      env,
      options,
    );
  }

  const flagged = (example, options) => check(example, options).filter(({ severity }) => severity !== 'note');
  const summary = (example, options) => flagged(example, options).map(({ severity, rule }) => `${severity} ${rule}`);

  function expectVerdict(findings, allowed, line) {
    const worst = ['error', 'warning'].find((level) => findings.some(({ severity }) => severity === level));
    expect(worst ?? 'ok', JSON.stringify(findings)).to.be.oneOf(allowed);
    const distances = findings.filter(({ severity }) => severity === worst).map((one) => Math.abs(one.line - line));
    if (line !== '-') expect(Math.min(...distances), JSON.stringify(findings)).to.be.at.most(1);
  }

  for (const { file, verdict, line, cause } of verdicts()) {
    it(`says ${verdict} for ${file}: ${cause}`, () => {
      expectVerdict(flagged(file), verdict === 'flagged' ? ['error', 'warning'] : [verdict], line);
    });

    it(`says as much for ${file} when its tlsids have other names`, () => {
      const text = readFileSync(file, 'latin1');
      const names = { server: 'PRODUCTION', client: 'dev', web: 'site', primary: 'a', standby: 'b' };
      const renamed = text.replace(/(?<![\w/])(?:server|client|web|primary|standby)(?=\s*[:=])/g, (id) => names[id]);
      expect(renamed).not.to.equal(text);
      const allowed = ['error', 'flagged'].includes(verdict) ? ['error', 'warning'] : [verdict];
      expectVerdict(flagged(Buffer.from(renamed, 'latin1')), allowed, line);
    });
  }

  for (const [rule, example, line, words, options] of EXAMPLES) {
    it(`reports ${rule}: ${words}`, () => {
      const found = check(example, options, rule).find((finding) => finding.rule === rule);
      expect(found).to.include({ line, severity: RULES[rule][0] });
      expect(`${found.message}; ${found.hint}`).to.include(words);
    });
  }

  it('has an example of every rule', () => {
    const inFixSpec = 'unwritable';
    expect([...new Set(EXAMPLES.map(([rule]) => rule)), inFixSpec]).to.have.members(Object.keys(RULES));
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

  describe('pairs', () => {
    const pairs = [['web', 'app']];
    const APART = tls(CA, section('web', 'server', OLD), 'app: { ssl-options: "SSL_OP_NO_TLSv1_2"; };');
    const locked = (id, name) => `${id}: { cert: "pki/${name}.crt"; key: "pki/locked.key"; };`;

    it('make a failure an error that is otherwise a warning', () => {
      expect(summary(APART)).to.eql(['warning no-pair', 'warning no-pair']);
      expect(summary(APART, { pairs })).to.eql(['error no-agreement', 'error no-agreement']);
    });

    it('are tried without files too', () => {
      expect(summary(APART, { pairs, files: false })).to.eql(['error no-agreement', 'error no-agreement']);
      const demanding = tls(mode('PEER:FAIL_IF_NO_PEER_CERT'), section('web', 'absent'), 'app: { };');
      expect(summary(demanding, { pairs, files: false })).to.include('error missing-cert');
    });

    it('need a cert for the server', () => {
      expect(summary(tls('web: { };', 'app: { };'), { pairs })).to.eql(['error missing-cert']);
    });

    it('take the place of the names server and client', () => {
      const swapped = tls(CA, section('client', 'server'), 'server: { };');
      expect(summary(swapped, { pairs: [['client', 'server']] })).to.eql([]);
    });

    it('make a warning of a fault that does not stop them', () => {
      const unasked = tls(CA, section('web', 'server', mode('NONE')), section('app', 'expired'));
      expect(summary(unasked, { pairs })).to.eql(['warning expired']);
    });

    it('are judged without the passwords of their keys', () => {
      const both = [locked('web', 'server'), locked('app', 'server')];
      expect(summary(tls(CA, ...both), { pairs })).to.eql([]);
      expect(summary(tls('CAfile: "pki/otherca.crt";', ...both), { pairs })).to.eql([
        'error no-trust',
        'error no-trust',
      ]);
      expect(summary(tls(CA, OLD, 'cipher-list: "aECDSA";', ...both), { pairs })).to.include('error no-agreement');
      const crossed = [locked('web', 'server'), section('app', 'stranger')];
      expect(summary(tls(CA, ...crossed), { pairs })).to.eql(['error no-trust']);
    });

    it("fail without a password too, if a CA is too weak for the sender's security level", () => {
      const strong = (more) => `web: { cert: "strong.crt"; key: "pki/locked.key"; ${more} };`;
      const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -nodes -subj /CN=strong';
      const files = '-CA pki/ca.crt -CAkey pki/ca.key -keyout strong.key -out strong.crt';
      execFileSync('openssl', `${request} ${files}`.split(' '), { stdio: 'pipe' });
      const errors = (text, pair) => flagged(text, { pairs: [pair] }).map(({ message }) => message);
      const refusal = ['OpenSSL will not send the chain of web (ca key too small)'];
      const strict = strong('cipher-list: "DEFAULT:@SECLEVEL=3";');
      expect(errors(tls(CA, strong(''), 'app: { };'), ['web', 'app'])).to.eql([]);
      expect(errors(tls(CA, strict, 'app: { };'), ['web', 'app'])).to.eql(refusal);
      expect(errors(tls(CA, strict.replace('pki/locked', 'strong'), 'app: { };'), ['web', 'app'])).to.eql(refusal);
    });

    it("work on TLS 1.2 with IANA's name of a cipher that suits the key", () => {
      const errors = (list) =>
        summary(tls(CA, OLD, section('web', 'server', `cipher-list: "${list}";`), 'app: { };'), { pairs });
      expect(errors('TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256')).to.eql([]);
      expect(errors('TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256')).to.eql(['error no-agreement']);
      expect(errors('TLS_AES_128_GCM_SHA256')).to.eql(['error no-protocol']);
    });

    it('are not needed for a file in which any two tlsids can shake hands', () => {
      expect(summary(tls(CA, section('a', 'stranger'), section('b', 'server'), 'c: { };'))).to.eql([]);
    });
  });

  it("trusts the system's CAs as well as the file's, as GT.M does", () => {
    const path = saved(tls('CAfile: "pki/sub.crt";', section('web', 'deep'), 'app: { };'));
    const errors = (env) =>
      checkTlsConfig(path, env, { pairs: [['web', 'app']] }).filter(({ severity }) => severity === 'error');
    expect(errors({}).map(({ rule }) => rule)).to.eql(['chain-incomplete']);
    expect(errors({ SSL_CERT_FILE: 'pki/ca.crt' })).to.eql([]);
    expect(errors({ SSL_CERT_DIR: 'pki/capath' })).to.eql([]);
  });

  it('leaves only a note for a class of ciphers whose weak members OpenSSL bars', () => {
    const weak = (list) => check(tls(`cipher-list: "${list}";`)).filter(({ rule }) => rule === 'weak-cipher');
    expect(weak('HIGH').map(({ severity }) => severity)).to.eql(['note']);
    expect(weak('HIGH:!aNULL')).to.eql([]);
    expect(weak('TLS_AES_128_GCM_SHA256')).to.eql([]);
  });

  for (const key of ['absent.key', 'pki/server.crt', 'pki/server.pfx']) {
    it(`gives no advice on a password for the key ${key}, which it cannot read`, () => {
      const findings = check(tls(CA, mode('PEER'), `web: { cert: "pki/server.crt"; key: "${key}"; };`));
      expect(findings).to.have.length(1);
      expect(`${findings[0].message} ${findings[0].hint}`).not.to.match(/passw/);
    });
  }

  it('warns of CR line ends that do no harm, and checks the rest by those lines', () => {
    const findings = flagged(tls(CA, 'verify_depth: 1;').replaceAll('\n', '\r'));
    expect(findings.map(({ severity, rule, line }) => [severity, rule, line])).to.eql([
      ['warning', 'line-ends', 1],
      ['warning', 'unknown-key', 3],
    ]);
    expect(summary(tls('# lists\rcrl: "absent";'))).to.eql(['warning line-ends']);
    expect(summary(tls(CA).replaceAll('\n', '\r\r\n'))).to.eql([]);
  });
});
