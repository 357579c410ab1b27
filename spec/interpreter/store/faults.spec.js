// The store in a process that is short of something, or that cannot see the others.

import { cpSync, existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openDatabase } from '../../support/databases.js';
import { BIN, folderWith } from '../../support/folders.js';
import { start } from '../../support/programs.js';
import { until } from '../../support/processes.js';
import { CONTAINER, itInContainer, kill, store, TRAP } from '../../support/stores.js';

const ZSOCKET = [process.execPath, BIN];

describe('memory', () => {
  it('stays level through reads, updates, LOCKs and transactions', async () => {
    const work = `for i=1:1:$zcmdline do
 . lock +^a(i) set ^a(i)=i,x=^a(i)_$order(^a(""),-1)_$data(^a)_$query(^a) kill ^a(i) lock -^a(i)
 . tstart () set ^b(i#9)=$increment(^c) tcommit
 open "/proc/self/status":readonly use "/proc/self/status" for  read x quit:x["RssAnon"
 use $principal write +$translate(x,"RsAno: "_$c(9))`;
    const { cwd, options } = store({ 'work.m': ` ${work}\n` });
    // V8's compiler threads keep up to 20 MB of scratch memory, and a different amount in each run.
    const steady = ['--single-threaded', '--max-old-space-size=24', '--max-semi-space-size=1'];
    const kilobytesAfter = async (count) => {
      const words = [...steady, BIN, 'run', 'work', `${count}`];
      const { stdout, stderr } = await start(process.execPath, words, options).ended;
      expect(stdout, stderr).to.match(/^[1-9]\d+$/);
      return Number(stdout);
    };
    const [early, late] = [await kilobytesAfter(20_000), await kilobytesAfter(120_000)];
    expect(late - early).to.be.below(10_000);
    expect(statSync(join(cwd, 'db/shared')).size).to.be.below(300_000);
    expect(statSync(join(cwd, 'db/globals.mdb')).size).to.be.below(200_000);
  });
});

describe('a LOCK whose holder lives', () => {
  it('is refused to a process that has no descriptor left', async () => {
    const { background, options } = store();
    await background('lock +^a write "held",! for  hang 1').sees(/held/);
    const code = `lock +^b for i=1:1:200 open "s"_i:(listen="127.0.0.1:0:TCP"):0:"SOCKET" quit:'$test\nlock +^a:0 write i<200,$test`;
    const limited = ['-c', 'ulimit -n 60 && exec "$@"', 'sh', ...ZSOCKET, 'exec', code];
    expect((await start('sh', limited, options).ended).stdout).to.equal('10');
  });

  itInContainer(
    'is refused across containers without /proc, where both have the id 1, until the holder dies',
    async () => {
      const { background: contained } = store().through(
        ...CONTAINER,
        'sh',
        '-c',
        'mount -t tmpfs none /proc && exec "$@"',
        'sh',
      );
      const holder = contained('lock +^a set ^a=$justify($job,70000) write "held",! for  hang 1');
      await holder.sees(/held/);
      const asker = contained('lock +^a:.1 set ^b=^a write $job,+^b,$length(^b),$test,! lock +^a write "mine"');
      await asker.sees(/\n/);
      await kill(holder);
      expect((await asker.ended).stdout).to.equal('10700000\nmine');
    },
  );

  it('goes to a waiter, though the holder takes it again and again', async () => {
    const { background, exec } = store();
    await background('lock +^a write "held",! for  hang .01 lock -^a lock +^a').sees(/held/);
    expect(await exec('for i=1:1:5 lock +^a lock -^a\nwrite i')).to.equal('5');
  });

  it('is kept among thousands', async () => {
    const { background, exec } = store();
    await background('for i=1:2:6000 lock +^a(i,$justify("",i#200))\nwrite "held",! for  hang 1').sees(/held/);
    expect(await exec('for i=1,2,5998,5999 lock +^a(i):0 write $test\nlock +^a:0 write $test')).to.equal('01100');
  });
});

