import { execSync } from 'node:child_process';
import { chmodSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkTlsConfig } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { certificate, key } from './certificates.js';
import { configText, DEMAND, NO_SYSTEM_CAS, OPTIONAL, path, saved } from './peers.js';
import { hardened, shortcomings, WEAK } from './weak-settings.js';

const found = (rule, text, options, env = {}) =>
  checkTlsConfig('a.conf', env, { text, ...options }).filter((one) => one.rule === rule);

describe('the checker, on what works and is weak', function () {
  this.timeout(60_000);

  for (const { title, profile, text } of WEAK) {
    it(`gives the lines that meet the profile ${title}`, () => {
      expect(shortcomings(text, undefined)).to.eql([]);
      expect(shortcomings(text, profile)).not.to.eql([]);
      expect(shortcomings(hardened(text, profile), profile)).to.eql([]);
    });
  }

  for (const [list, lacks] of [
    ['AES256-GCM-SHA384', ['no forward secrecy']],
    ['ECDHE-RSA-AES256-SHA384', ['CBC']],
    ['ECDHE-RSA-AES256-SHA', ['CBC', 'SHA-1']],
    ['DHE-RSA-AES256-GCM-SHA384:ECDHE+CHACHA20:AES256-CCM:!kRSA', []],
  ]) {
    it(`finds ${lacks.join(' and ') || 'nothing'} in ${list}`, () => {
      const [{ message } = { message: '' }] = shortcomings(`tls: { cipher-list: "${list}"; };`, 'intermediate');
      expect(message.match(/no forward secrecy|CBC|SHA-1/g) ?? []).to.eql(lacks);
    });
  }

  it('keeps the other words of ssl-options in its hint', () => {
    const [{ hint }] = shortcomings(
      'tls: { cipher-list: "ECDHE+AESGCM"; ssl-options: "SSL_OP_NO_TICKET"; };',
      'modern',
    );
    expect(hint).to.include('ssl-options: "SSL_OP_NO_TICKET:SSL_OP_NO_TLSv1_2";');
  });

  it('finds a certificate that is signed with SHA-1', () => {
    const text = (flaw) =>
      `tls: { cipher-list: "ECDHE+AESGCM:@SECLEVEL=0"; a: { cert: "${certificate('rsa', 'root', flaw)}"; key: "${key('rsa')}"; }; };`;
    expect(['sha1', 'none'].map((flaw) => shortcomings(text(flaw), 'intermediate').length)).to.eql([1, 0]);
  });

  it('warns of unsafe renegotiation where it is in force', () => {
    const text = (own) =>
      configText({ global: 'ssl-options: "SSL_OP_LEGACY_SERVER_CONNECT";', server: own, client: own });
    expect(found('unsafe-renegotiation', text(''))).to.have.length(1);
    expect(found('unsafe-renegotiation', text('ssl-options: "!SSL_OP_LEGACY_SERVER_CONNECT";'))).to.eql([]);
  });

  for (const [what, fileMode, folderMode, count] of [
    ['that anyone can write', 0o602, 0o700, 1],
    ['in a folder that anyone can write', 0o600, 0o777, 1],
    ['in a sticky folder', 0o644, 0o1777, 0],
  ]) {
    it(`has ${count} warnings for a key ${what}, and none once its hint is followed`, () => {
      const folder = folderWith({ "a'.key": readFileSync(path('server.key')) });
      const file = join(folder, "a'.key");
      chmodSync(file, fileMode);
      chmodSync(folder, folderMode);
      for (const text of [
        configText({ server: `cert: "${path('server.crt')}"; key: "${file}";` }),
        `files: { k: "${file}"; };`,
      ])
        expect(found('writable-key', text)).to.have.length(count);
      for (const { hint } of found('writable-key', `files: { k: "${file}"; };`)) execSync(hint.replace('run: ', ''));
      expect(found('writable-key', `files: { k: "${file}"; };`)).to.eql([]);
    });
  }

  it('warns of a link to a key, if anyone can replace the link', () => {
    const folder = folderWith();
    chmodSync(folder, 0o777);
    symlinkSync(path('server.key'), join(folder, 'a.key'));
    expect(found('writable-key', `files: { k: "${folder}/a.key"; };`)[0].hint).to.equal(`run: chmod o-w ${folder}`);
  });

  it('takes the horizon for expiry from --expires-within', async () => {
    const config = saved(`tls: { a: { cert: "${certificate('p256', 'root')}"; key: "${key('p256')}"; }; };`);
    const warns = async (days) =>
      (await zsocket(['tls', 'check', '--expires-within', days, config])).stdout.includes('[expires-soon]');
    expect([await warns('29'), await warns('31')]).to.eql([false, true]);
  });

  describe("the system's CAs", () => {
    const severities = (server, env, options) =>
      found('system-trust', configText({ server }), options, env).map(({ severity }) => severity);

    it('are a warning for a server that demands a certificate, until both variables lead away from them', () => {
      expect(severities(DEMAND, {})).to.eql(['warning']);
      expect(severities(DEMAND, { SSL_CERT_FILE: '/dev/null' })).to.eql(['warning']);
      expect(severities(DEMAND, { SSL_CERT_DIR: '/dev/null' })).to.eql(['warning']);
      expect(severities(DEMAND, { ...NO_SYSTEM_CAS, SSL_CERT_FILE: path('otherca.crt') })).to.eql(['warning']);
      expect(severities(DEMAND, { ...NO_SYSTEM_CAS, SSL_CERT_FILE: path('ca.crt') })).to.eql([]);
      expect(severities(DEMAND, NO_SYSTEM_CAS)).to.eql([]);
    });

    it('are a warning even where the demand stops a pair', () => {
      const text = configText({ server: DEMAND, more: 'bare: { };' });
      expect(found('system-trust', text, { pairs: [['server', 'bare']] })).to.have.length(1);
    });

    it('are nothing to a server that lets anyone in, and a note without the files', () => {
      expect(severities(OPTIONAL, {})).to.eql([]);
      expect(severities(DEMAND, {}, { files: false })).to.eql(['note']);
    });

    it('are a warning for a receiver that demands a certificate by default', () => {
      const options = { pairs: [['server', 'client']], replication: true };
      expect(['gtm-7.1', 'yottadb'].map((dialect) => severities('', {}, { ...options, dialect }))).to.eql([
        ['warning'],
        [],
      ]);
    });
  });
});
