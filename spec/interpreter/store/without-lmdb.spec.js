// lmdb is an optional package, and its binary does not load everywhere.

import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, ROOT } from '../../support/folders.js';
import { kill, store, TRAP } from '../../support/stores.js';

/** A copy of the package with its own lmdb, which `harm` is given. Returns the words that start it. */
function installation(harm) {
  const root = folderWith();
  const modules = join(root, 'node_modules');
  cpSync(join(ROOT, 'dist'), join(root, 'dist'), { recursive: true });
  mkdirSync(modules);
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    const [from, to] = [join(ROOT, 'node_modules', name), join(modules, name)];
    if (name.endsWith('lmdb')) cpSync(from, to, { recursive: true });
    else symlinkSync(from, to);
  }
  harm(modules);
  return [process.execPath, join(root, 'dist/zsocket.cjs')];
}

const HARMS = {
  'is not installed': (modules) => rmSync(join(modules, 'lmdb'), { recursive: true }),
  'does not load': (modules) => {
    const folder = join(modules, `@lmdb/lmdb-linux-${process.arch}`);
    for (const name of readdirSync(folder)) if (name.endsWith('.node')) writeFileSync(join(folder, name), 'no binary');
  },
};

for (const [state, harm] of Object.entries(HARMS)) {
  describe(`where lmdb ${state}`, () => {
    const NEED = /^%GTM-E-DBFILERR, .*needs the package .*lmdb.*\n$/;
    let zsocket;
    before(() => (zsocket = installation(harm)));

    it('the first global names that need, and all before it works', async () => {
      const { exec } = store(undefined, undefined, '', zsocket);
      const [first, rest] = (
        await exec(`${TRAP} lock ^a tstart () trestart:$trestart<4  write 1,! tcommit  write $data(^a)`)
      ).split(/(?<=^1\n)/);
      expect(first).to.equal('1\n');
      expect(rest).to.match(NEED);
    });

    it('a store from elsewhere accepts no update and loses none, and can be extracted', async () => {
      const db = store();
      const writer = db.background('set ^a=1 write "on",! for  hang 1');
      await writer.sees(/on/);
      await kill(writer);
      const { exec, command } = store(undefined, db.cwd, 'db', zsocket);
      expect(await exec(`${TRAP} set ^a=2 write "accepted"`)).to.match(NEED);
      expect((await command('mupip', 'extract', '-stdout')).stdout).to.match(/\^a="?1/);
      expect(await db.exec('write ^a')).to.equal('1');
    });
  });
}

describe('where lmdb has been seen to load', () => {
  it('a process that folds nothing does not load it', async () => {
    const { exec } = store();
    const isLoaded = 'zsystem "grep -q lmdb /proc/"_$job_"/maps" write \'$zsystem';
    expect(await exec(`set ^a=1 ${isLoaded}`)).to.equal('1');
    expect(await exec(`set ^a=^a+1 ${isLoaded}`)).to.equal('0');
  });
});
