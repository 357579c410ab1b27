// What docs/store.md promises about updates, whatever becomes of the process that made them.

import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { until } from '../../support/processes.js';
import { kill, store } from '../../support/stores.js';

const isStopped = ({ child }) => /\) T /.test(readFileSync(`/proc/${child.pid}/stat`, 'latin1'));

describe('an update', () => {
  it('that was made before a WRITE to a client survives kill -9, and so do all before it', async () => {
    const { background, exec, command } = store();
    for (const [round, lines] of [1, 700, 9000].entries()) {
      const server = createServer().listen(0, '127.0.0.1');
      await once(server, 'listening');
      const connect = `open "s":(connect="127.0.0.1:${server.address().port}:TCP":delimiter=$c(10):nowrap)::"SOCKET" use "s"`;
      const writer = background(`${connect} for i=1:1 set ^log(${round},i)=$justify(i,i#200) write i,!`);
      const [socket] = await once(server, 'connection');
      server.close();
      let heard = '';
      for await (const data of socket) if ((heard += data).split('\n').length > lines) writer.child.kill('SIGKILL');
      const told = heard.split('\n').length - 1;
      const whole = await exec(
        `for i=1:1 if $get(^log(${round},i))'=$justify(i,i#200) write i-1," ",$order(^log(${round},""),-1) quit`,
      );
      const [unbroken, last] = whole.split(' ').map(Number);
      expect(unbroken).to.equal(last).and.be.at.least(told);
    }
    expect((await command('mupip', 'integ')).status).to.equal(0);
  });

  it('is seen at once, though its process only computes from then on, and survives that process', async () => {
    const { background, exec } = store();
    const spinner = background('set ^a="early" for  set x=1');
    expect(await exec('for  if $data(^a) set ^b=1 write ^a quit')).to.equal('early');
    await kill(spinner);
    expect(await exec('write ^a')).to.equal('early');
  });

  it('is seen by other processes in the order in which it was made', async () => {
    const { background, exec } = store();
    await exec('set (^first,^second)=0');
    background('for i=1:1 set ^first=i,^filler(i#5000)=$justify("",100),^second=i');
    const reader = 'set wrong=0 for  set second=^second,first=^first set:first<second wrong=wrong+1 quit:second>50000';
    expect(await exec(`${reader}\nwrite wrong`)).to.equal('0');
  });

  it('does not wait for a process that was stopped in the middle of its own', async () => {
    const { background, exec } = store();
    const writer = background('set big=$justify("",100000) write "on",! for i=1:1 set ^big(i#50)=big');
    await writer.sees(/on/);
    for (let round = 1; round <= 2; round++) {
      writer.child.kill('SIGSTOP');
      await until(() => isStopped(writer));
      expect(await exec('write $increment(^n)')).to.equal(`${round}`);
      writer.child.kill('SIGCONT');
      await setTimeout(20);
    }
  });
});

describe('a transaction that cannot go back to its TSTART', () => {
  it('raises TRESTNOT after the XECUTE that began it', async () => {
    const output = await store().exec('xecute "tstart () set ^a=1" write $tlevel trestart');
    expect(output).to.match(/^1\s*%GTM-E-TRESTNOT/);
  });

  it('raises TRESTNOT at a later prompt, and stays open', async () => {
    const { stdout, stderr } = await store().launch(
      ['mumps', '-direct'],
      'tstart ()\ntrestart\nwrite "level ",$tlevel\n',
    ).ended;
    expect(stderr).to.contain('TRESTNOT');
    expect(stdout).to.contain('level 1');
  });
});

describe('a long transaction', () => {
  it('ends, though another process changes what it has read all the time', async () => {
    const { background, exec } = store();
    await background('if $increment(^n) write "on",! for  if $increment(^n)').sees(/on/);
    const slow = 'tstart () set n=^n,until=$zut+300000 for  quit:$zut>until\nset ^seen=n tcommit  write "done"';
    expect(await exec(slow)).to.equal('done');
  });

  it('ends too if it spends its time in HANG', async () => {
    const { background, exec } = store();
    await background('if $increment(^n) write "on",! for  hang .01 if $increment(^n)').sees(/on/);
    expect(await exec('tstart () set n=^n hang .3 set ^seen=n tcommit  write "done"')).to.equal('done');
  });

  it('holds up nobody while it waits for input, even in its last attempt', async () => {
    const { background, exec } = store();
    const idle = background(
      'tstart () trestart:$trestart<3  set ^a=1 write "open",! read x tcommit  write ^a,^b',
      null,
    );
    await idle.sees(/open/);
    expect(await exec('set ^b=2 write $data(^a)')).to.equal('0');
    idle.child.stdin.end('\n');
    expect((await idle.ended).stdout).to.equal('open\n12');
  });
});
