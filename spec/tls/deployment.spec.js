// The checker on a whole deployment: each dialect, two machines, and replication.

import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkTlsConfig, maskPassword } from 'zsocket';
import { DIALECTS } from '../support/dialects.js';
import { FIXTURES, folderWith, folderWithPki, pki } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { PASSWORD } from './certificates.js';
import { generate } from './generator.js';
import { handshakeHere } from './handshake.js';
import { DEMAND, NO_SYSTEM_CAS, saved } from './peers.js';
import { rowsOf } from './verdicts.js';

const CA = 'CAfile: "pki/ca.crt";';
const tls = (...lines) => `tls: {\n${lines.join('\n')}\n};\n`;
const section = (id, name, more = '') => `${id}: { cert: "pki/${name}.crt"; key: "pki/${name}.key"; ${more} };`;
const passwords = (...ids) => Object.fromEntries(ids.map((id) => [`gtmtls_passwd_${id}`, '00']));
const rulesOf = (findings, level) => findings.filter(({ severity }) => severity === level).map(({ rule }) => rule);
const pairs = [['web', 'app']];
const ENV = { ...NO_SYSTEM_CAS, ...passwords('web', 'app', 'standby', 'primary', 'server', 'client', 'other') };

describe('the checker, on a deployment', function () {
  this.timeout(60_000);
  const home = process.cwd();
  const command = (words, options) =>
    zsocket(['tls', 'check', ...words.split(' ')], { cwd: process.cwd(), env: ENV, ...options });

  before(() => {
    process.chdir(folderWithPki());
    for (const name of ['configs', 'replication']) cpSync(join(FIXTURES, name), '.', { recursive: true });
  });
  after(() => process.chdir(home));

  describe('in each dialect', () => {
    for (const { file, server, client, ...measured } of rowsOf('works.tsv').filter((row) => row.client !== '-')) {
      it(`agrees on ${file}: ${DIALECTS.map((dialect) => measured[dialect]).join(', ')}`, () => {
        const hasPasswords = !file.startsWith('no-password-');
        for (const dialect of DIALECTS) {
          const findings = checkTlsConfig(file, hasPasswords ? ENV : {}, { dialect, pairs: [[server, client]] });
          const fails = measured[dialect] === 'fails';
          const seen = [rulesOf(findings, 'error').length > 0, rulesOf(findings, 'note').includes('password-unset')];
          expect(seen, `${dialect}: ${JSON.stringify(findings)}`).to.eql([
            fails && hasPasswords,
            fails && !hasPasswords,
          ]);
        }
      });
    }

    for (let seed = 1; seed <= 20; seed++) {
      it(`agrees with the runtime on seed ${seed}, though it has no passwords`, async () => {
        const { text, pair } = generate(seed);
        const env = { gtmcrypt_config: saved(text), gtm_obfuscation_key: 'works.tsv' };
        for (const id of pair) env[`gtmtls_passwd_${id}`] = maskPassword(PASSWORD, env);
        const findings = checkTlsConfig(env.gtmcrypt_config, {}, { dialect: DIALECTS, pairs: [pair] });
        for (const dialect of DIALECTS) {
          const fails = findings.some(({ severity, dialects }) => severity === 'error' && dialects.includes(dialect));
          const { verdict, detail } = await handshakeHere(dialect, pair, env);
          expect(fails ? 'fails' : 'works', `${dialect}: ${detail}\n${text}`).to.equal(verdict);
        }
      });
    }

    it('shows what an upgrade would change', async () => {
      const words = '--dialect gtm-7.0 --dialect yottadb --pair server:client post-handshake-client-none.conf';
      const { status, stdout } = await command(words);
      expect(status).to.equal(1);
      expect(stdout).to.match(/error: only on yottadb: server asks for a certificate after the handshake/);
      expect(stdout).to.match(/ on gtm-7.0: 0 errors.*\n.* on yottadb: 2 errors.*\n$/);
      const { findings } = JSON.parse((await command(`--json ${words}`)).stdout);
      expect(findings.find(({ rule }) => rule === 'no-agreement').dialects).to.eql(['yottadb']);
    });

    it('notes that GT.M can use no key without USER', async () => {
      const notes = async (USER) =>
        (await command('--dialect gtm-7.0 comments.conf', { env: { ...ENV, USER } })).stdout.includes('neither USER');
      expect([await notes(undefined), await notes('gtm')]).to.eql([true, false]);
    });

    it('says once what holds for all, and names YottaDB where that alone is meant', () => {
      const check = (dialect) =>
        checkTlsConfig('misspelt-key.conf', ENV, { dialect }).filter(({ rule }) => rule === 'unknown-key');
      expect(check(DIALECTS).map(({ dialects }) => dialects)).to.eql([DIALECTS]);
      expect(check('yottadb')[0].message).to.equal('verify_mode is not a key, so YottaDB ignores it');
    });

    it('takes ZSOCKET_DIALECT, and with none says where another program differs', () => {
      const check = (env) =>
        checkTlsConfig('none-with-stranger.conf', { ...ENV, ...env }, { pairs: [['server', 'client']] });
      expect(rulesOf(check({ ZSOCKET_DIALECT: 'yottadb' }), 'error')).to.eql([]);
      const notes = check().filter(({ rule }) => rule === 'dialects-differ');
      expect(notes.map(({ message }) => message)).to.eql(['on YottaDB r2.06 this is no error']);
    });

    it('reads the ydb_ variables only where the dialect does, or none is named', () => {
      const env = { ydb_tls_passwd_web: 'odd' };
      const text = tls(CA, 'web: { cert: "pki/server.crt"; key: "pki/locked.key"; };');
      const errors = (dialect) => rulesOf(checkTlsConfig('a', env, { text, dialect }), 'error');
      expect([undefined, 'gtm-7.0', 'yottadb'].map(errors)).to.eql([['bad-password'], [], ['bad-password']]);
    });

    it('makes a warning of a broken tlsid that the pair does not use, but not for --pair alone', () => {
      const text = tls(CA, section('web', 'server'), 'app: { };', section('old', 'absent'));
      const errors = (dialect) => rulesOf(checkTlsConfig('a', ENV, { text, pairs, dialect }), 'error');
      expect([undefined, 'gtm-7.0'].map(errors)).to.eql([['missing-file', 'missing-file'], []]);
      expect(rulesOf(checkTlsConfig('a', { ZSOCKET_DIALECT: 'gtm-7.0' }, { text, pairs }), 'error')).to.have.length(2);
    });
  });

  describe('with a peer', () => {
    const check = (text, peerText, options) =>
      checkTlsConfig('web.conf', ENV, { text, pairs, peer: saved(peerText), ...options });
    const errorsOf = (findings) => findings.filter(({ severity }) => severity === 'error');
    const WEB = tls(CA, DEMAND, section('web', 'server'));

    it("takes the client's tlsid and tls level from the peer's file", () => {
      expect(errorsOf(check(WEB, tls(CA, section('app', 'client'))))).to.eql([]);
      const [error, ...rest] = errorsOf(check(WEB, tls('CAfile: "pki/otherca.crt";', section('app', 'client'))));
      expect([error.rule, error.line, rest]).to.eql(['no-trust', 2, []]);
      expect(error.file).to.match(/tls\.conf$/);
    });

    it('keeps apart two tlsids of one name', () => {
      const options = { pairs: [['web', 'web']] };
      expect(errorsOf(check(WEB, tls(CA, section('web', 'client')), options))).to.eql([]);
      expect(rulesOf(check(WEB, tls(CA, section('web', 'stranger')), options), 'error')).to.eql(['no-trust']);
    });

    it("does not fall back on the server's file", () => {
      const both = tls(CA, section('web', 'server'), 'app: { };');
      expect(rulesOf(check(both, tls(CA)), 'error')).to.eql(['unknown-tlsid']);
      expect(rulesOf(check(both, 'tls: {'), 'error')).to.eql(['syntax']);
      expect(rulesOf(check(both, '', { peer: 'absent' }), 'error')).to.eql(['unreadable']);
    });

    it("finds each machine's paths under its own root", () => {
      const rootWith = (name) => folderWith({ 'ca.crt': readFileSync(join(pki(), name)) });
      const [own, peer] = [tls('CAfile: "/ca.crt";', section('web', 'server')), tls('CAfile: "/ca.crt";', 'app: { };')];
      const errors = (peerRoot) => rulesOf(check(own, peer, { root: rootWith('ca.crt'), peerRoot }), 'error');
      expect([undefined, rootWith('otherca.crt')].map(errors)).to.eql([[], ['no-trust']]);
    });

    it("counts each file's findings under its own name", async () => {
      writeFileSync('web.conf', WEB);
      writeFileSync('app.conf', tls(CA, 'app: { };'));
      const { status, stdout } = await command('--pair web:app --peer app.conf web.conf');
      expect([status, ...stdout.match(/^\S+ \d errors?/gm)]).to.eql([1, 'web.conf: 1 error', 'app.conf: 1 error']);
    });
  });

  describe('for replication', () => {
    const check = (name, dialect, more) =>
      checkTlsConfig(`${name}.receiver.conf`, ENV, {
        pairs: [['standby', 'primary']],
        peer: `${name}.source.conf`,
        replication: true,
        dialect,
        ...more,
      });

    for (const { name, ...measured } of rowsOf('results.tsv', 'replication')) {
      it(`agrees on ${name}: ${Object.values(measured).join(', ')}`, () => {
        for (const [dialect, result] of Object.entries(measured)) {
          const errors = rulesOf(check(name, dialect), 'error');
          const verdict = errors.includes('clear-text') ? 'plain' : errors.length > 0 ? 'fails' : 'tls';
          expect(verdict, `${dialect}: ${errors}`).to.equal(result);
        }
      });
    }

    for (const [name, dialect, warnings] of [
      ['sound', 'gtm-7.1', []],
      ['sound', 'gtm-7.0', ['not-measured']],
      ['fallback-both-sound', 'gtm-7.1', ['plaintext-fallback', 'plaintext-fallback']],
      ['fallback-both-sound', 'yottadb', ['ignored-value', 'ignored-value']],
      ['fallback-section-zero', 'gtm-7.1', []],
      ['fallback-value-boolean', 'gtm-7.1', ['wrong-type', 'wrong-type']],
    ]) {
      it(`warns of ${warnings[0] ?? 'nothing'} for ${name} on ${dialect}`, () => {
        expect(rulesOf(check(name, dialect), 'warning')).to.eql(warnings);
      });
    }

    it('judges the same files otherwise for sockets', () => {
      expect(rulesOf(check('source-no-cert', 'gtm-7.1', { replication: false }), 'error')).to.eql([]);
      expect(rulesOf(check('cipher-narrow-camellia', 'gtm-7.1', { replication: false }), 'error')).to.eql([
        'no-agreement',
      ]);
    });

    it('has flags for it all', async () => {
      const files = '--peer fallback-top-both.source.conf fallback-top-both.receiver.conf';
      const { status, stdout } = await command(`--dialect gtm-7.1 --replication --pair standby:primary ${files}`);
      expect([status, stdout.match(/\[clear-text\]/g).length]).to.eql([1, 2]);
    });
  });

  describe('in parts', () => {
    const IDS = 'web: { verify_depth: 1; };\n';
    const run = async (files, words) => {
      const { status, stdout } = await command(`--json ${words}`, { cwd: folderWith(files) });
      return [status, ...JSON.parse(stdout).findings.map(({ file, rule }) => `${file} ${rule}`)];
    };
    const including = (path) => tls('verify-mode: "SSL_VERIFY_PEER";', `@include "${path}"`);

    it('checks a fragment once, in its place in the file that includes it', async () => {
      const files = { 'a.conf': including('./ids.conf'), 'ids.conf': IDS };
      expect(await run(files, 'ids.conf a.conf')).to.eql([0, 'ids.conf unknown-key']);
      expect(await run(files, 'ids.conf')).to.eql([1, 'ids.conf no-tls-group']);
    });

    it('skips an absolute include under --no-files, and takes a file of its name for that fragment', async () => {
      const files = {
        'a.conf': including('/etc/absent/ids.conf'),
        'ids.conf': IDS,
        'b/ids.conf': 'web: {',
        other: IDS,
      };
      expect(await run(files, '--no-files --strict a.conf ids.conf')).to.eql([0, 'a.conf files-skipped']);
      expect(await run(files, '--no-files a.conf b/ids.conf other')).to.eql([
        1,
        'a.conf files-skipped',
        'b/ids.conf syntax',
        'other no-tls-group',
      ]);
      expect(await run(files, 'a.conf')).to.eql([1, 'a.conf include']);
    });

    it('does not pass a pair in silence that a skipped include may hold', () => {
      const findings = checkTlsConfig('a', {}, { text: including('/absent'), files: false, pairs });
      expect(findings.map(({ severity, rule }) => `${severity} ${rule}`)).to.eql(['warning files-skipped']);
    });

    it('does not take a file for its own skipped include', async () => {
      const files = { 'a.conf': '@include "/etc/absent/a.conf"\n' };
      expect(await run(files, '--no-files --strict --pair a:b a.conf')).to.eql([1, 'a.conf files-skipped']);
    });

    it('holds no default against a profile that a skipped include may change', async () => {
      const files = { a: including('/absent'), b: including('/absent').replace('{', '{ cipher-list: "AES256-SHA";') };
      expect(await run(files, '--no-files --profile modern a b')).to.eql([
        0,
        'a files-skipped',
        'b files-skipped',
        'b below-profile',
      ]);
    });

    it('mends a given file that another includes', async () => {
      const files = { wrap: '@include "base"\n', base: tls('verify_mode: "SSL_VERIFY_PEER";') };
      expect(await run(files, '--fix wrap base')).to.eql([0]);
    });

    it('takes the peer, and its fragments, for no servers if they are named too', async () => {
      const files = {
        web: tls('verify-mode: "SSL_VERIFY_PEER";', 'web: { cert: "a"; };'),
        app: including('ids'),
        ids: 'app: { };\n',
      };
      expect(await run(files, '--no-files --pair web:app --peer app app ids web')).to.eql([0, 'web files-skipped']);
    });

    it('still checks files that include each other', async () => {
      const [status] = await run({ a: '@include "b"\n', b: '@include "a"\n' }, 'a b');
      expect(status).to.equal(1);
    });
  });

  for (const [words, complaint] of [
    ['--peer b a', '--peer needs --pair'],
    ['--replication a', '--replication needs --pair'],
    ['--pair a:b --peer-root . a', '--peer-root needs --peer'],
    ['--pair a:b --peer b --peer c a', 'only once'],
    ['--pair a:b --peer - a', 'not standard input'],
    ['--dialect gtm --dialect yottadb a', '--dialect must be'],
    ['--profile old a', 'intermediate or modern'],
    ['--expires-within soon a', 'a number of days'],
    ['--expires-within 9 --no-files a', 'which --no-files skips'],
  ]) {
    it(`refuses ${words}`, async () => {
      const { status, stderr } = await command(words);
      expect(stderr).to.include(complaint);
      expect(status).to.equal(2);
    });
  }
});
