import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { decodeKey, encodeKey } from '../../../dist/interpreter/store/keys.js';
import { collate, numeric, toKey } from '../../../dist/interpreter/values/value.js';
import { FIXTURES, folderWith, ROOT } from '../../support/folders.js';
import { start, zsocket } from '../../support/programs.js';
import { until } from '../../support/processes.js';
import { kill, store } from '../../support/stores.js';

describe('globals and LOCK', () => {
  it('let four JOBs of 500 guarded increments end at 2,000', async () => {
    const routine = `count for i=1:1:4 job worker
 for  quit:$get(^done)=4  hang .05
 write ^n quit
worker for i=1:1:500 lock +^n set ^n=$get(^n)+1 lock -^n
 if $increment(^done)
`;
    expect((await zsocket(['run', 'count'], { cwd: folderWith({ 'count.m': routine }) })).stdout).to.equal('2000');
  });

  it('lose no update while other processes open the store', async () => {
    const routine = `race job opener for i=1:1 if $increment(^n),$data(^stop) write i=^n quit
 quit
opener for i=1:1:25 job once
 set ^stop=1 quit
once if $get(^n)
`;
    const { stdout, stderr } = await zsocket(['run', 'race'], { cwd: folderWith({ 'race.m': routine }) });
    expect(stdout, stderr).to.equal('1');
  });

  it('go on after kill -9 of a process that holds a LOCK', async () => {
    const { background } = store();
    const holder = background('lock +^a(1) write "held",! for  hang 1');
    await holder.sees(/held/);
    const waiter = background('lock +^a:0 write $test,! lock +^a write "mine"');
    await waiter.sees(/0/);
    holder.child.kill('SIGKILL');
    expect((await waiter.ended).stdout).to.equal('0\nmine');
  });

  it('go on after kill -9 inside a transaction, of which nothing stays', async () => {
    const { background, exec } = store();
    const other = background('set ^a=1 write "open",! read x write ^a,! set ^c=3 write $data(^b)', null);
    await other.sees(/open/);
    const victim = background('tstart  set ^a=2,^b=2 write "inside",! for  hang 1');
    await victim.sees(/inside/);
    other.child.stdin.write('go\n');
    await other.sees(/\n1\n/);
    victim.child.kill('SIGKILL');
    expect((await other.ended).stdout).to.equal('open\n1\n0');
    expect(await exec('write ^a,$data(^b),^c')).to.equal('103');
  });

  it('do not deadlock when a transaction waits for a LOCK whose holder must write first', async () => {
    const { background } = store();
    const holder = background('lock +^a write "held",! hang 1 set ^b=1 lock');
    await holder.sees(/held/);
    expect((await background('tstart () lock +^a write ^b tcommit').ended).stdout).to.equal('1');
  });

  it('are shown by lke, with the holder and the waiter, and cleaned up after the dead', async () => {
    const { background, command } = store();
    const holder = background('lock +^a("x") write "held",! for  hang 1');
    await holder.sees(/held/);
    const waiter = background('lock +^a("x")');
    const report = async (...words) => (await command('lke', ...words)).stderr;
    await until(async () => (await report('show', '-wait')).includes('Request'));
    expect(await report('show', '-all', '-wait')).to.contain(
      `^a("x") Owned by PID= ${holder.child.pid} which is an existing process\n Request  PID= ${waiter.child.pid} which is an existing process\n`,
    );
    for (const { child, ended } of [waiter, holder]) await (child.kill('SIGKILL'), ended);
    expect(await report('show', '-all')).to.contain('which is a nonexistent process');
    expect(await report('clnup')).to.contain('MLKCLEANED');
    expect(await report('show', '-all')).to.contain('NOLOCKMATCH');
  });
});

