// A store that a process may read and not write.

import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { FIXTURES } from '../../support/folders.js';
import { afterTest } from '../../support/runtimes.js';
import { CONTAINER, hasContainers, itInContainer, store, TRAP } from '../../support/stores.js';

const REMOUNT = 'mount --bind db db && mount -o remount,bind,ro db && exec "$@"';
const mounted = (db) => db.through(...CONTAINER, 'sh', '-c', REMOUNT, 'sh');
/** Without its capabilities, even root heeds a file's mode. */
const unprivileged = (db) => (process.getuid() === 0 ? db.through('setpriv', '--bounding-set=-all') : db);

function writeProtected(db) {
  const chmod = (mode) => execFileSync('chmod', ['-R', mode, join(db.cwd, 'db')]);
  chmod('a-w');
  afterTest(() => chmod('u+w'));
  return unprivileged(db);
}

function copyOf(fixture) {
  const db = store();
  cpSync(join(FIXTURES, 'stores', fixture), join(db.cwd, 'db'), { recursive: true });
  return db;
}

for (const [way, readOnly, itIf] of [
  ['on a read-only mount', mounted, itInContainer],
  ['whose files may only be read', writeProtected, it],
]) {
  describe(`a store ${way}`, () => {
    for (const [fixture, kind, globals] of [
      ['1', 'without the file "shared"', '^a,^b'],
      ['1-killed', 'with the journal of a killed process', '^a,^b,^c'],
    ]) {
      itIf(`is read, extracted, backed up and checked, ${kind}`, async () => {
        const db = copyOf(fixture);
        const { exec, command } = readOnly(db);
        const whole = readFileSync(join(FIXTURES, `stores/${fixture}.zwr`), 'latin1');
        expect(await exec(`tstart () zwrite ${globals} tcommit  view "FLUSH"`)).to.equal(whole);
        expect(await command('mupip', 'integ')).to.include({ status: 0 });
        for (const [name, save, fill] of [
          ['backup', ['backup', 'DEFAULT'], 'restore'],
          ['extract', ['extract'], 'load'],
        ]) {
          expect(await command('mupip', ...save, `${name}.file`)).to.include({ status: 0 });
          await db.beside(name).command('mupip', fill, `${name}.file`);
          expect(await db.beside(name).exec(`zwrite ${globals}`)).to.equal(whole);
        }
      });
    }

    itIf('refuses each update at once, as GT.M does, and LOCKs too', async () => {
      const { exec, command } = readOnly(copyOf('1-killed'));
      const codes = [
        'set ^a=1',
        'kill ^z',
        'zkill ^a',
        'if $i(^a)',
        'merge ^z=^a',
        'tstart  set ^a=1',
        'tstart  kill ^a',
        'lock ^a',
      ];
      for (const output of await Promise.all(codes.map((code) => exec(`${TRAP} ${code} write "accepted"`))))
        expect(output).to.match(
          /^%GTM-E-DBPRIVERR, No privilege for attempted update operation for file: .*\/db\/.*\n$/,
        );
      expect((await command('mupip', 'freeze', '-on', 'DEFAULT')).stderr).to.contain('DBPRIVERR');
    });
  });
}

describe('a user who may write the folder, but not globals.mdb,', () => {
  it('updates nothing, and leaves no file that the owner could not write', async () => {
    const db = copyOf('1');
    chmodSync(join(db.cwd, 'db/globals.mdb'), 0o444);
    expect(await unprivileged(db).exec(`${TRAP} write $data(^a)>0 set ^a=1`)).to.match(/^1%GTM-E-DBPRIVERR/);
    expect(readdirSync(join(db.cwd, 'db'))).to.have.members(['format', 'globals.mdb']);
  });

  it('takes LOCKs if "shared" may be written', async () => {
    const db = copyOf('1-killed');
    chmodSync(join(db.cwd, 'db/globals.mdb'), 0o444);
    expect(await unprivileged(db).exec(`${TRAP} lock ^a write ^c set ^c=2`)).to.match(/^1%GTM-E-DBPRIVERR/);
  });
});

(hasContainers ? describe : describe.skip)('a read-only process beside a writer', () => {
  const FILL = 'tstart () set n=$increment(^n) for i=1:1:200 set ^a(i)=n_$justify("",n#3*300)';

  it('sees one state in each transaction and extract, and its transactions end', async () => {
    const db = store();
    await db.background(`for round=1:1 do\n. ${FILL}\n. tcommit  write:round=1 "on",!`).sees(/on/);
    const { exec, command } = mounted(db);
    const audit = ". tstart () set n=^n hang .02 for i=1:1:200 set wrong=+^a(i)'=n+wrong";
    expect(await exec(`set wrong=0 for round=1:1:5 do\n${audit}\n. tcommit\nwrite wrong`)).to.equal('0');
    const { stdout } = await command('mupip', 'extract', '-stdout');
    expect(stdout.match(/=\D?\d+/g).map((found) => found.replace(/\D/g, ''))).to.satisfy(
      (values) => values.length === 201 && new Set(values).size === 1,
    );
  });

  it('sees the updates of one that makes the file "shared" later, and keeps a restore out', async () => {
    const db = store();
    await db.exec('set ^a=1');
    await db.command('mupip', 'backup', 'DEFAULT', 'saved');
    rmSync(join(db.cwd, 'db/shared'));
    const reader = mounted(db).background('for  write ^a,! read x', null);
    await reader.sees(/1/);
    const writer = db.background('set ^a=2 write "on",! read x', null);
    await writer.sees(/on/);
    reader.child.stdin.write('\n');
    expect((await reader.sees(/\n(\d)/))[1]).to.equal('2');
    writer.child.stdin.end('\n');
    await writer.ended;
    expect((await db.command('mupip', 'restore', '-replace', 'saved')).stderr).to.contain(
      'another process has it open',
    );
  });
});
