// The reasons are those of GT.M V7.0-005, of the recordings of V7.1-011 and YottaDB, and of zsocket itself. Each is
// tried in every frame, whether or not a real program puts it there.

import { expect } from 'chai';
import { explainTlsFailure } from 'zsocket';
import { zsocket } from '../support/programs.js';

const named = (texts) => explainTlsFailure(texts).map(({ side, key }) => `${side} ${key ?? '-'}`);

const openssl = (code, words) => `error:0A000${code}:SSL routines::${words}`;
const refusal = (words) => `certificate verification error: ${words}`;
const HANDSHAKE = 'TLSHANDSHAKE, Connection to remote side using TLS/SSL protocol failed';
const CONVSOCK = 'TLSCONVSOCK, Failed to convert Unix TCP/IP socket to TLS/SSL aware socket';
const DLLNOOPEN = 'TLSDLLNOOPEN, Failed to load GT.M TLS/SSL library for secure communication';
const zstatus = (reason, error = HANDSHAKE, name = 'GTM') =>
  `150383274,server+5^sides,%${name}-E-${error},%${name}-I-TEXT, ${reason}`;
const logged = (reason, error = HANDSHAKE) =>
  `Sat Jan  2 08:00:00 2027 : %GTM-E-${error}\r\n%GTM-I-TEXT, ${reason}\r\n`;

const EOF_READ = openssl('126', 'unexpected eof while reading');
const UNKNOWN_CA = openssl('418', 'tlsv1 alert unknown ca');
const NO_CIPHER = openssl('0C1', 'no shared cipher');
const FAILURE_ALERT = openssl('410', 'sslv3 alert handshake failure');
const NO_CERTIFICATE = openssl('0C7', 'peer did not return a certificate');
const NO_FILE = 'Reason: error:FFFFFFFF80000002:system library::No such file or directory';

/** The first fault that each reason gives. */
const REASONS = {
  'this CAfile': [
    refusal('unable to get local issuer certificate'),
    refusal('unable to get issuer certificate'),
    refusal('self-signed certificate in certificate chain'),
    openssl('086', 'certificate verify failed'),
    'Success',
    `Failed to load CA verification locations (CAfile = x; CApath = y). ${NO_FILE}`,
    `Failed to load client CA file x ${NO_FILE}`,
  ],
  'other CAfile': [UNKNOWN_CA],
  'this crl': [
    refusal('CRL has expired'),
    refusal('unable to get certificate CRL'),
    `Failed to add Certificate Revocation List x to internal certificate store. ${NO_FILE}`,
  ],
  'other cert': [
    refusal('certificate has expired'),
    refusal('certificate revoked'),
    refusal('unsuitable certificate purpose'),
    'No certificate sent from the remote side',
  ],
  'this cert': [
    openssl('415', 'sslv3 alert certificate expired'),
    openssl('415', 'ssl/tls alert certificate expired'),
    openssl('414', 'sslv3 alert certificate revoked'),
    openssl('413', 'sslv3 alert unsupported certificate'),
    openssl('18D', 'ca key too small'),
    `Failed to add certificate a.crt. Reason: ${openssl('18F', 'ee key too small')}`,
    `Failed to add certificate a.crt. Reason: ${openssl('18E', 'ca md too weak')}`,
    `Failed to add certificate a.crt. Reason: ${openssl('0B9', 'no cipher match')}`,
    `Failed to add certificate x. ${NO_FILE}`,
    'Certificate corresponding to TLSID: standby not found in configuration file.',
    'Private key but no certificate corresponding to TLSID: web in configuration file.',
  ],
  'client cert': [NO_CERTIFICATE, openssl('45C', 'tlsv13 alert certificate required')],
  'server cert': ['Server mode requires a certificate but no TLSID specified'],
  'this key': [
    'Consistency check failed for private key: a.key and certificate: a.crt\n Reason: no certificate assigned',
    'Failed to use private key a.key. Reason: error:05800074:x509 certificate routines::key values mismatch',
    'Failed to read private key a.crt. Reason: error:1E08010C:DECODER routines::unsupported',
    'Private Key corresponding to TLSID: s - error opening file x: No such file or directory.',
  ],
  'this format': ['Unsupported format type DER found for TLSID: s.'],
  'both cipher-list': [NO_CIPHER, FAILURE_ALERT],
  'this cipher-list': [
    openssl('0B5', 'no ciphers available'),
    `Failed to add Cipher-List command string: RC4-MD5. Reason: ${openssl('0B9', 'no cipher match')}`,
    refusal('EE certificate key too weak'),
    refusal('the peer has no certificate'),
  ],
  'this ssl-options': [
    openssl('0BF', 'no protocols available'),
    openssl('42E', 'tlsv1 alert protocol version'),
    'Unknown ssl-options option: X',
  ],
  'both ssl-options': [openssl('076', 'no suitable signature algorithm')],
  'other ssl-options': [openssl('102', 'unsupported protocol')],
  'this verify-mode': ['In TLSID: old - unknown verify-mode option: WRONG', "verify-mode string '' is the null string"],
  'server verify-mode': [openssl('117', 'extension not received')],
  'this verify-level': ['In TLSID: s - unknown verify-level option: X'],
  'this verify-depth': [refusal('certificate chain too long')],
  'this session-id-hex': ['In TLSID: web - invalid session-id-hex value: lab'],
  'client server-name': [refusal('hostname mismatch'), refusal('IP address mismatch')],
  'this gtmcrypt_config': ['Failed to read config file: absent.conf. At line: 0, file I/O error.'],
  'this gtmtls_passwd_web': [
    'Environment variable gtmtls_passwd_web not set',
    'Environment variable ydb_tls_passwd_web/gtmtls_passwd_web not set',
    'Environment variable gtmtls_passwd_web must be a valid hexadecimal string of even length less than 512.',
    'The key a.key is encrypted, and gtmtls_passwd_web is not set',
  ],
  'this gtmtls_passwd_<tlsid>': [
    'Failed to read private key a.key. Reason: error:1C800064:Provider routines::bad decrypt',
  ],
  'this gtm_obfuscation_key': [
    'A password needs gtm_obfuscation_key, or else USER and $gtm_dist/mumps: gtm_obfuscation_key is not set',
  ],
  'this -': [
    'TLSID absent not found in configuration file.',
    'Failed to read config file: tls.conf. At line: 3, duplicate setting name.',
    'Failed to add config information: syntax error in line 1:\ntls: { a.b: { verify-depth: 1; }; };',
    'The TLS handshake has not succeeded, and the socket does not fall back to plaintext',
    'unread input: READ what came in plaintext first',
  ],
  'other -': [
    EOF_READ,
    'Connection reset by peer',
    'Broken pipe',
    openssl('09C', 'http request'),
    openssl('10B', 'wrong version number'),
    openssl('438', 'tlsv1 alert internal error'),
    'Attempt to connect() with TLS/SSL protocol failed. Status = 104',
    'the server did not finish the handshake in time',
  ],
};

