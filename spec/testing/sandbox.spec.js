import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { createSandbox } from 'zsocket/testing';
import { folderWith } from '../support/folders.js';
import { afterTest, failureOf } from '../support/runtimes.js';
import { describeSandbox } from './sandbox-suite.js';

describeSandbox('zsocket', {});

describe('a sandbox', () => {
  const [folder, fakeGtm] = [folderWith({ file: '' }), folderWith({ mumps: '' })];

  for (const [options, message] of [
    [{ routines: [join(folder, 'none')] }, `The routine folder ${folder}/none does not exist`],
    [{ routines: [join(folder, 'file')] }, `The routine folder ${folder}/file is not a folder`],
    [{ routines: folder }, 'routines must be an array'],
    [{ cwd: join(folder, 'none') }, `The cwd ${folder}/none does not exist`],
    [{ gtmDist: folder }, `The gtmDist ${folder} has no GT.M`],
    [{ gtmDist: '' }, 'The gtmDist must be a path'],
    [{ gtmDist: fakeGtm, coverage: 'lcov.info' }, 'coverage cannot go with gtmDist'],
    [{ env: { gtmgbldir: 'live.gld' } }, 'env cannot set gtmgbldir'],
    [{ timeout: -1 }, 'timeout must be a number of seconds'],
    [{ routine: [] }, '"routine" is not an option'],
  ]) {
    it(`says: ${message.replace(folder, '...')}`, async () => {
      expect((await failureOf(() => createSandbox(options))).message).to.contain(message);
    });
  }

  it('refuses code in place of a name, and what is not an M value', async () => {
    const m = await createSandbox();
    const calls = [
      [() => m.get('^a(1)'), 'The global must be a name'],
      [() => m.kill('^a\n'), 'The global must be a name'],
      [() => m.subtree('a'), 'The global must be a name'],
      [() => m.call('a^b(1) set ^c=1'), 'The entry point must be'],
      [() => m.start('-direct'), 'The entry point must be'],
      [() => m.start('a', { cwd: join(folder, 'none') }), `${folder}/none does not exist`],
      [() => m.get('^a', [], { timout: 1 }), 'did you mean timeout?'],
      [() => m.get('^a', 'b'), 'The subscripts must be an array'],
      [() => m.set('^a', [null], 1), 'A subscript must be a string or a number'],
      [() => m.set('^a', [], NaN), 'The value must be a number'],
      [() => m.set('^a', [], 1e50), "beyond M's numbers"],
      [() => m.set('^a', [], '€'), 'in M mode a string is bytes'],
    ];
    try {
      for (const [call, message] of calls) expect((await failureOf(call)).message).to.contain(message);
    } finally {
      await m.dispose();
    }
  });

  it('adds the lines that calls, stopped servers and JOBs ran to one lcov file, under their real paths', async () => {
    const routines = folderWith({
      'app.m':
        'app job door hang 100\ndoor open "s":listen="127.0.0.1:0:TCP"::"SOCKET" hang 100\none() quit 1\n quit\n',
    });
    const coverage = join(folderWith(), 'new/lcov.info');
    const options = { routines: [pathToFileURL(routines)], coverage };
    const [first, second] = [await createSandbox(options), await createSandbox(options)];
    try {
      await Promise.all([first.call('one^app'), second.call('one^app'), first.set('^a', [], 1)]);
      await (await first.start('app')).listening();
    } finally {
      await Promise.all([first.dispose(), second.dispose()]);
    }
    expect(readFileSync(coverage, 'utf8')).to.equal(
      `TN:\nSF:${realpathSync(routines)}/app.m\nDA:1,1\nDA:2,1\nDA:3,2\nDA:4,0\nLF:4\nLH:3\nend_of_record\n`,
    );
  });

  it("does not touch the store of the test's own environment", async () => {
    const live = (process.env.ZSOCKET_DB = folderWith());
    afterTest(() => delete process.env.ZSOCKET_DB);
    const m = await createSandbox();
    await m.set('^a', [], 1).finally(() => m.dispose());
    expect(readdirSync(live)).to.deep.equal([]);
  });
});