describe('the store', () => {
  it('is temporary without ZSOCKET_DB, and goes when the last JOB ends', async () => {
    const routine = 'r set ^a="shared" job late quit\nlate hang .5 write ^a,!\n';
    const [cwd, TMPDIR] = [folderWith({ 'r.m': routine }), folderWith()];
    await zsocket(['run', 'r'], { cwd, env: { TMPDIR, gtmgbldir: 'mumps.gld' } });
    await until(() => readdirSync(TMPDIR).length === 0);
    expect(readFileSync(join(cwd, 'r.mjo'), 'latin1')).to.equal('shared\n');
    expect(existsSync(join(cwd, 'mumps.gld'))).to.equal(false);
  });

  it('goes too when the run fails to write its trace or its coverage', async () => {
    for (const [code, env, message] of [
      ['view "trace":1:$name(^t(""))', {}, 'NULSUBSC'],
      ['set ^a=1', { ZSOCKET_COVERAGE: 'missing/lcov.info' }, 'missing/lcov.info'],
    ]) {
      const TMPDIR = folderWith();
      const { stderr } = await zsocket(['exec', code], { env: { ...env, TMPDIR } });
      expect(stderr).to.contain(message);
      expect(readdirSync(TMPDIR)).to.deep.equal([]);
    }
  });

  it('opens format 1 as it was first written', async () => {
    const { cwd, exec } = store();
    cpSync(join(FIXTURES, 'stores/1'), join(cwd, 'db'), { recursive: true });
    expect(await exec('zwrite ^a,^b')).to.equal(readFileSync(join(FIXTURES, 'stores/1.zwr'), 'latin1'));
  });

  it('opens with the journal of format 1, as a killed process left it', async () => {
    const { cwd, exec } = store();
    cpSync(join(FIXTURES, 'stores/1-killed'), join(cwd, 'db'), { recursive: true });
    const whole = readFileSync(join(FIXTURES, 'stores/1-killed.zwr'), 'latin1');
    expect(await exec('lock +^a,+^b(1) zwrite ^a,^b,^c')).to.equal(whole);
    rmSync(join(cwd, 'db/shared'));
    expect(await exec('zwrite ^a,^b,^c'), 'after the fold').to.equal(whole);
  });

  it('has a tree that the lmdb package reads as zsocket does', async () => {
    const { cwd, exec } = store();
    await exec('for i=1:1:5000 set ^a(i)=$justify(i,i#1000=0*9000)\nfor i=1:3:5000 kill ^a(i)');
    const { open } = await import('lmdb');
    const tree = open({ path: join(cwd, 'db/globals.mdb'), readOnly: true, keyEncoding: 'binary', encoding: 'binary' });
    const line = ({ key, value }) => `^a(${decodeKey(key.toString('latin1')).keys})=${value}\n`;
    const lines = [...tree.getRange().map(line)];
    await tree.close();
    expect(lines).to.have.length(3333);
    expect(await exec('set n="^a" for  set n=$query(@n) quit:n=""  write n,"=",@n,!')).to.equal(lines.join(''));
  });

  it('is all in globals.mdb once its last process has ended', async () => {
    const { cwd, background, exec } = store();
    const last = background('write $data(^a),! read x', null);
    await last.sees(/0/);
    await exec('set ^a=1');
    last.child.stdin.end('\n');
    await last.ended;
    rmSync(join(cwd, 'db/shared'));
    expect(await exec('write ^a')).to.equal('1');
  });

  it('is all in globals.mdb after VIEW "FLUSH"', async () => {
    const { cwd, background, exec } = store();
    const user = background('set ^a=1 view "FLUSH" set ^b=2 write "on",! for  hang 1');
    await user.sees(/on/);
    await kill(user);
    rmSync(join(cwd, 'db/shared'));
    expect(await exec('write ^a,$data(^b)')).to.equal('10');
  });

  it('refuses a newer format, and leaves it alone', async () => {
    const { cwd, command, exec } = store();
    await exec('set ^a=1');
    const before = readFileSync(join(cwd, 'db/globals.mdb'));
    writeFileSync(join(cwd, 'db/format'), 'zsocket store 2\n');
    expect((await command('exec', 'set ^a=2')).stderr).to.match(/DBFILERR[^]*has format 2.*upgrade/);
    expect(readFileSync(join(cwd, 'db/globals.mdb')).equals(before)).to.equal(true);
  });

  it("has keys that sort in M's order and decode to what they were", () => {
    const number = fc
      .tuple(fc.bigInt(-(10n ** 18n), 10n ** 18n), fc.integer({ min: -40, max: 25 }))
      .map(([digits, power]) => numeric(`${digits}E${power}`));
    const key = fc.oneof(
      number,
      fc.string({ unit: fc.constantFrom('\0', '\x01', '\x02', '1', '.', 'a', '\xff'), minLength: 1 }).map(toKey),
    );
    const property = fc.property(key, key, key, (a, b, tail) => {
      const [left, right] = [encodeKey('g', [a, tail]), encodeKey('g', [b, tail])];
      expect(decodeKey(left)).to.deep.equal({ name: 'g', keys: [a, tail] });
      expect(left < right).to.equal(collate(a, b) < 0);
    });
    fc.assert(property, { seed: 4, numRuns: 2000 });
  });

  it('is never loaded by a program that only embeds the device', async () => {
    const script = `require('zsocket/testing').connectedPair(); console.log(/lmdb/.test(fs.readFileSync('/proc/self/maps', 'latin1')))`;
    expect((await start(process.execPath, ['-e', script], { cwd: ROOT }).ended).stdout).to.equal('false\n');
  });
});
