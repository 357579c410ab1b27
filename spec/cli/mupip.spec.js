import { once } from 'node:events';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { expectFailure } from '../support/failures.js';
import { FIXTURES } from '../support/folders.js';
import { afterTest, freePort, netServer } from '../support/runtimes.js';
import { until } from '../support/processes.js';
import { kill, store } from '../support/stores.js';

const FILL = 'set ^a="",^a(-1.5,$c(0,255))=$c(10,0),^big=$justify(1,1048576) for i=1:1:5000 set ^b(i)=i';
const SUMMARY = 'zwrite ^a write $length(^big)," ",$order(^b(""),-1)," ",^b(2500)';
const FILLED = '^a=""\n^a(-1.5,$C(0,255))=$C(10,0)\n1048576 5000 2500';

async function filledStore() {
  const source = store();
  await source.exec(FILL);
  return source;
}

describe('mupip backup and restore', () => {
  const routes = {
    'a file': ['saved', 'saved'],
    'a folder': ['.', '.'],
    'commands, quoted as for GT.M': ['"| gzip -c > saved.gz"', '"gzip -dc saved.gz |"'],
    'commands that both follow the bar': ['| cat > saved', '| cat saved'],
  };
  for (const [route, [target, origin]] of Object.entries(routes)) {
    it(`carry every byte through ${route}`, async () => {
      const { command, beside } = await filledStore();
      expect((await command('mupip', 'backup', 'DEFAULT', target)).stderr).to.contain('5003 nodes saved');
      expect(await beside('copy').command('mupip', 'restore', origin)).to.include({ status: 0 });
      expect(await beside('copy').exec(SUMMARY)).to.equal(FILLED);
    });
  }

  it('carry every byte over TCP, whichever starts first', async () => {
    const { command, beside } = await filledStore();
    const url = `tcp://127.0.0.1:${await freePort()}`;
    const ends = await Promise.all([
      command('mupip', 'backup', '-bytestream', '*', url),
      beside('copy').command('mupip', 'restore', 'globals.mdb', url),
    ]);
    for (const end of ends) expect(end, end.stderr).to.include({ status: 0 });
    expect(await beside('copy').exec(SUMMARY)).to.equal(FILLED);
  });

  it('use TCP in a dialect too, though that cannot listen at an address', async () => {
    const source = await filledStore();
    const [from, to] = [source, source.beside('copy')].map((each) => each.through('env', 'ZSOCKET_DIALECT=gtm-7.0'));
    const url = `tcp://127.0.0.1:${await freePort()}`;
    const ends = await Promise.all([from.command('mupip', 'backup', '*', url), to.command('mupip', 'restore', url)]);
    for (const end of ends) expect(end, end.stderr).to.include({ status: 0 });
    expect(await source.beside('copy').exec(SUMMARY)).to.equal(FILLED);
  });

  it('give up after -nettimeout on a peer that is absent or silent', async () => {
    const { command, beside, exec } = await filledStore();
    await exec('for i=1:1:30 set ^big(i)=^big');
    const deaf = await netServer();
    const ports = [await freePort(), await freePort(), await freePort()];
    const url = (port) => ['-nettimeout=1', `tcp://127.0.0.1:${port}`];
    const stall = () => {
      const socket = connect(ports[2], '127.0.0.1');
      afterTest(() => socket.destroy());
      return once(socket, 'connect').catch(() => false);
    };
    await Promise.all([
      expectFailure(command('mupip', 'backup', '*', ...url(ports[0])), /nothing accepted a connection/),
      expectFailure(command('mupip', 'backup', '*', ...url(deaf.address().port)), /took nothing for 1 s/),
      expectFailure(beside('one').command('mupip', 'restore', ...url(ports[1])), /nothing connected/),
      expectFailure(beside('two').command('mupip', 'restore', ...url(ports[2])), /sent nothing for 1 s/),
      expectFailure(beside('three').command('mupip', 'restore', ...url(deaf.address().port)), /still in use after 1 s/),
      until(stall),
    ]);
  });

  it('read version 1 as it was first written', async () => {
    const { command, exec } = store();
    await command('mupip', 'restore', join(FIXTURES, 'stores/1.backup'));
    expect(await exec('zwrite ^a,^b')).to.equal(readFileSync(join(FIXTURES, 'stores/1.zwr'), 'latin1'));
  });

  it('refuse a cut, damaged, newer or foreign backup before anything changes', async () => {
    const { cwd, command, beside } = await filledStore();
    await command('mupip', 'backup', 'DEFAULT', 'saved');
    const saved = readFileSync(join(cwd, 'saved'));
    const target = beside('target');
    await target.exec('set ^mine=1');
    const before = readFileSync(join(cwd, 'target/globals.mdb'));
    const spoilt = [
      [Buffer.alloc(0), /is empty/],
      [saved.subarray(0, 9), /cut short/],
      [saved.subarray(0, -1), /cut short/],
      [Buffer.from(saved).fill(1, 500_000, 500_001), /checksum is wrong/],
      [Buffer.from(saved).fill(255, 17, 23), /impossible size/],
      [Buffer.concat([saved, Buffer.from('x')]), /more follows/],
      [Buffer.from('zsocket backup 2\n'), /has version 2.*upgrade/],
      [Buffer.from('GT.M MUPIP EXTRACT\n'), /not a backup.*mupip load/],
    ];
    for (const [bytes, message] of spoilt) {
      writeFileSync(join(cwd, 'spoilt'), bytes);
      await expectFailure(target.command('mupip', 'restore', '-replace', 'spoilt'), message);
    }
    await expectFailure(target.command('mupip', 'restore', '-replace', 'cat saved; exit 3 |'), /status 3/);
    expect(readFileSync(join(cwd, 'target/globals.mdb')).equals(before)).to.equal(true);
    expect(readdirSync(join(cwd, 'target'))).to.have.members(['format', 'globals.mdb', 'globals.mdb-lock', 'shared']);
  });

  it('overwrite nothing unless -replace asks for it, and no store that is in use', async () => {
    const { cwd, command, exec, background } = await filledStore();
    writeFileSync(join(cwd, 'saved'), 'older');
    await expectFailure(command('mupip', 'backup', 'DEFAULT', 'saved'), /FILEEXISTS/);
    expect(readFileSync(join(cwd, 'saved'), 'latin1')).to.equal('older');
    rmSync(join(cwd, 'db/globals.mdb-lock'));
    await expectFailure(command('mupip', 'backup', '-replace', 'DEFAULT', 'db/globals.mdb'), /store's own files/);
    await command('mupip', 'backup', '-replace', 'DEFAULT', 'saved');
    const user = background('set ^later=1 write "on",! for  hang 1');
    await user.sees(/on/);
    await expectFailure(command('mupip', 'restore', '-replace', 'saved'), /another process has it open/);
    await kill(user);
    await expectFailure(command('mupip', 'restore', 'saved'), /has globals already/);
    truncateSync(join(cwd, 'db/globals.mdb'), 100);
    expect(await command('mupip', 'restore', '-replace', 'saved')).to.include({ status: 0 });
    expect(await exec(`${SUMMARY},$data(^later)`)).to.equal(`${FILLED}0`);
  });

  it('replace the file that a link points to, and keep its permissions', async () => {
    const { cwd, command } = await filledStore();
    writeFileSync(join(cwd, 'saved'), 'older', { mode: 0o600 });
    symlinkSync('saved', join(cwd, 'latest'));
    await command('mupip', 'backup', '-replace', 'DEFAULT', 'latest');
    expect(readFileSync(join(cwd, 'saved'), 'latin1')).to.match(/^zsocket backup 1\n/);
    expect(statSync(join(cwd, 'saved')).mode & 0o777).to.equal(0o600);
  });

  it('leave a restored store open to the same users', async () => {
    const { cwd, command } = await filledStore();
    await command('mupip', 'backup', 'DEFAULT', 'saved');
    chmodSync(join(cwd, 'db/globals.mdb'), 0o606);
    expect(await command('mupip', 'restore', '-replace', 'saved')).to.include({ status: 0 });
    expect(statSync(join(cwd, 'db/globals.mdb')).mode & 0o777).to.equal(0o606);
  });

  it('fail when the command does', async () => {
    const { command } = await filledStore();
    await expectFailure(command('mupip', 'backup', 'DEFAULT', '| cat >/dev/null; exit 4'), /status 4/);
    await expectFailure(command('mupip', 'backup', 'DEFAULT', '| head -c 1 >/dev/null'), /stopped reading/);
  });

  it('keep to the moment at which the backup began, however much is written meanwhile', async () => {
    const { cwd, launch, exec, beside } = await filledStore();
    await exec('set ^a(0)=^big');
    const slowly = '| dd bs=1 count=1 >saved; echo begun; until [ -e go ]; do sleep .02; done; cat >>saved';
    const backup = launch(['mupip', 'backup', 'DEFAULT', slowly]);
    await backup.sees(/begun/);
    await exec('kill ^big for round=1:1:20 for i=1:1:5000 set ^b(i)=round');
    writeFileSync(join(cwd, 'go'), '');
    expect(await backup.ended).to.include({ status: 0 });
    await beside('copy').command('mupip', 'restore', 'saved');
    expect(await beside('copy').exec(`kill ^a(0) ${SUMMARY}`)).to.equal(FILLED);
  });
});

describe('mupip', () => {
  it('create makes an empty store, once', async () => {
    const { command, exec } = store();
    expect((await command('mupip', 'create')).stderr).to.contain('DBFILECREATED');
    await exec('set ^a=1');
    await expectFailure(command('mupip', 'create'), /File exists/);
    expect(await exec('write ^a')).to.equal('1');
  });

  it('makes no store of a mistyped folder', async () => {
    const { cwd, command } = store();
    for (const words of [['integ'], ['rundown'], ['freeze', '-on'], ['backup', '*', 'saved']])
      await expectFailure(command('mupip', ...words), /there is no store in/);
    expect(readdirSync(cwd)).to.deep.equal([]);
  });

  it('integ counts the nodes, and finds keys that are out of order', async () => {
    const { cwd, command } = await filledStore();
    const { stderr } = await command('mupip', 'integ', '-full', '-region', 'DEFAULT');
    expect(stderr).to.match(/No errors detected by integ.\n\^a +2\n\^b +5000\n\^big +1\nGlobals +3\nNodes +5003\n/);
    const path = join(cwd, 'db/globals.mdb');
    writeFileSync(path, readFileSync(path, 'latin1').replaceAll('\x842501\0', '\x849501\0'), 'latin1');
    await expectFailure(command('mupip', 'integ'), /key out of order/);
  });

  it('freeze makes updates wait, lets reads, LOCKs and signals through, and leaves a file that can be copied', async () => {
    const { cwd, command, background, exec, beside } = store();
    await background('set ^a=1 write "on",! for  hang 1').sees(/on/);
    expect((await command('mupip', 'freeze', '-on', 'DEFAULT')).stderr).to.contain('is now FROZEN');
    const [writer, impatient] = [1, 2].map((n) => background(`write "on",! set ^a(${n})=2 write "done"`));
    await Promise.all([writer.sees(/on/), impatient.sees(/on/)]);
    expect(await exec('lock +^a write $data(^a),$$^%PEEKBYNAME("sgmnt_data.freeze","DEFAULT")')).to.equal('11');
    impatient.child.kill('SIGTERM');
    expect(await impatient.ended).to.include({ status: 143 });
    mkdirSync(join(cwd, 'copy'));
    cpSync(join(cwd, 'db/globals.mdb'), join(cwd, 'copy/globals.mdb'));
    expect(await beside('copy').exec('zwrite ^a')).to.equal('^a=1\n');
    await command('mupip', 'freeze', '-off', '*');
    expect((await writer.ended).stdout).to.equal('on\ndone');
    expect(await exec('zwrite ^a')).to.equal('^a=1\n^a(1)=2\n');
  });

  it('rundown tidies after the dead, and leaves a store in use alone', async () => {
    const { cwd, command, background, exec } = store();
    const user = background('lock +^a set ^a=1 write "on",! for  hang 1');
    await user.sees(/on/);
    await command('mupip', 'freeze', '-on', 'DEFAULT');
    await expectFailure(command('mupip', 'rundown', '-region', '*'), /another process has it open/);
    await kill(user);
    writeFileSync(join(cwd, 'db/globals.mdb.123.draft'), 'half a restore');
    expect((await command('mupip', 'rundown', '-region', '*')).stderr).to.contain('MUFILRNDWNSUC');
    expect(existsSync(join(cwd, 'db/globals.mdb.123.draft'))).to.equal(false);
    expect((await command('lke', 'show')).stderr).to.contain('NOLOCKMATCH');
    expect(await exec('write $increment(^a)')).to.equal('2');
  });

  it("says in a sentence why each other command of GT.M's does not apply", async () => {
    const { command } = store();
    await expectFailure(command('mupip', 'reo', '-truncate'), /MUPIP REORG is not supported: the store reuses/);
    const others = `CONVERT DOWNGRADE DUMPFHEAD ENDIANCVT EXIT EXTEND FTOK HASH HELP JOURNAL QUIT RCTLDUMP REPLICATE
      SEMAPHORE SET SIZE TRIGGER UPGRADE`;
    for (const name of others.split(/\s+/))
      await expectFailure(command('mupip', name), new RegExp(`MUPIP ${name} is not supported: .{20,}\\.\n$`));
  });
});
