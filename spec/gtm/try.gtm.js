import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { maskPassword, tryTlsConfig } from 'zsocket';
import { folderWith, folderWithPki } from '../support/folders.js';
import { childrenOf } from '../support/processes.js';
import { gtmEnvironment, zsocket } from '../support/programs.js';
import { failureOf } from '../support/runtimes.js';
import { authority, certificate, locked, PASSWORD } from '../tls/certificates.js';
import { configText, DEMAND, identity, only, saved } from '../tls/peers.js';

const PASSWORDS = { USER: 'tester', gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };

const real = () => gtmEnvironment().gtm_dist;
const attempt = (path, options, env = PASSWORDS) => tryTlsConfig(path, 'server', 'client', env, options);
const command = (dist, { path = saved(configText()), ids = ['server', 'client'], ...options } = {}) =>
  zsocket(['tls', 'try', path, ...ids, '--gtm-dist', dist], { env: PASSWORDS, ...options });

/** As much of the installation as runs M, and these files. */
function copyWith(files) {
  const folder = folderWith(files);
  for (const name of ['mumps', 'libgtmshr.so']) copyFileSync(join(real(), name), join(folder, name));
  return folder;
}

describe('zsocket tls try on real GT.M', () => {
  for (const [name, config, succeeded] of [
    ['a sound file', {}, true],
    ['mutual TLS 1.2', { server: DEMAND + only('TLSv1.2') }, true],
    ['an expired client', { client: identity('expired') }, false],
    ['a server that is a stranger', { server: identity('stranger') }, false],
    ['no protocol in common', { server: only('TLSv1.2'), client: only('TLSv1.3') }, false],
  ]) {
    it(`agrees with its dialect on ${name}`, async () => {
      const path = saved(configText(config));
      const [theirs, ours] = [await attempt(path, { gtmDist: real() }), await attempt(path, { dialect: 'gtm-7.0' })];
      const gist = ({ server, client }) => [server, client].map((side) => side.failure ?? side.status.split('|S:')[0]);
      expect([theirs.succeeded, theirs.program.split(' ')[1]]).to.deep.equal([succeeded, 'V7.0-005']);
      expect(gist(theirs)).to.deep.equal(gist(ours));
      expect(theirs.faults).to.deep.equal(ours.faults);
    });
  }

  it('starts relative paths from a working directory that it cannot write, and ignores other settings', async () => {
    const side = (id) => `tls: { CAfile: "pki/ca.crt"; ${id}: { cert: "pki/${id}.crt"; key: "pki/${id}.key"; }; };\n`;
    const cwd = folderWithPki({ here: side('server'), there: side('client') });
    const env = { ...PASSWORDS, gtmroutines: 'nowhere', gtm_chset: 'UTF-8', gtm_etrap: 'halt', LC_ALL: 'C' };
    chmodSync(cwd, 0o555);
    const { status } = await command(real(), { path: 'here', ids: ['server', 'client', '--peer', 'there'], cwd, env });
    chmodSync(cwd, 0o755);
    expect([status, ...readdirSync(cwd)]).to.deep.equal([0, 'here', 'pki', 'there']);
  });

  it('opens an encrypted key with a variable that a shell would drop', async () => {
    const pair = `cert: "${certificate('p256', 'root')}"; key: "${locked('p256')}";`;
    const path = saved(`tls: { CAfile: "${authority('root')}"; my-server: { ${pair} }; client: { }; };\n`);
    const env = { 'gtmtls_passwd_my-server': maskPassword(PASSWORD, { USER: 'tester', gtm_dist: real() }) };
    expect((await command(real(), { path, ids: ['my-server', 'client'], env })).status).to.equal(0);
  });

  it('names what is missing where GT.M gives no reason', async () => {
    expect((await command(real(), { env: {} })).stdout).to.include('gtmtls_passwd_');
    const { faults } = await attempt(saved(configText()), { gtmDist: real() }, { ...PASSWORDS, USER: undefined });
    expect(faults.map(({ key }) => key)).to.include('gtm_obfuscation_key');
  });

  it('needs no FFI', async () => {
    const cwd = folderWith({ 'mac.cjs': "Object.defineProperty(process, 'platform', { value: 'darwin' });" });
    expect((await command(real(), { cwd, env: { ...PASSWORDS, NODE_OPTIONS: '-r ./mac.cjs' } })).status).to.equal(0);
  });

  it('takes a file name and a tlsid as text', async () => {
    const name = 'a") halt\n;';
    const cwd = folderWith({ [name]: configText() });
    const { stdout } = await command(real(), { path: name, ids: [name, 'client'], cwd });
    expect(stdout).to.match(/^server: failed: .*TLSID a"\) halt.*; not found/);
  });

  for (const [name, files, reason] of [
    ['is missing', {}, 'No such file'],
    ['will not load', { 'plugin/libgtmtls.so': 'junk' }, 'file too short'],
  ]) {
    it(`explains a plugin that ${name}`, async () => {
      const { status, stdout } = await command(copyWith(files));
      expect(status).to.equal(1);
      expect(stdout).to.match(RegExp(`^server: failed: %GTM-E-TLSDLLNOOPEN.*${reason}`));
      expect(stdout).to.match(/^cause +.*plugin/m);
    });
  }

  it('reports a crash, and removes its dump', async () => {
    const [dist, cwd] = [real(), folderWith()];
    const wrapper = folderWith({
      mumps: `#!/bin/sh\ngtm_dist=${dist} exec ${dist}/mumps -direct <<E\nzmessage 150373340\nE\n`,
    });
    chmodSync(join(wrapper, 'mumps'), 0o755);
    expect((await command(wrapper, { cwd })).stderr).to.match(/crashed as the \w+ .*%GTM-F-MEMORY/);
    expect(readdirSync(cwd)).to.deep.equal([]);
  });

  it('stops the side that hangs, and leaves no process', async () => {
    const peer = join(folderWith(), 'fifo');
    execFileSync('mkfifo', [peer]);
    const before = childrenOf(process.pid).length;
    const { message } = await failureOf(() => attempt(saved(configText()), { gtmDist: real(), peer }));
    expect(message).to.include('hung as the client');
    expect(childrenOf(process.pid)).to.have.lengthOf(before);
  });
});
