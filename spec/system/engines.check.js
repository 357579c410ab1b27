// Bun and Deno, whose binaries are on npm.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { KEPT_REPLY } from '../support/package.js';
import { start } from '../support/programs.js';

const ENGINES = {
  Bun: [`@oven/bun-linux-${process.arch.replace('arm64', 'aarch64')}`, 'bin/bun', []],
  Deno: [`@deno/linux-${process.arch}-glibc`, 'deno', ['run', '-A']],
};

const SCRIPT = `import { Runtime, SignalWatch } from '${ROOT}dist/index.js';
import { connectedPair } from '${ROOT}dist/testing/index.js';
const { server, client } = connectedPair();
client.write('plain');
const keptReply = () => {${KEPT_REPLY}};
const attempts = [
  () => server.read({ length: 5 }),
  keptReply,
  () => server.async.read({ timeout: 1 }),
  () => client.tls('client'),
  () => new SignalWatch(['SIGUSR1']),
];
for (const attempt of attempts) console.log(await (async () => attempt())().catch((error) => error.message));`;

for (const [engine, [name, binary, words]] of Object.entries(ENGINES)) {
  describe(engine, () => {
    it('runs blocking calls, and is told in a sentence what needs Node', async () => {
      const cwd = folderWith({ 'try.mjs': SCRIPT });
      execFileSync('npm', ['install', '--prefix', cwd, '--no-save', name], { stdio: 'pipe' });
      const options = { cwd, env: { HOME: cwd } };
      const { status, stdout } = await start(join(cwd, 'node_modules', name, binary), [...words, 'try.mjs'], options)
        .ended;
      const refusals = ['Waiting on the event loop', 'TLS', 'Catching signals'].map(
        (feature) => `${feature} needs Node.js, and this is ${engine}. Blocking calls on plain sockets work here.`,
      );
      expect([status, ...stdout.trim().split('\n')]).to.deep.equal([0, 'plain', '500000', ...refusals]);
    });
  });
}