describe('a LOCK that an interrupt lets go during a wait', () => {
  it('is taken again with the names that were waited for', async () => {
    const { background, command, exec } = store();
    const holder = background('lock +^b write "held",! for  hang 1');
    await holder.sees(/held/);
    const handler = 'set $zinterrupt="lock -^a write ""dropped"",!"';
    const waiter = background(`${handler} lock +^a,+(^a,^b) write "both",! for  hang 1`);
    await until(async () => (await command('lke', 'show', '-wait')).stderr.includes('Request'));
    waiter.child.kill('SIGUSR1');
    await waiter.sees(/dropped/);
    await kill(holder);
    await waiter.sees(/both/);
    expect(await exec('lock +^a:0 write $test lock +^b:0 write $test')).to.equal('00');
  });
});

describe('an update', () => {
  it('that needs a descriptor when none is left is an M error, and works once there are some', async () => {
    const { exec, options } = store();
    await exec('set ^a=1');
    const code = `set ^a=2 for i=1:1:200 open "s"_i:(listen="127.0.0.1:0:TCP"):0:"SOCKET" quit:'$test
do
. new $etrap set $etrap="write $piece($zstatus,"","",3,99),! set $ecode=$char(-1)" set ^big=$justify(1,70000)
for j=1:1:10 close "s"_j
set ^big=$justify(1,70000) write ^a,$length(^big)`;
    const limited = ['-c', 'ulimit -n 60 && exec "$@"', 'sh', ...ZSOCKET, 'exec', code];
    const { stdout, stderr } = await start('sh', limited, options).ended;
    expect(stdout, stderr).to.match(/^%GTM-E-DBFILERR.*Too many open files\n270000$/);
  });

  it('that overflows the stack spoils no later one, and holds up nobody', async () => {
    const routine = `deep for round=1:1:40 do try set ^after(round)=round
 for round=1:1:40 if ^after(round)'=round write "wrong",!
 lock  write "survived",! read x quit
try new $etrap set $etrap="zgoto "_($zlevel-1) xecute "if "_$translate($justify("",round)," ","-")_"$$down(1)" quit
down(depth) set ^a(round,depth)=$justify(depth,round*9) lock +^a(depth) lock -^a(depth) quit $$down(depth+1)
`;
    const { launch, command, exec } = store({ 'deep.m': routine });
    const deep = launch(['run', 'deep'], null);
    await deep.sees(/^survived/);
    const audit = `set (wrong,name)=0,name="^a" for  set name=$query(@name) quit:name=""  set wrong=@name'=$justify($qsubscript(name,2),$qsubscript(name,1)*9)+wrong`;
    expect(await exec(`lock +^a:0 write $test set ^b=1 ${audit}\nwrite wrong,$data(^a(40,100))`)).to.equal('101');
    expect(await command('mupip', 'integ')).to.include({ status: 0 });
  });
});

describe('a backup in a container, where every process has the id 1,', () => {
  const FILL = (value) => `for i=1:1:1000 set ^a(i)=$justify(${value},500)`;
  const GATE = '| { head -c 1; touch begun; until [ -e go ]; do sleep 0.05; done; cat; } >saved';

  async function withBackupUnderWay() {
    const db = store();
    const contained = db.through(...CONTAINER);
    const server = contained.background(`${FILL(0)}\nfor  write "ready",! read n for n=n:1:n+9 ${FILL('n')}`, null);
    await server.sees(/ready/);
    const backup = contained.launch(['mupip', 'backup', 'DEFAULT', GATE]);
    await until(() => existsSync(join(db.cwd, 'begun')));
    const rewrite = () => (server.child.stdin.write('1\n'), server.sees(/ready\nready/));
    return { ...db, contained, backup, rewrite };
  }

  itInContainer('keeps its moment beside an integ and a writer', async () => {
    const { cwd, contained, backup, rewrite, beside } = await withBackupUnderWay();
    expect(await contained.command('mupip', 'integ')).to.include({ status: 0 });
    await rewrite();
    writeFileSync(join(cwd, 'go'), '');
    expect(await backup.ended).to.include({ status: 0 });
    await beside('copy').command('mupip', 'restore', 'saved');
    expect(await beside('copy').exec('set n=0 for i=1:1:1000 set n=^a(i)=$justify(0,500)+n\nwrite n')).to.equal('1000');
  });

  itInContainer('keeps no pages from being reused once it is killed', async () => {
    const { cwd, backup, rewrite } = await withBackupUnderWay();
    await kill(backup);
    const size = () => statSync(join(cwd, 'db/globals.mdb')).size;
    const before = size();
    await rewrite();
    expect(size()).to.be.below(2 * before);
  });
});

