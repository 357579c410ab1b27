import { chmodSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { tryTlsConfig } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { hasEnded, until } from '../support/processes.js';
import { startZsocket, zsocket } from '../support/programs.js';
import { failureOf } from '../support/runtimes.js';
import { authority, certificate, joined, key } from './certificates.js';
import { configText, file, identity, saved } from './peers.js';

const PASSWORDS = { gtmtls_passwd_server: '00', gtmtls_passwd_client: '00' };
const WRONG_NAME = { client: 'server-name: "elsewhere.example";' };

const attempt = (config, env, options) => tryTlsConfig(saved(configText(config)), 'server', 'client', env, options);
const words = (config, ...flags) => ['tls', 'try', saved(configText(config)), 'server', 'client', ...flags];
const fates = ({ differences }) => differences.map(({ dialect, succeeded }) => `${dialect} ${succeeded}`);

/** The real programs send only the first certificate of this server's file. */
function chained() {
  const cert = joined(certificate('p256', 'sub'), authority('sub'));
  const server = `cert: "${cert}"; key: "${key('p256')}"; verify-mode: "SSL_VERIFY_NONE";`;
  return { global: `CAfile: "${authority('root')}"; verify-mode: "SSL_VERIFY_PEER";`, server };
}

/** A folder whose mumps is this shell script. */
function installation(script) {
  const folder = folderWith({ mumps: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, 'mumps'), 0o755);
  return folder;
}

describe('zsocket tls try', function () {
  this.timeout(60_000);

  describe('with no dialect', () => {
    it('has no differences for a file that works everywhere, or nowhere', async () => {
      expect(await attempt({}, PASSWORDS)).to.deep.include({ succeeded: true, differences: [] });
      const broken = await attempt({ client: identity('expired') }, {});
      expect(broken).to.deep.include({ succeeded: false, differences: [] });
    });

    it('names each unset password, for the programs that need it', async () => {
      const { succeeded, differences } = await attempt({}, { gtmtls_passwd_client: '00' });
      expect([succeeded, ...differences.map(({ program }) => program)]).to.deep.equal([
        true,
        'GT.M V7.0-005',
        'GT.M V7.1-011',
      ]);
      expect(differences[0].cause).to.include('gtmtls_passwd_server is not set');
    });

    it('finds the difference behind an unset password', async () => {
      const { status, stdout, stderr } = await zsocket(words(chained()));
      expect(status).to.equal(0);
      expect(stdout).to.match(/^server: 1,SERVER.*\nclient: 1,CLIENT/);
      expect(stdout).to.match(/^GT\.M V7\.0-005.* would fail: client, CAfile: .*issuer/m);
      expect(stderr).to.match(/^GT\.M V7\.0-005 and GT\.M V7\.1-011 would fail: gtmtls_passwd_client is not set/m);
    });

    it('says where the real programs would succeed', async () => {
      const trial = await attempt(WRONG_NAME, PASSWORDS);
      expect([trial.succeeded, ...fates(trial)]).to.deep.equal([false, 'gtm-7.0 true', 'gtm-7.1 true', 'yottadb true']);
      expect(trial.differences[0].cause).to.include('server-name');
      expect((await attempt(WRONG_NAME, {})).differences[0].cause).to.include('once it has its passwords');
    });
  });

  describe('in a dialect', () => {
    it('follows the option, or else ZSOCKET_DIALECT, and compares with no other', async () => {
      const env = { ZSOCKET_DIALECT: 'gtm-7.0' };
      expect(await attempt({}, env)).to.deep.include({ succeeded: false, differences: [] });
      expect(await attempt({}, env, { dialect: 'yottadb' })).to.deep.include({ succeeded: true, differences: [] });
    });

    it('reads the given file, whatever the environment names', async () => {
      const env = { ...PASSWORDS, gtmcrypt_config: 'other', ydb_crypt_config: 'other' };
      for (const dialect of ['gtm-7.0', 'yottadb'])
        expect((await attempt({}, env, { dialect })).succeeded).to.equal(true);
    });

    it('shows the cause where the real text is empty, and no hazard', async () => {
      const env = { ZSOCKET_HAZARDS: 'error' };
      const { status, stdout, stderr } = await zsocket(words({}, '--dialect', 'gtm-7.0'), { env });
      expect([status, stderr]).to.deep.equal([1, '']);
      expect(stdout).to.match(/^server: failed: %GTM-E-TLSCONVSOCK.*-TEXT, +\(gtmtls_passwd_server is not set/);
    });
  });

  it("takes the client's tlsid from --peer, and the server's from the first file", async () => {
    const side = (id) => saved(`tls: { ${file('CAfile', 'ca.crt')} ${id}: { ${identity(id)} }; };\n`);
    const first = ['tls', 'try', side('server'), 'server', 'client', '--json'];
    const run = async (...flags) => JSON.parse((await zsocket([...first, ...flags], { env: PASSWORDS })).stdout);
    expect(await run('--peer', side('client'))).to.deep.include({ succeeded: true, differences: [] });
    expect((await run()).client.failure).to.include('TLSID client not found');
  });

  it('says which side is at fault, and which key to change', async () => {
    const { stdout } = await zsocket(words({ client: identity('expired') }));
    expect(stdout).to.match(/^server: failed: .*\nclient: failed: .*\n\n/);
    expect(stdout)
      .to.match(/^side +the client$/m)
      .and.to.match(/^key +cert$/m);
  });

  for (const [options, message] of [
    [null, 'The options must be an object'],
    [{ dialect: 'gtm' }, 'dialect must be gtm-7.0'],
    [{ peer: 1 }, 'peer must be a string'],
    [{ gtmDist: true }, 'gtmDist must be a string'],
    [{ gtmDist: '' }, 'there is no such folder'],
    [{ gtmdist: '.' }, 'gtmdist is not an option'],
    [{ gtmDist: '.', dialect: 'yottadb' }, 'gtmDist contradicts dialect'],
  ]) {
    it(`refuses the options ${JSON.stringify(options)}`, async () => {
      expect((await failureOf(() => attempt({}, {}, options))).message).to.include(message);
    });
  }

  describe('--gtm-dist', () => {
    const on = (folder, options) => zsocket(words({}, '--gtm-dist', folder), options);

    it('contradicts --dialect', async () => {
      const { status, stderr } = await zsocket(words({}, '--gtm-dist', '.', '--dialect', 'gtm-7.0'));
      expect([status, stderr.split(':')[1]]).to.deep.equal([2, ' --gtm-dist contradicts --dialect']);
    });

    it("runs a folder in YottaDB's layout, whatever ZSOCKET_DIALECT says", async () => {
      const folder = folderWith();
      await zsocket(['dist', folder, '--dialect', 'yottadb']);
      renameSync(join(folder, 'mumps'), join(folder, 'unused'));
      const { status, stdout } = await on(folder, { env: { ZSOCKET_DIALECT: 'gtm-7.0' } });
      expect(stdout).to.match(/^server: 1,SERVER[^]*That was YottaDB r2\.06/);
      expect(status).to.equal(0);
    });

    for (const [name, folder, message] of [
      ['has no program', () => folderWith({ mumps: '' }), 'is not an installation of GT.M or YottaDB: it has no mumps'],
      ['crashes', () => installation('kill -SEGV $$'), /mumps crashed as the \w+ \(SIGSEGV\)/],
      ['is something else', () => installation("printf 'no\\033' >&2; exit 3"), /no answer .*status 3\): no\\x1b/],
    ]) {
      it(`says in one line that an installation ${name}`, async () => {
        const { status, stdout, stderr } = await on(folder());
        expect([status, stdout]).to.deep.equal([1, '']);
        expect(stderr)
          .to.match(/^zsocket: .*\n$/)
          .and.to.match(RegExp(message));
      });
    }

    it('leaves no process when it is killed', async () => {
      const cwd = folderWith({ pids: '' });
      // Like mumps, it does nothing until it has its line.
      const folder = installation('read -r line || exit; sleep 100 & echo $$ $! >>pids; wait');
      const { child } = startZsocket(words({}, '--gtm-dist', folder), { cwd });
      const pids = await until(() => /^(\d+) (\d+)\n(\d+) (\d+)\n/.exec(readFileSync(join(cwd, 'pids'), 'latin1')));
      child.kill('SIGKILL');
      await until(() => pids.slice(1).every(hasEnded));
    });
  });

  it('says in one sentence that it needs FFI, as the probe does', async () => {
    const cwd = folderWith({ 'mac.cjs': "Object.defineProperty(process, 'platform', { value: 'darwin' });" });
    for (const command of [words({}), ['tls', 'probe', '127.0.0.1:1']]) {
      const { status, stdout, stderr } = await zsocket(command, { cwd, env: { NODE_OPTIONS: '-r ./mac.cjs' } });
      expect([status, stdout]).to.deep.equal([1, '']);
      expect(stderr).to.match(/^zsocket: zsocket needs Linux .*\n$/);
    }
  });
});
