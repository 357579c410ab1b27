// What needs no FFI, where there is none.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, folderWithPki, ROOT } from '../support/folders.js';
import { start } from '../support/programs.js';
import { configText, identity } from './peers.js';

const FILES = {
  typo: configText({ server: 'verify_mode: "SSL_VERIFY_PEER"; cipher-list: "HIGH"; ssl-options: "SSL_OP_NOPE";' }),
  expired: configText({ server: identity('expired') }),
  sound: configText(),
  broken: 'tls: {',
};

describe('zsocket tls without FFI', function () {
  this.timeout(60_000);
  let withoutKoffi;

  before(() => {
    withoutKoffi = folderWith();
    for (const name of ['package.json', 'dist/zsocket.cjs', 'dist/bundles'])
      cpSync(join(ROOT, name), join(withoutKoffi, name), { recursive: true });
  });

  for (const platform of ['linux', 'darwin', 'win32']) {
    describe(platform === 'linux' ? 'with koffi absent' : `where Node says ${platform}`, () => {
      function run(words) {
        const pretence = `Object.defineProperty(process, 'platform', { value: '${platform}' });`;
        const cwd = folderWithPki({ ...FILES, 'platform.cjs': pretence });
        const bin = join(platform === 'linux' ? withoutKoffi : ROOT, 'dist/zsocket.cjs');
        return start(process.execPath, ['-r', './platform.cjs', bin, 'tls', ...words.split(' ')], { cwd }).ended;
      }
      const findings = async (words) => JSON.parse((await run(`check --json ${words}`)).stdout).findings;
      const summary = async (words) => (await findings(words)).map(({ severity, rule }) => `${severity} ${rule}`);

      it('checks names and words, with one note on all that it skipped', async () => {
        const all = await findings('--no-files typo');
        expect(all.map(({ rule }) => rule)).to.include.members(['unknown-key', 'bad-word']);
        const notes = all.filter(({ message }) => message.includes('skipped'));
        expect(notes.map(({ severity }) => severity)).to.eql(['note']);
        expect(notes[0].message).to.match(/certificates.*ciphers.*Linux/);
      });

      it('reads files, and says why it cannot', async () => {
        expect(await summary('expired')).to.include('error expired');
        expect(await summary('broken')).to.eql(['error syntax']);
        expect((await findings('absent'))[0].message).to.match(/no such file/i);
      });

      it('warns that a pair was not tried', async () => {
        expect(await summary('--pair server:client sound')).to.include('warning files-skipped');
      });

      it('fixes, shows and explains', async () => {
        expect((await run('check --no-files --fix typo')).stdout).to.include('renamed verify_mode');
        for (const words of ['show sound', 'explain 1,SERVER,web']) expect(await run(words)).to.include({ status: 0 });
      });
    });
  }
});