describe('explainTlsFailure', () => {
  for (const [fault, reasons] of Object.entries(REASONS)) {
    it(`finds "${fault}", however the reason is framed`, () => {
      for (const reason of reasons) {
        const devices = [reason, `1,${reason}`, `1,;${reason}`, `$DEVICE="1,${reason}"\n`];
        for (const text of [...devices, zstatus(reason), zstatus(`;${reason}`, HANDSHAKE, 'YDB'), logged(reason)]) {
          expect(named(text)[0], text).to.equal(fault);
          expect(JSON.stringify(explainTlsFailure(text)), text).not.to.match(/\$\d|undefined/);
        }
      }
    });
  }

  it('knows what an empty reason means', () => {
    for (const text of ['1,', '"1,"\n', zstatus('', CONVSOCK), zstatus('', CONVSOCK).trim(), logged('', CONVSOCK)])
      expect(named(text), text).to.deep.equal(['this gtmtls_passwd_<tlsid>', 'this gtm_obfuscation_key']);
  });

  it('tells a plugin that will not load from a program that cannot load one', () => {
    const causes = (text) => explainTlsFailure(text).map(({ cause }) => cause);
    for (const frame of [zstatus, logged]) {
      expect(causes(frame('/gtm/plugin/libgtmtls.so: file too short', DLLNOOPEN))).to.deep.equal([
        'the TLS plugin is missing, or will not load',
      ]);
      expect(causes(frame('/gtm/plugin/libgtmtls.so: undefined symbol: gtm_free', DLLNOOPEN))).to.deep.equal([
        'this build of the program cannot load the TLS plugin',
      ]);
    }
  });

  it('knows the errors that have no reason', () => {
    expect(named('%GTM-E-REPLNOTLS')).to.deep.equal(['other -']);
    expect(explainTlsFailure('%GTM-E-TLSPARAM, TLS parameter TLSID too long')[0].cause).to.include('TLSID too long');
  });

  it('makes no guess', () => {
    const log = 'backup: Success\nSuccess\n1,\nrsync: Connection reset by peer\ncurl: unsupported protocol\n';
    for (const text of ['', ' \n', '0', '1', 'nonsense', zstatus('novel'), refusal('novel'), log, {}, { server: '0' }])
      expect(explainTlsFailure(text), JSON.stringify(text)).to.deep.equal([]);
  });

  it("names the roles, and passes over what one side only heard of the other's failure", () => {
    const expired = openssl('415', 'sslv3 alert certificate expired');
    expect(named({ client: expired })).to.deep.equal(['client cert', 'server crl']);
    expect(named({ client: expired, server: refusal('CRL has expired') })).to.deep.equal(['server crl']);
    expect(named({ client: FAILURE_ALERT, server: NO_CERTIFICATE })).to.deep.equal(['client cert']);
    expect(named({ client: FAILURE_ALERT, server: NO_CIPHER })).to.deep.equal(['both cipher-list', 'server cert']);
    expect(named({ client: EOF_READ, server: UNKNOWN_CA })).to.deep.equal(['client CAfile']);
    expect(named({ client: EOF_READ, server: 'nonsense' })).to.deep.equal(['server -']);
  });

  it('gives a fault of each side, the earlier first', () => {
    const texts = { server: openssl('0BF', 'no protocols available'), client: 'Unknown verify-mode option: X' };
    expect(named(texts)).to.deep.equal(['client verify-mode', 'server ssl-options']);
  });

  it('gives each fault of a log once, causes before hang-ups and the commonest first', () => {
    const round = logged(EOF_READ).repeat(3) + logged(refusal('certificate revoked')) + 'REPL INFO - Seqno : 7\n';
    const log = logged(refusal('CRL has expired')) + round.repeat(50_000);
    expect(named(log)).to.deep.equal(['other cert', 'this crl', 'other -']);
  });

  it('finds an error at the end of one huge line', () => {
    expect(named('Failed to read config file: '.repeat(20_000) + UNKNOWN_CA)).to.deep.equal(['other CAfile']);
  });

  it('refuses what is not text', () => {
    for (const bad of [undefined, null, 1, ['1,'], Buffer.from('1,'), new Error('1,'), { server: 1 }, { peer: '1,' }])
      expect(() => explainTlsFailure(bad)).to.throw(TypeError, /^explainTlsFailure takes/);
  });
});

