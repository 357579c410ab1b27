// Installs the package outside the checkout, as users will.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { run, tarball } from '../support/package.js';

const CONSUMER = `import { getSocketOption, Runtime, setSocketOption, type SocketDescription } from 'zsocket';
import { connectedPair } from 'zsocket/testing';

const { client } = connectedPair();
const [socket]: readonly SocketDescription[] = client.describe('client').sockets;
const seconds: number = getSocketOption(socket!.descriptor, 'SO_LINGER').seconds;
const line: Promise<string> = new Runtime().async.read({ timeout: seconds });
void line;
// @ts-expect-error: it can only be read
setSocketOption(0, 'SO_TYPE', 1);
// @ts-expect-error: the name decides the type
setSocketOption(0, 'SO_LINGER', true);
// @ts-expect-error: it is misspelt
client.open('x', { delimeter: '' });
`;

describe('installed where lmdb cannot be', () => {
  // On an old glibc, lmdb's own script finds that its binary does not load, and fails.
  const cwd = folderWith({
    'package.json': '{ "private": true, "overrides": { "lmdb": "file:../../lmdb-3.5.9.tgz" } }',
    'stand-in/package.json': '{ "name": "lmdb", "version": "3.5.9", "scripts": { "install": "exit 1" } }',
  });
  const zsocket = (...words) => run(cwd, 'node_modules/.bin/zsocket', ...words);

  it('does all but keep globals, and names the need at the first', () => {
    run(cwd, 'npm', 'pack', './stand-in');
    run(cwd, 'npm', 'install', tarball());
    expect(readdirSync(join(cwd, 'node_modules'))).to.not.include('lmdb');
    expect(zsocket('run', 'node_modules/zsocket/examples/hello.m')).to.contain('The server said: hello yourself');
    expect(() => zsocket('exec', 'write "before " set ^a=1 write "after"')).to.throw(/before %GTM.*glibc 2\.34/s);
  });
});

const SOURCES = { 'npm pack': tarball, 'a git URL': () => `git+file://${ROOT}` };

for (const [name, source] of Object.entries(SOURCES)) {
  describe(`installed from ${name}`, () => {
    const cwd = folderWith({ 'package.json': '{ "private": true }', 'use.mts': CONSUMER });
    before(() => run(cwd, 'npm', 'install', source(), '@types/node@20'));

    it('holds only what users need', () => {
      const files = readdirSync(join(cwd, 'node_modules/zsocket')).filter((file) => file !== 'node_modules');
      expect(files).to.have.members(['LICENSE', 'README.md', 'dist', 'docs', 'examples', 'package.json']);
    });

    it('runs the example, and keeps globals', () => {
      const zsocket = (...words) => run(cwd, 'node_modules/.bin/zsocket', ...words);
      expect(zsocket('run', 'node_modules/zsocket/examples/hello.m')).to.contain('The server said: hello yourself');
      expect(zsocket('exec', 'set ^a=1 write $increment(^a)')).to.equal('2');
    });

    it("has the plugin's libraries under its $gtm_dist", () => {
      const code = 'write $zsearch("$gtm_dist/plugin/libgtmtls.so")';
      expect(run(cwd, 'node_modules/.bin/zsocket', 'exec', code)).to.contain('node_modules/zsocket/dist/gtm/plugin/');
    });

    it('can be imported and required', () => {
      const use =
        "const { server, client } = testing.connectedPair(); client.write('hi'); console.log(server.read({ length: 2 }), typeof Runtime)";
      const imported = `import { Runtime } from 'zsocket'; import * as testing from 'zsocket/testing'; ${use}`;
      const required = `const { Runtime } = require('zsocket'), testing = require('zsocket/testing'); ${use}`;
      expect(run(cwd, process.execPath, '--input-type=module', '-e', imported)).to.equal('hi function\n');
      expect(run(cwd, process.execPath, '--input-type=commonjs', '-e', required)).to.equal('hi function\n');
    });

    it('compiles in a strict TypeScript project', () => {
      const flags = ['--strict', '--exactOptionalPropertyTypes', '--noEmit', '--module', 'nodenext', '--types', 'node'];
      expect(run(cwd, join(ROOT, 'node_modules/.bin/tsc'), ...flags, 'use.mts')).to.equal('');
    });
  });
}
