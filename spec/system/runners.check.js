// One test of a user's, from the packed package, under each test runner, compiler setting and bundler.

import { cpSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { KEPT_REPLY, run, tarball } from '../support/package.js';

const TOOLS = `@arethetypeswrong/cli@0.18 @types/jest@30 @types/node@20 esbuild@0.28 jest@30 mocha@11 ts-jest@29
  typescript@5 vitest@3`.split(/\s+/);

/** It is JavaScript, and strict TypeScript too. */
const BODY = `async () => {
  const pki = temporaryPki();
  const { server, client, dispose } = connectedPair({ parameters: { delimiter: '\\n' }, runtime: { env: pki.env } });
  await Promise.all([server.async.tls('server', { id: 'server' }), client.async.tls('client', { id: 'client' })]);
  const line = server.async.read({ timeout: 30, signal: new AbortController().signal });
  client.write([Buffer.from('a'), new Uint8Array([98]), 'c\\n']);
  assert.equal(await line, 'abc');
  assert.ok(server instanceof Runtime);
  assert.throws(() => server.use('absent'), MError);
  dispose();
  pki.dispose();

  assert.equal((await runM('write 1+1,!')).stdout, '2\\n');
  const m = await createSandbox({ routines: ['.'] });
  await m.set('^kv', ['a'], 'one');
  assert.equal(await m.get('^kv', ['a']), 'one');
  await assert.rejects(m.call('absent^kv'), MError);
  const running = await m.start('kv');
  assert.equal(String(await running.listening()), await running.zsocket('door', 'LOCALPORT', 0));
  const peer = await fakePeer((connection) => connection.send(new Uint8Array([255])));
  const caller = await running.connect({ port: peer.port });
  assert.equal((await caller.until(/./, { encoding: 'buffer' })).toString('hex'), 'ff');
  await peer.dispose();
  assert.equal(await (await m.shell()).eval('a(1)', { variables: { a: { 1: 'one' } } }), 'one');
  await m[Symbol.asyncDispose]();
}`;

const NAMES = [
  ['{ strict as assert }', 'node:assert'],
  ['{ MError, Runtime }', 'zsocket'],
  ['{ connectedPair, createSandbox, fakePeer, runM, temporaryPki }', 'zsocket/testing'],
];
const IMPORTS = NAMES.map(([names, from]) => `import ${names} from '${from}';\n`).join('');
const REQUIRES = NAMES.map(([names, from]) => `const ${names.replace(' as', ':')} = require('${from}');\n`).join('');
const TEST = `it('works', ${BODY});\n`;
const PROGRAM = `void (${BODY})().then(() => console.log('done'));\n`;

/** The testing guide's routine and its fixtures, each with a test that passes, one that fails, and one whose process dies. */
const GUIDE = readFileSync(join(ROOT, 'docs/testing.md'), 'utf8').matchAll(/^```\w+ (\S+)\n([^]*?)^```/gm);
const guideTests = (wrap) =>
  Object.entries({
    passes: "expect(await m.call('add^kv', [1, 2])).toBe('3')",
    fails: "await (await m.start('kv')).listening(); expect(1).toBe(2)",
    dies: "await (await m.start('add^kv')).ended()",
  }).map(([name, body]) => `test('${name}', ${wrap(body)}, 120000);\n`);

const FILES = {
  ...Object.fromEntries([...GUIDE].map(([, path, text]) => [path, text.replace('timeout: 2', 'timeout: 30')])),
  'guide.spec.mjs': `import { expect } from 'vitest';\nimport { test } from './sandbox.fixture.mjs';
    ${guideTests((body) => `async ({ m }) => { ${body}; }`).join('')}`,
  'guide.spec.js': `const { inSandbox } = require('./sandbox.fixture.cjs');
    ${guideTests((body) => `inSandbox(async (m) => { ${body}; })`).join('')}`,
  'package.json': '{ "private": true }',
  'tsconfig.json': '{ "compilerOptions": { "strict": true, "target": "es2022", "module": "commonjs" } }',
  'kv.m': 'kv open "door":listen="127.0.0.1:0:TCP"::"SOCKET" hang 100\n',
  'first.test.js': REQUIRES + TEST,
  'second.test.js': `${REQUIRES}jest.useFakeTimers();\n${TEST}`,
  'typed.test.ts': IMPORTS + TEST,
  'first.test.mjs': IMPORTS + TEST,
  'second.test.mjs': IMPORTS + TEST,
  'node.mjs': `import { it } from 'node:test';\n${IMPORTS}${TEST}`,
  'node.cjs': `const { it } = require('node:test');\n${REQUIRES}${TEST}`,
  'program.mjs': IMPORTS + PROGRAM,
  'program.cjs': REQUIRES + PROGRAM,
  'program.ts': IMPORTS + PROGRAM,
  'assert.cjs': "module.exports = process.getBuiltinModule('node:assert');",
  'one.cts': "import { Runtime } from 'zsocket';\nexport const runtime = new Runtime();\n",
  'other.mts': `import { Runtime } from 'zsocket';\nimport { runtime } from './one.cjs';\nconst same: Runtime = runtime;\n`,
  'both.mjs': `import { createRequire } from 'node:module';
    for (const name of ['zsocket', 'zsocket/testing']) {
      const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
      const keys = Object.keys({ ...imported, ...required });
      console.log(keys.length > 0 && keys.every((key) => imported[key] === required[key]));
    }`,
};

// Two files in one process load the package twice, as jest gives each its own modules.
const JEST = 'jest --testTimeout=120000 --no-cache';
const VITEST = 'vitest run --globals --testTimeout=120000 test.mjs';
const RUNNERS = {
  jest: [`${JEST} --runInBand test.js$`, /Tests: +2 passed, 2 total/],
  'ts-jest': [`${JEST} --preset=ts-jest typed`, /Tests: +1 passed, 1 total/],
  'vitest with threads': [`${VITEST} --pool=threads`, /Tests +2 passed \(2\)/],
  'vitest with forks': [`${VITEST} --pool=forks`, /Tests +2 passed \(2\)/],
  mocha: ['mocha --timeout=120000 first.test.js first.test.mjs', /2 passing/],
};

describe('the packed package', () => {
  const cwd = folderWith(FILES);
  const tool = (line) => run(cwd, ...`node_modules/.bin/${line}`.split(' '));
  const node = (...words) => run(cwd, process.execPath, ...words);
  before(() => run(cwd, 'npm', 'install', tarball(), ...TOOLS));

  for (const [name, [line, summary]] of Object.entries(RUNNERS)) {
    it(`works under ${name}`, () => expect(tool(line)).to.match(summary));
  }

  for (const line of ['vitest run guide.spec.mjs', 'jest guide.spec.js']) {
    it(`explains failures with the guide's fixture, under ${line.split(' ')[0]}`, () => {
      const output = run(cwd, 'sh', '-c', `NO_COLOR=1 node_modules/.bin/${line} 2>&1 || true`);
      expect(output).to.match(/Tests:? +2 failed\W+1 passed/);
      expect(output)
        .to.match(/kv, is running:\s+at kv\+1\^kv/)
        .and.match(/did not read it[^]*-E-/);
    });
  }

  it('works under node:test', () => {
    expect(node('--test', '--test-reporter=tap', 'node.mjs', 'node.cjs')).to.contain('# pass 2\n');
  });

  it('gives import and require the same classes, even where require cannot load a module', () => {
    expect(node('--no-experimental-require-module', 'both.mjs')).to.equal('true\ntrue\n');
  });

  for (const [resolution, module, files] of [
    ['node10', 'commonjs', 'program.ts'],
    ['node16', 'node16', 'program.ts one.cts other.mts'],
    ['bundler', 'preserve', 'program.ts'],
  ]) {
    it(`has types under ${resolution}`, () => {
      const settings = `--strict --noEmit --target es2022 --types node --module ${module}`;
      expect(tool(`tsc ${settings} --moduleResolution ${resolution} ${files}`)).to.equal('');
    });
  }

  it('satisfies arethetypeswrong', () => expect(tool(`attw ${tarball()}`)).to.contain('No problems found'));

  for (const source of ['program.mjs', 'program.cjs']) {
    for (const [format, extension] of Object.entries({ esm: 'mjs', cjs: 'cjs' })) {
      // esbuild cannot give a module the `require` with which that program itself loads node:assert.
      const ownRequire = source.endsWith('cjs') && format === 'esm' ? ' --alias:node:assert=./assert.cjs' : '';
      it(`works when esbuild bundles ${source} as ${format}`, () => {
        const [flags, out] = [`--bundle --platform=node --format=${format}${ownRequire}`, `out/bundle.${extension}`];
        expect(tool(`esbuild ${source} ${flags} --log-level=warning --outfile=${out}`)).to.equal('');
        expect(node(out)).to.equal('done\n');
      });
    }
  }

  it('needs only koffi beside a bundle that uses sockets', () => {
    const elsewhere = folderWith({
      'use.mjs': `import { Runtime } from './api.mjs'; console.log((() => {${KEPT_REPLY}})());`,
    });
    tool(`esbuild zsocket --bundle --platform=node --format=esm --outfile=${elsewhere}/api.mjs`);
    const use = () => run(elsewhere, process.execPath, 'use.mjs');
    expect(use).to.throw('zsocket needs the package koffi');
    mkdirSync(join(elsewhere, 'node_modules'));
    for (const name of ['koffi', '@koromix']) {
      cpSync(join(cwd, 'node_modules', name), join(elsewhere, 'node_modules', name), { recursive: true });
    }
    expect(use()).to.equal('500000\n');
  });

  for (const name of [`@koromix/koffi-linux-${process.arch}`, 'lmdb', `@lmdb/lmdb-linux-${process.arch}`]) {
    it(`names ${name} when it is missing`, () => {
      const path = join(cwd, 'node_modules', name);
      renameSync(path, `${path}.away`);
      try {
        expect(() => node('program.cjs')).to.throw(`zsocket needs the package ${name} to`);
      } finally {
        renameSync(`${path}.away`, path);
      }
    });
  }
});
