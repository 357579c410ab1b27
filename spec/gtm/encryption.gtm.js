// What real GT.M does with each form of `database` and `files`, when OPEN asks for a key.

import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folders.js';
import { gtmEnvironment, start } from '../support/programs.js';
import { CASES, folderWithKeys } from '../tls/encryption-cases.js';
import { saved } from '../tls/peers.js';
import { handshakeOnGtm } from './handshake.js';

const ROUTINE = `ask	set $etrap="use $principal write $zstatus halt"
	open "out":(newversion:key=$zcmdline) use "out" write "secret",! close "out"
	use $principal write "opens"
	quit
`;

describe('database and files on GT.M', () => {
  let cwd, GNUPGHOME;
  const run = (file, words, input) =>
    execFileSync(file, words, { env: { PATH: process.env.PATH, GNUPGHOME }, input, encoding: 'utf8', stdio: 'pipe' });

  before(() => {
    gtmEnvironment();
    GNUPGHOME = folderWith();
    run('gpg', ['--batch', '--passphrase', '', '--quick-generate-key', 'tester', 'future-default']);
    cwd = folderWithKeys(run('gpg', ['--batch', '--encrypt', '--armor', '--recipient', 'tester'], randomBytes(32)));
    writeFileSync(join(cwd, 'ask.m'), ROUTINE);
  });
  after(() => GNUPGHOME && run('gpgconf', ['--kill', 'gpg-agent']));

  for (const [title, text, outcome, , name = 'k'] of CASES) {
    it(`is as the table says for ${title}`, async () => {
      const gtm = gtmEnvironment();
      // GT.M wants a password even for a keyring that has none.
      const password = { gtm_passwd: '4142', gtm_obfuscation_key: 'ask.m' };
      const env = { ...gtm, ...password, GNUPGHOME, gtmcrypt_config: saved(`${text}\n`) };
      const mumps = start(`${gtm.gtm_dist}/mumps`, ['-run', 'ask', name], { cwd, env, timeout: 30_000 });
      const { stdout, stderr } = await mumps.ended;
      expect(stdout.trim(), stderr).to.match(outcome);
    });
  }

  it('leaves TLS working when both are broken', async () => {
    const broken = 'database: { keys: ( { dat: 1; } ); }; files: { j: 1; k: "gone.key"; };';
    const server = 'server: { cert: "pki/server.crt"; key: "pki/server.key"; };';
    const config = saved(`${broken} tls: { CAfile: "pki/ca.crt"; ${server} client: { }; };\n`);
    expect(await handshakeOnGtm(config, ['server', 'client'])).to.include({ verdict: 'works' });
  });
});
