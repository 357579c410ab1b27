// What makes a process start quickly, as far as it shows without a clock.

import { cpSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BIN, folderWith, ROOT } from '../support/folders.js';
import { start } from '../support/programs.js';

describe('the bytecode', () => {
  it('is left by the first process of a Node that has none, unless that has flags of its own', async () => {
    const copy = folderWith();
    for (const name of ['dist/zsocket.cjs', 'dist/bundles/host.js']) cpSync(join(ROOT, name), join(copy, name));
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    const caches = () => readdirSync(join(copy, 'dist/bundles')).filter((name) => name !== 'host.js');
    const run = async (env) => {
      const { stdout } = await start(process.execPath, [join(copy, 'dist/zsocket.cjs'), 'exec', 'write 1'], { env })
        .ended;
      expect(stdout).to.equal('1');
      return caches().map((name) => statSync(join(copy, 'dist/bundles', name)).ino);
    };
    expect(await run({ NODE_OPTIONS: '--max-old-space-size=500' })).to.deep.equal([]);
    const made = await run();
    expect(made).to.have.length(1);
    expect(await run()).to.deep.equal(made);
  });
});

describe("V8's optimisers", () => {
  /** Whether V8 says that it optimised anything of the host. */
  async function optimises(code, files) {
    const words = ['--trace-opt', BIN, 'exec', code];
    const { stdout, status } = await start(process.execPath, words, { cwd: folderWith(files) }).ended;
    expect(status).to.equal(0);
    return /compiling method/.test(stdout.split('begin').at(-1));
  }

  it('leave code alone that runs once', async () => {
    const lines = Array.from({ length: 250 }, (_, n) => ` set a(${n})=$piece("a^b^c","^",${n % 3})_$length(${n})\n`);
    expect(await optimises('write "begin",! do ^once', { 'once.m': lines.join('') })).to.equal(false);
  });

  it('are lent to a loop', async () => {
    expect(await optimises('write "begin",! for i=1:1:50000 set a=i*2')).to.equal(true);
  });

  it('are earned in the middle of one long command', async () => {
    const text = '$justify("",1000000)';
    const reversals = `${'$reverse($translate('.repeat(60)}${text}${'," ","a"))'.repeat(60)}`;
    expect(await optimises(`write "begin",! if ${reversals}?.(1"a",1" ")`)).to.equal(true);
  });
});
