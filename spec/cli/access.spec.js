// No file with a store's data is open to anyone whom the store keeps out, and no fault of access is called damage.

import {
  chmodSync,
  chownSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { readAccessList, writeAccessList } from '../../dist/os/access-list.js';
import { expectFailure } from '../support/failures.js';
import { until } from '../support/processes.js';
import { afterTest } from '../support/runtimes.js';
import { CONTAINER, itInContainer, store } from '../support/stores.js';

const otherGroup = process.getuid() === 0 ? 4242 : process.getgroups().find((gid) => gid !== process.getgid());

/** The owner may read and write, and the user 4242 may read. The mode then says 640. */
const ONE_MORE_READER = Buffer.from(
  '02000000' + '01000600ffffffff' + '0200040092100000' + '04000000ffffffff' + '10000400ffffffff' + '20000000ffffffff',
  'hex',
);

const isOpenToAll = (folder) =>
  (statSync(folder).mode & 0o011) === 0o011 && (folder === '/' || isOpenToAll(dirname(folder)));

/** A store that anyone can read. `test` is skipped if the temporary folder is private. */
async function publicStore(test) {
  const usual = process.umask(0o022);
  afterTest(() => process.umask(usual));
  const cwd = mkdtempSync(join(tmpdir(), 'zs-'));
  afterTest(() => rmSync(cwd, { recursive: true }));
  if (!isOpenToAll(dirname(cwd))) test.skip();
  chmodSync(cwd, 0o755);
  const made = store(undefined, cwd);
  await made.exec('set ^secret=1');
  const path = (name) => join(cwd, name);
  const modeOf = (name) => (statSync(path(name)).mode & 0o777).toString(8);
  /** The modes of a backup, an extract and a backup through a command. */
  const copy = async () => {
    await made.command('mupip', 'backup', 'DEFAULT', 'saved');
    await made.command('mupip', 'extract', 'text');
    await made.command('mupip', 'backup', 'DEFAULT', '| cat >piped');
    return ['saved', 'text', 'piped'].map(modeOf).join(' ');
  };
  return { ...made, path, modeOf, copy, tree: path('db/globals.mdb') };
}

describe('a copy of a store', () => {
  for (const [what, name, mode, modes] of [
    ['that all may read', 'db/globals.mdb', 0o644, '644 644 644'],
    ['that is private', 'db/globals.mdb', 0o600, '600 600 600'],
    ['that its group may read', 'db/globals.mdb', 0o660, '640 640 600'],
    ['that all but its group may read', 'db/globals.mdb', 0o604, '600 600 600'],
    ['in a private folder', 'db', 0o700, '600 600 600'],
    ["below a folder of its group's", '.', 0o750, '640 640 600'],
  ]) {
    it(`${what} is open to nobody else`, async function () {
      const { path, copy } = await publicStore(this);
      chmodSync(path(name), mode);
      expect(await copy()).to.equal(modes);
    });
  }

  it('keeps to the umask', async function () {
    const { copy } = await publicStore(this);
    process.umask(0o077);
    expect(await copy()).to.equal('600 600 600');
  });

  it("goes to the store's group, and not to its maker's", async function () {
    if (otherGroup === undefined) this.skip();
    const { tree, path, copy } = await publicStore(this);
    chownSync(tree, -1, otherGroup);
    chmodSync(tree, 0o640);
    expect(await copy()).to.equal('640 640 600');
    expect(['saved', 'text'].map((name) => statSync(path(name)).gid)).to.deep.equal([otherGroup, otherGroup]);
  });

  it("does not take an ACL's mask for the rights of the group, and a restore keeps the ACL", async function () {
    const { tree, copy, command } = await publicStore(this);
    if (!writeAccessList(tree, ONE_MORE_READER)) this.skip();
    expect(await copy()).to.equal('600 600 600');
    expect(await command('mupip', 'restore', '-replace', 'saved')).to.include({ status: 0 });
    expect(readAccessList(tree)).to.deep.equal(ONE_MORE_READER);
  });

  it('does not take on the wider mode of a file that it replaces', async function () {
    const { tree, path, modeOf, command } = await publicStore(this);
    chmodSync(tree, 0o600);
    writeFileSync(path('saved'), 'older');
    await command('mupip', 'backup', '-replace', 'DEFAULT', 'saved');
    expect(modeOf('saved')).to.equal('600');
  });

  it('is private while it is being restored', async function () {
    const { tree, path, modeOf, command, launch } = await publicStore(this);
    await command('mupip', 'backup', 'DEFAULT', 'saved');
    chmodSync(tree, 0o600);
    const restore = launch(['mupip', 'restore', '-replace', 'head -c 20 saved; cat |'], null);
    const draft = await until(() => readdirSync(path('db')).find((name) => name.endsWith('.draft')));
    expect(modeOf(`db/${draft}`)).to.equal('600');
    restore.child.kill('SIGKILL');
    restore.child.stdin.end();
    await restore.ended;
    await command('mupip', 'rundown');
    expect(readdirSync(path('db')).join()).to.not.contain('draft');
  });
});

describe('mupip integ', () => {
  it('does not call a file that it cannot open damaged', async () => {
    const { cwd, command } = store();
    mkdirSync(join(cwd, 'db/shared'), { recursive: true });
    writeFileSync(join(cwd, 'db/globals.mdb'), '');
    await expectFailure(command('mupip', 'integ'), /^(?!.*INTEGERRS).*DBFILERR.*shared/s);
  });

  it('does not call a store absent that it may not look at', async function () {
    if (process.getuid() === 0) this.skip();
    const { cwd, command, exec } = store();
    await exec('set ^a=1');
    chmodSync(join(cwd, 'db'), 0);
    afterTest(() => chmodSync(join(cwd, 'db'), 0o700));
    await expectFailure(command('mupip', 'integ'), /globals.mdb: permission denied\n$/);
  });

  it('finds a table of LOCKs that is cut, and rundown mends that', async () => {
    const { cwd, command, exec } = store();
    await exec('set ^a=1 lock +^a');
    truncateSync(join(cwd, 'db/shared'), 65_536);
    await expectFailure(command('mupip', 'integ'), /cut short within its LOCKs.*INTEGERRS/s);
    expect(await command('mupip', 'rundown')).to.include({ status: 0 });
    expect(await command('mupip', 'integ')).to.include({ status: 0 });
    expect(await exec('lock +^a write ^a')).to.equal('1');
  });
});

describe('on a read-only mount', () => {
  itInContainer(
    'integ, extract, backup and lke show work beside a writer, and what would write says why not',
    async () => {
      const { through, background, beside } = store({ in: '^b=1\n' });
      await background('set ^a=1 lock +^a(1) write "held",! for  hang 1').sees(/held/);
      const script = 'mount --bind db db && mount -o remount,bind,ro db && exec "$@"';
      const { command } = through(...CONTAINER, 'sh', '-c', script, 'sh');
      expect((await command('mupip', 'integ')).stderr).to.match(/No errors.*Nodes +1\n/s);
      expect((await command('mupip', 'extract', '-stdout')).stdout).to.contain('^a="1"\n');
      expect((await command('lke', 'show')).stderr).to.match(/\^a\(1\) Owned by PID= \d+ which is an existing/);
      await command('mupip', 'backup', 'DEFAULT', 'saved');
      await beside('copy').command('mupip', 'restore', 'saved');
      expect(await beside('copy').exec('write ^a')).to.equal('1');
      for (const words of ['lke clear -noi', 'mupip load in', 'mupip freeze -on'])
        await expectFailure(command(...words.split(' ')), /^(?!.*RECLOAD).*DBPRIVERR/s);
    },
  );
});
