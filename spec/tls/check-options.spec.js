import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'chai';
import { checkTlsConfig, maskPassword } from 'zsocket';
import { folderWith, pki } from '../support/folders.js';
import { afterTest } from '../support/runtimes.js';

const tls = (...lines) => `tls: {\n${lines.join('\n')}\nverify-mode: "SSL_VERIFY_PEER";\n};\n`;
const check = (text, options, env = {}) => checkTlsConfig('a.conf', env, { text, ...options });
const rules = (...words) => check(...words).map(({ rule }) => rule);

describe("the TLS checker's options", () => {
  for (const [options, Kind, words] of [
    [null, TypeError, 'must be an object'],
    [{ pair: [] }, TypeError, 'did you mean pairs?'],
    [{ pairs: ['a', 'b'] }, TypeError, '[serverId, clientId]'],
    [{ files: 'no' }, TypeError, 'true or false'],
    [{ text: 1 }, TypeError, 'Uint8Array'],
    [{ ignore: 'expired' }, TypeError, 'an array'],
    [{ ignore: ['expird'] }, RangeError, 'did you mean expired?'],
    [{ dialect: [] }, TypeError, 'the name of a dialect'],
    [{ dialect: ['yottadb', 'gtm'] }, RangeError, 'not "gtm"'],
    [{ peer: 'b.conf' }, TypeError, 'peer needs pairs'],
    [{ replication: true, pairs: [] }, TypeError, 'replication needs pairs'],
    [{ profile: 'old' }, TypeError, 'intermediate or modern'],
    [{ expiresWithin: -1 }, TypeError, 'a number of days'],
    [{ expiresWithin: 1, files: false }, TypeError, 'needs the certificates'],
    [{ root: '/dev/null/image' }, RangeError, 'not a folder'],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () => {
      expect(() => checkTlsConfig('a.conf', {}, options)).to.throw(Kind, words);
    });
  }

  it('refuses options in the place of the environment', () => {
    expect(() => checkTlsConfig('a.conf', { files: false })).to.throw(TypeError, 'options come third');
  });

  it('takes the text as a string or as bytes, under the name given', () => {
    expect(check(tls('/* é */ cafile: "x";'))[0]).to.include({ file: 'a.conf', line: 2, column: 9 });
    expect(rules(new Uint8Array(Buffer.from(tls(), 'utf16le')))).to.eql(['encoding']);
    expect(rules(' '.repeat(5_000_000))).to.eql(['unreadable']);
  });

  it('says once what it skipped without files, and checks the rest', () => {
    const section = (id) => `${id}: { cert: "/absent/${id}.crt"; key: "/absent/${id}.key"; };`;
    const text = tls('CAfile: "/absent/ca.crt";', section('web'), section('app'), 'verify_depth: 1;');
    const findings = check(text, { files: false }, { gtmtls_passwd_web: 'odd' });
    expect(findings.map(({ rule }) => rule)).to.eql(['files-skipped', 'unknown-key']);
    expect(findings[0].message).to.include('cert, key, CAfile');
  });

  it('leaves out the rules to ignore', () => {
    expect(rules(tls('cafile: "x";', 'crl: "absent";'), { ignore: ['missing-file'] })).to.eql(['unknown-key']);
  });

  describe('root', () => {
    let root;
    const at = (path) => join(root, path);

    before(() => {
      root = folderWith({ 'trust.inc': 'CApath: "/trust";\ncrl: "/../../archive/ca.crl";\n', mask: 'mask' });
      cpSync(pki(), at('archive'), { recursive: true });
      for (const folder of ['live', 'trust']) mkdirSync(at(folder));
      symlinkSync('/archive/server.crt', at('live/cert.pem'));
      symlinkSync('../archive/locked.key', at('live/privkey.pem'));
      symlinkSync('/live', at('current'));
      symlinkSync('/loop', at('loop'));
      const hash = readdirSync(at('archive/capath')).find((name) => name.endsWith('.0'));
      symlinkSync('/archive/ca.crt', at(`trust/${hash}`));
    });

    it('holds the includes, the mask and the targets of absolute links', () => {
      const web = 'web: { cert: "/current/cert.pem"; key: "/current/privkey.pem"; };';
      const password = maskPassword('secret', { gtm_obfuscation_key: at('mask') });
      const env = { gtm_obfuscation_key: '/mask', gtmtls_passwd_web: password };
      expect(check(tls('@include "/trust.inc"', web, 'app: { };'), { root, pairs: [['web', 'app']] }, env)).to.eql([]);
    });

    it('hides the files outside it, and ends a loop of links', () => {
      for (const path of [join(pki(), 'ca.crt'), '/loop'])
        expect(rules(tls(`CAfile: "${path}";`), { root })).to.eql(['missing-file']);
    });

    it('follows the links of a relative path that leads into it, and leaves any other alone', () => {
      const home = process.cwd();
      process.chdir(root);
      afterTest(() => process.chdir(home));
      expect(rules(tls('CAfile: "current/cert.pem";'))).to.eql(['missing-file']);
      expect(rules(tls('CAfile: "current/cert.pem";'), { root })).to.not.include('missing-file');
      expect(rules(tls(`CAfile: "${relative(root, pki())}/ca.crt";`), { root })).to.eql([]);
    });

    it('names an included file by a path that can be opened here', () => {
      writeFileSync(at('typo.inc'), 'cafile: "x";\n');
      expect(check(tls('@include "/typo.inc"'), { root })[0]).to.include({ file: at('typo.inc') });
    });
  });

  describe('a zsocket-ignore comment', () => {
    const TYPO = 'cafile: "x";';

    for (const [text, left] of [
      [`${TYPO} # zsocket-ignore unknown-key`, []],
      [`${TYPO} // zsocket-ignore expired, unknown-key because of an old tool\r`, []],
      [`/* zsocket-ignore unknown-key */ ${TYPO}`, []],
      [`  # zsocket-ignore unknown-key\n${TYPO}`, []],
      [`/* zsocket-ignore unknown-key */\n# zsocket-ignore expired\n${TYPO}`, []],
      [`# zsocket-ignore unknown-key\n\n${TYPO}`, ['unknown-key']],
      [`verify-depth: 1; # zsocket-ignore unknown-key\n${TYPO}`, ['unknown-key']],
      [`${TYPO} # zsocket-ignore expired`, ['unknown-key']],
      ['cafile: "# zsocket-ignore unknown-key";', ['unknown-key']],
      [`${TYPO} # zsocket-ignore`, ['unknown-key', 'unknown-rule']],
    ]) {
      it(`leaves ${left.join(' and ') || 'nothing'} of ${JSON.stringify(text)}`, () => {
        expect(rules(tls(text))).to.eql(left);
      });
    }

    it('holds for its own file alone', () => {
      const included = join(folderWith({ 'a.inc': `${TYPO} # zsocket-ignore unknown-key\n\ncapath: "x";\n` }), 'a.inc');
      const findings = check(tls(`@include "${included}"`, 'CRL: "x"; # zsocket-ignore unknown-key'));
      expect(findings.map(({ file, line }) => [file, line])).to.eql([[included, 3]]);
    });
  });

  describe('the replacement of an unknown key', () => {
    for (const [text, replacements] of [
      ['cafile: "x";', ['CAfile']],
      ['verify_depth: 1;', ['verify-depth']],
      ['cypher-list: "x";', ['cipher-list']],
      ['a: { cret: "x"; };', ['cert']],
      ['a: { crt: "x"; };', [undefined]],
      ['ca: "x";', [undefined]],
      ['verify_mode: "x";', [undefined]],
      ['cafile: "x"; CAFILE: "y";', [undefined, undefined]],
    ]) {
      it(`is ${replacements[0] ?? 'absent'} for ${text}`, () => {
        const unknown = check(tls(text)).filter(({ rule }) => rule === 'unknown-key');
        expect(unknown.map(({ replacement }) => replacement)).to.eql(replacements);
      });
    }
  });
});
