// Follows the checker's hints to the letter, and checks again.

import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { checkTlsConfig, maskPassword } from 'zsocket';
import { BIN, folderWith, pki } from '../support/folders.js';

const ENV = { gtmtls_passwd_web: '00', gtm_obfuscation_key: 'ca.crt' };
const USUAL = { CAfile: 'ca.crt', crl: 'ca.crl', cert: 'server.crt', key: 'server.key' };
const EXPORT = 'openssl pkcs12 -export -in server.crt -inkey server.key -certfile ca.crt -passout pass:secret';

/** The keys that name the file, a part of the message, and the command that prints the file. */
const CONVERSIONS = [
  [['cert'], 'DER', 'openssl x509 -in server.crt -outform DER'],
  [['key'], 'DER', 'openssl pkey -in server.key -outform DER'],
  [['CAfile'], 'DER', 'openssl x509 -in ca.crt -outform DER'],
  [['crl'], 'DER', 'openssl crl -in ca.crl -outform DER'],
  [['cert', 'key'], 'PKCS#12', EXPORT],
  [['cert', 'key'], 'PKCS#12', `${EXPORT} -legacy`],
  [['key'], 'PKCS#12', EXPORT],
  [['CAfile'], 'PKCS#12', EXPORT],
  [['cert'], 'PKCS#7', 'openssl crl2pkcs7 -nocrl -certfile server.crt'],
  [['CAfile'], 'PKCS#7', 'openssl crl2pkcs7 -nocrl -certfile ca.crt -outform DER'],
  [['cert'], 'TRUSTED', 'cat trusted.crt'],
  [['CAfile'], 'TRUSTED', 'openssl x509 -in ca.crt -addtrust clientAuth -addtrust serverAuth'],
  [['cert'], 'UTF-16', 'iconv -t UTF-16 server.crt'],
  [['cert'], 'CR alone', "tr '\\n' '\\r' <server.crt"],
  [['key'], 'CR alone', "tr '\\n' '\\r' <server.key"],
];

/** In a session of its own there is no terminal, so a password is read from the input. Not every command reads it. */
function run(command) {
  const script = `zsocket() { '${process.execPath}' '${BIN}' "$@"; }; echo secret | { ${command}\n}`;
  return execFileSync('setsid', ['--wait', 'sh', '-c', script], {
    env: { PATH: process.env.PATH, ...ENV },
    stdio: 'pipe',
  });
}

function configWith(changes) {
  const values = { ...USUAL, ...changes };
  const settings = (...names) => names.flatMap((name) => (values[name] ? `${name}: "${values[name]}";` : [])).join(' ');
  return `tls: { verify-mode: "SSL_VERIFY_PEER"; ${settings('CAfile', 'CApath', 'crl', 'cipher-list')}
    web: { ${settings('cert', 'key')} }; };\n`;
}

const check = (text, env = ENV) => checkTlsConfig('tls.conf', env, { text });

describe("the checker's hints", function () {
  this.timeout(60_000);
  const home = process.cwd();

  beforeEach(() => {
    process.chdir(folderWith());
    cpSync(pki(), '.', { recursive: true });
  });
  after(() => process.chdir(home));

  for (const [keys, format, command] of CONVERSIONS) {
    it(`convert ${keys.join(' and ')} from what "${command}" prints`, () => {
      const name = "Lab's file";
      const naming = (path) => configWith(Object.fromEntries(keys.map((key) => [key, path])));
      writeFileSync(name, run(command));
      const [{ rule, message, hint }] = check(naming(name));
      expect(rule).to.equal('bad-file');
      expect(message).to.include(format);
      run(/makes: (.*)/.exec(hint)[1]);
      expect(check(naming(`${name}.pem`))).to.eql([]);
    });
  }

  it('make one file with the certificate and the key of a PKCS#12 file', () => {
    const findings = check(configWith({ cert: 'server.pfx', key: undefined }));
    expect(findings).to.have.length(1);
    run(/openssl pkcs12 .*/.exec(findings[0].hint)[0]);
    expect(check(configWith({ cert: 'server.pfx.pem', key: undefined }))).to.eql([]);
  });

  it('hash a CApath', () => {
    run('mkdir "my CAs" && cp ca.crt "my CAs"');
    const text = configWith({ CAfile: undefined, CApath: 'my CAs' });
    run(/run: (.*)/.exec(check(text)[0].hint)[1]);
    expect(check(text)).to.eql([]);
  });

  it('list ciphers that are all taken', () => {
    const [{ hint }] = check(configWith({ 'cipher-list': 'AES-256-GCM' }));
    const names = run(/`(.*)`/.exec(hint)[1])
      .toString()
      .trim()
      .split(':');
    const refusals = names.flatMap((name) => check(`tls: { cipher-list: "${name}"; };`));
    expect(names).to.have.length.above(10);
    expect(refusals.filter(({ rule }) => rule === 'bad-cipher-list')).to.eql([]);
  });

  it('take weak ciphers out', () => {
    const list = 'ALL:eNULL:@SECLEVEL=0';
    const additions = check(configWith({ 'cipher-list': list })).map(({ hint }) => /add (.*)/.exec(hint)[1]);
    expect(additions).to.have.length(2);
    expect(check(configWith({ 'cipher-list': list + additions.join('') }))).to.eql([]);
  });

  for (const masked of [undefined, 'odd', maskPassword('wrong', { gtm_obfuscation_key: BIN })]) {
    it(`make a password that opens the key, in place of ${masked?.length ?? 'no'} characters`, () => {
      const text = configWith({ key: 'locked.key' });
      const [{ hint }] = check(text, { ...ENV, gtmtls_passwd_web: masked });
      const [digits] = /\w+$/.exec(
        run(/`(.*)`/.exec(hint)[1])
          .toString()
          .trim(),
      );
      expect(check(text, { ...ENV, gtmtls_passwd_web: digits })).to.eql([]);
    });
  }

  it('have a full chain sent', () => {
    const text = configWith({ CAfile: undefined, crl: undefined, cert: 'deep-chain.crt', key: 'deep.key' });
    const [, setting] = /^add (.*;) to web/.exec(check(text)[0].hint);
    expect(check(text.replace('web: {', `$& ${setting}`)).map(({ severity }) => severity)).to.eql(['note']);
    const rooted = configWith({ crl: undefined, cert: 'deep-chain.crt', key: 'deep.key' });
    writeFileSync(/to CAfile "(.*)"/.exec(check(rooted)[0].hint)[1], readFileSync('sub.crt'), { flag: 'a' });
    expect(check(rooted)).to.eql([]);
  });
});

describe('a file that will not do', () => {
  const hintsFor = (CAfile) => check(`tls: { CAfile: "${CAfile}"; };`).map(({ hint }) => hint);

  it('is told apart: a certificate that is no CA, and a folder', () => {
    expect(hintsFor(`${pki()}/server.crt`)).to.include('name the certificate of the CA that issued them');
    expect(hintsFor(pki())).to.include('name a file in that folder');
  });
});