describe('zsocket tls explain, given an error', function () {
  this.timeout(60_000);
  const explain = (words, input) => zsocket(['tls', 'explain', ...words], { input });

  it('prints the side, the key, the cause and a hint', async () => {
    const { status, stdout } = await explain([`1,;${UNKNOWN_CA}`]);
    expect(status).to.equal(0);
    expect(stdout).to.match(/^side +the other side\nkey +CAfile\ncause +.+\nhint +.+\n$/);
  });

  it("reads a log, as either side's too", async () => {
    const log = logged(UNKNOWN_CA).repeat(5000);
    const sides = async (...words) => JSON.parse((await explain(['--json', ...words], log)).stdout).map((f) => f.side);
    expect(await sides('-')).to.deep.equal(['other']);
    expect(await sides('--server', '-', '--client', EOF_READ)).to.deep.equal(['client']);
  });

  it('gives JSON for a fault with no key, and for a $ZSOCKET string', async () => {
    expect(JSON.parse((await explain(['--json', EOF_READ])).stdout)[0]).to.include({ side: 'other', key: null });
    expect(JSON.parse((await explain(['--json', '1,SERVER,web'])).stdout)).to.deep.equal({ role: 'server', id: 'web' });
  });

  it('says that it does not know a text, and exits with 1', async () => {
    const [text, json] = await Promise.all([explain(['-'], 'nonsense'), explain(['--json', '--client', 'nonsense'])]);
    expect(text).to.include({ status: 1, stdout: '' });
    expect(text.stderr).to.include('no known TLS error');
    expect(json).to.include({ status: 1, stdout: '[]\n' });
  });

  it('exits with 2 unless it has one text, or one for each side', async () => {
    const wrong = ['', 'a --server b', '--server - --client -', '--server a --server b'];
    for (const { status } of await Promise.all(wrong.map((line) => explain(line.split(' ').filter(Boolean)))))
      expect(status).to.equal(2);
  });

  it('lets no text steer the terminal', async () => {
    const text = 'Environment variable gtmtls_passwd_\x1b[2J\x9b not set';
    for (const { stdout } of await Promise.all([explain([text]), explain(['--json', text])]))
      expect(stdout).to.include('[2J').and.not.to.include('\x1b').and.not.to.include('\x9b');
  });
});