describe('a full disk', () => {
  itInContainer('is an M error, which loses no earlier update', async () => {
    const script = `mkdir small && mount -t tmpfs -o size=600k none small && export ZSOCKET_DB=small/db
      "$@" exec 'set ^a=1' && head -c 200k /dev/zero >small/spare
      "$@" exec '${TRAP.replace('halt', 'write i>1,$order(^b(""""),-1)+1=i,! halt')} for i=1:1 set ^b(i)=$justify(i,500)'
      cat /dev/zero >small/rest
      "$@" exec '${TRAP} lock +^a'
      ZSOCKET_DB= TMPDIR=small "$@" exec '${TRAP} set ^a=1'
      "$@" mupip backup DEFAULT saved && echo saved
      rm small/spare small/rest
      "$@" exec 'set ^c=1 write ^a,+$translate(^b(1)," "),^c,!' && "$@" mupip integ && echo sound`;
    const { stdout, stderr } = await start('unshare', [...CONTAINER.slice(1), 'sh', '-c', script, 'sh', ...ZSOCKET])
      .ended;
    const refusal = '%GTM-E-DBFILERR, .*No space left on device\n';
    expect(stdout, stderr).to.match(new RegExp(`^${refusal}11\n${refusal}${refusal}saved\n111\nsound\n$`));
  });
});

describe('a damaged store', () => {
  it('is an error to its readers and to mupip integ, and crashes neither', async () => {
    const { cwd, exec, beside } = store();
    await exec('for i=1:1:3000 set ^a(i)=$justify(i,i#1000=0*9000)');
    const whole = readFileSync(join(cwd, 'db/globals.mdb'));
    const page = Math.floor(whole.lastIndexOf('a\x000\x841501\x00', undefined, 'latin1') / 4096) * 4096;
    const harms = {
      cut: (path) => truncateSync(path, page),
      wiped: (path) => writeFileSync(path, Buffer.from(whole).fill(0, page, page + 4096)),
      scrambled: (path) => writeFileSync(path, Buffer.from(whole).fill(0xfe, page + 24, page + 60)),
      emptied: (path) => truncateSync(path, 0),
      foreign: (path) => writeFileSync(path, 'x'.repeat(20_000)),
    };
    for (const [name, harm] of Object.entries(harms)) {
      cpSync(join(cwd, 'db'), join(cwd, name), { recursive: true });
      harm(join(cwd, name, 'globals.mdb'));
      const { command } = beside(name);
      const [reader, integ] = await Promise.all([
        command('exec', `${TRAP} set ^a(1501)=0 for i=1:1:3000 set x=^a(i)`),
        command('mupip', 'integ'),
      ]);
      expect(reader, name).to.include({ status: 0 });
      expect(reader.stdout, name).to.match(/DBFILERR.*globals.mdb.*damaged/);
      expect(integ, name).to.include({ status: 1 });
      expect(integ.stderr, name).to.match(/DBFILERR.*\n.*INTEGERRS/);
    }
  });

  it('is an error to its writers, if only its last page is missing', async () => {
    const { cwd, exec, command } = store();
    await exec('for i=1:1:3000 set ^a(i)=$justify(i,100)');
    const path = join(cwd, 'db/globals.mdb');
    const { size } = statSync(path);
    await exec('set ^a(1)=$justify(1,900000)');
    expect(statSync(path).size).to.be.above(size);
    truncateSync(path, statSync(path).size - 4096);
    expect(await exec(`${TRAP} set ^b=$justify(1,70000)`)).to.match(/DBFILERR.*damaged: it ends before page/);
    expect(await command('mupip', 'integ')).to.include({ status: 1 });
  });

  it('starts afresh when globals.mdb is removed, without the updates of a killed process', async () => {
    const { cwd, background, exec } = store();
    const user = background('set ^a=1 write "on",! for  hang 1');
    await user.sees(/on/);
    await kill(user);
    rmSync(join(cwd, 'db/globals.mdb'));
    expect(await exec('write $data(^a)')).to.equal('0');
  });
});

describe('a file of the store that is cut', () => {
  const CUT = (name) => new RegExp(`^%GTM-E-DBFILERR, .*/${name},.*damaged`);
  const FILL = 'for i=1:1:3000 set ^a(i)=$justify(i,100)';

  for (const size of [0, 100, 8192]) {
    it(`is an error before a process starts, if "shared" has ${size} bytes left`, async () => {
      const { cwd, exec, command } = store();
      await exec('set ^a=1');
      truncateSync(join(cwd, 'db/shared'), size);
      for (const code of ['write ^a', 'set ^a=2', 'lock ^a'])
        expect(await exec(`${TRAP} ${code}`)).to.match(CUT('shared'));
      expect((await command('mupip', 'integ')).stderr).to.contain('INTEGERRS');
      rmSync(join(cwd, 'db/shared'));
      expect(await exec('write ^a')).to.equal('1');
    });
  }

  it('is an error only to LOCK, if "shared" has lost only LOCKs, until a rundown', async () => {
    const { cwd, exec, command, background } = store();
    const holder = background('set ^a=1 lock ^a write "held",! for  hang 1');
    await holder.sees(/held/);
    await kill(holder);
    truncateSync(join(cwd, 'db/shared'), 65_536);
    expect(await exec(`${TRAP} lock ^b`)).to.match(CUT('shared'));
    expect(await command('mupip', 'rundown')).to.include({ status: 0 });
    expect(await exec('lock ^a write ^a')).to.equal('1');
  });

  it('is an error to the first update, before any is accepted, if it is the tree', async () => {
    const { cwd, exec } = store();
    await exec(FILL);
    truncateSync(join(cwd, 'db/globals.mdb'), 20_480);
    expect(await exec(`${TRAP} set ^b=1 write "accepted"`)).to.match(CUT('globals.mdb'));
  });

  const WAITS = {
    ZSYSTEM: (cut) => `zsystem "${cut}"`,
    READ: (cut) => `open "p":(command="sleep 0.3; ${cut}; echo")::"PIPE" use "p" read x use $principal`,
  };
  for (const [name, size, code] of [
    ['shared', 0, 'write ^a(1)'],
    ['shared', 4096, 'tstart  set ^b=1 tcommit'],
    ['shared', 65_536, 'lock -^a,+^b'],
    ['globals.mdb', 0, 'set ^b=1'],
    ['globals.mdb', 20_480, 'kill ^a'],
  ]) {
    for (const [command, wait] of Object.entries(WAITS)) {
      it(`is an error to "${code}", if ${name} is cut to ${size} bytes during a ${command}`, async () => {
        const routine = `${TRAP} lock ^a ${FILL}\n${wait(`truncate -s ${size} db/${name}`)} ${code} write "accepted"`;
        const { status, stdout, stderr } = await store().command('exec', routine);
        expect([status, stderr]).to.deep.equal([0, '']);
        expect(stdout).to.match(CUT(name));
      });
    }
  }

  it('is an error at the next fold, though its process has not waited', () => {
    const folder = folderWith();
    const database = openDatabase(folder, 64);
    for (const key of 'abc') database.set(`${key}\0`, key.repeat(9000));
    truncateSync(join(folder, 'globals.mdb'), 8192);
    expect(() => database.set('a\0', 'a'.repeat(99))).to.throw(CUT('globals.mdb'));
    database.close(false);
  });

  it('does no harm if it is the lock file of LMDB, and one process has that open', async () => {
    const { exec } = store();
    const cut = 'zsystem "truncate -s 0 db/globals.mdb-lock"';
    expect(await exec(`${FILL}\n${cut} ${FILL}\nwrite +$translate(^a(3000)," ") ${cut}`)).to.equal('3000');
  });
});

describe('%PEEKBYNAME', () => {
  it('names a field that has no true answer', async () => {
    const output = await store().exec(`${TRAP} write $$^%PEEKBYNAME("sgmnt_data.blk_size","DEFAULT")`);
    expect(output).to.match(/UNIMPLOP.*does not support the field sgmnt_data.blk_size/);
  });

  it('names a format that a field cannot have', async () => {
    const output = await store().exec(`${TRAP} write $$^%PEEKBYNAME("gd_region.rname","DEFAULT","U")`);
    expect(output).to.match(/UNIMPLOP.*does not support the format U for the field gd_region.rname/);
  });
});
