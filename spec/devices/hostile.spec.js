// Peers that misbehave, and a machine that runs short.

import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { BIN, folderWith, ROOT } from '../support/folders.js';
import { start, startZsocket } from '../support/programs.js';
import { afterTest, failureOf, listen, openDescriptors, pair, runtime } from '../support/runtimes.js';

const MEGABYTE = 1024 * 1024;

/** A device with two connections: "good", and a current one whose peer is a net.Socket. */
async function crowd(parameters) {
  const [m, good] = [runtime(), runtime()];
  const address = listen(m, 's', { delimiter: '\n', wrap: false, ...parameters });
  good.open('c', { connect: address });
  good.use('c');
  m.wait({ timeout: 5 });
  const handle = m.zsocket('s', 'SOCKETHANDLE');
  const peer = connect(Number(address.split(':')[1]), '127.0.0.1').on('error', () => {});
  afterTest(() => peer.destroy());
  await Promise.all([once(peer, 'connect'), m.async.wait({ timeout: 5 })]);
  const othersGoOn = () => {
    good.write('still here\n');
    m.use('s', { socket: handle });
    expect(m.read({ timeout: 5 })).to.equal('still here');
  };
  return { m, peer, othersGoOn };
}

function memory() {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

describe('a peer that', () => {
  it('resets while a WRITE waits for room fails that WRITE, which leaves $X where it was', async () => {
    const { m, peer, othersGoOn } = await crowd({ ioerror: 'TRAP' });
    m.use('s', { options: 'SNDBUF=4096' });
    peer.pause();
    m.write('ab');
    const writing = failureOf(() => m.async.write('x'.repeat(MEGABYTE)));
    peer.resetAndDestroy();
    expect([(await writing).code, m.x, m.za]).to.deep.equal(['SOCKWRITE', 2, 9]);
    othersGoOn();
  });

  it('resets gives the end of the stream, and then a broken pipe without SIGPIPE', async () => {
    const { m, peer, othersGoOn } = await crowd();
    peer.resetAndDestroy();
    expect([await m.async.read({ timeout: 5 }), m.zeof, m.device]).to.deep.equal([
      '',
      true,
      '1,Connection reset by peer',
    ]);
    m.write('anyone?');
    expect(m.device).to.equal('1,Broken pipe');
    othersGoOn();
  });

  it('drips a byte at a time does not outlast the timeout', async () => {
    const { m, peer, othersGoOn } = await crowd();
    const dripping = setInterval(() => peer.write('x'), 2);
    afterTest(() => clearInterval(dripping));
    expect([await m.async.read({ timeout: 0.2 }), m.test]).to.satisfy(([text, test]) => /^x+$/.test(text) && !test);
    othersGoOn();
  });

  it('never reads holds up a WRITE until it is aborted', async () => {
    const { m, peer, othersGoOn } = await crowd();
    peer.pause();
    const error = await failureOf(() => m.async.write('x'.repeat(64 * MEGABYTE), { signal: AbortSignal.timeout(100) }));
    expect(error.name).to.equal('TimeoutError');
    othersGoOn();
  });

  it('sends 100 MB with no delimiter is read in strings of 1 MiB, in bounded memory', async () => {
    const { m, peer, othersGoOn } = await crowd();
    const block = Buffer.alloc(MEGABYTE, 'x');
    const before = memory();
    for (let count = 0; count < 100; count++) peer.write(block);
    for (let count = 0; count < 100; count++) {
      expect(await m.async.read({ timeout: 30 })).to.have.length(MEGABYTE);
      if (count % 25 === 0) expect(memory() - before).to.be.below(16 * MEGABYTE);
    }
    othersGoOn();
  });

  it('sends garbage in place of a /PASS gets an error, and no socket appears', async () => {
    const { server, client } = pair({ ioerror: 'TRAP' }, { protocol: 'LOCAL' });
    const before = openDescriptors();
    client.write('UUUU\x01\0\0\0\xff\xff\xff\xff and then nonsense');
    expect(() => server.accept({ timeout: 5 })).to.throw(/SOCKACCEPT.*Protocol Error/);
    expect([server.describe().number, openDescriptors()]).to.deep.equal([0, before]);
  });
});

describe('a process', () => {
  it('that runs out of descriptors gets an M error, and serves again once it has closed some', async () => {
    const routine = `full set $etrap="do report" open "s":(listen="127.0.0.1:0:TCP":ioerror="TRAP":attach="door"):5:"SOCKET"
 set at="127.0.0.1:"_$zsocket("s","LOCALPORT",0)_":TCP" use "s" write /wait(0)
 open "c":connect=at:5:"SOCKET" do fill,accept close "spare" do accept quit
fill for  open "spare":(listen="127.0.0.1:0:TCP":ioerror="TRAP"):5:"SOCKET"
accept use "s" write /wait(5) set key=$key use 0 write $piece(key,"|"),! quit
report use 0 write $piece($zstatus,",",3,9),! set $ecode="" quit
`;
    const options = { cwd: folderWith({ 'full.m': routine }), env: { gtm_max_sockets: '999' } };
    const { stdout } = await start(
      'sh',
      ['-c', 'ulimit -n 64; exec "$@"', 'sh', process.execPath, BIN, 'run', 'full'],
      options,
    ).ended;
    expect(stdout).to.match(/SOCKINIT.*Too many open files\n.*SOCKACPT.*Too many open files\nCONNECT\n$/);
  });

  it('that runs out of descriptors in adopt() gets the same M error', async () => {
    const code = `const m = new (require('zsocket').Runtime)({ maxSockets: 999 });
      m.open('s', { listen: '127.0.0.1:0:TCP' });
      try { for (;;) m.adopt('copies', m.describe('s').sockets[0].descriptor); }
      catch (error) { m.dispose(); console.log(error.name, error.code); }`;
    const words = ['-c', 'ulimit -n 64; exec "$@"', 'sh', process.execPath, '-e', code];
    expect((await start('sh', words, { cwd: ROOT }).ended).stdout).to.equal('MError SOCKINIT\n');
  });

  it('that gets a storm of signals loses nothing of a READ, a WRITE or a HANG', async () => {
    const m = runtime();
    const address = listen(m, 's', { delimiter: '\n', wrap: false });
    const code = `set $zinterrupt="set n=n+1",n=0 open "c":(connect="${address}":delimiter=$c(10):nowrap):5:"SOCKET" use "c"
      read x set t=$zut hang .2 write $zut-t'<200000,! for i=1:1:20 write $justify(x,1E6),!
      write n>1,!`;
    const { child, ended } = startZsocket(['exec', code]);
    await m.async.wait({ timeout: 30 });
    const storm = setInterval(() => child.kill('SIGUSR1'), 1);
    afterTest(() => clearInterval(storm));
    for (const part of ['whole', ' line', '\n']) await setTimeout(30, m.write(part));
    const lines = [];
    for (let count = 0; count < 22; count++) lines.push((await m.async.read({ timeout: 30 })).trim());
    clearInterval(storm);
    expect(lines).to.deep.equal(['1', ...Array(20).fill('whole line'), '1']);
    expect((await ended).stderr).to.equal('');
  });

  it('keeps its descriptors and resident memory flat over 100,000 connections', async () => {
    const script = `import { readdirSync } from 'node:fs';
      import { Runtime } from 'zsocket';
      const m = new Runtime();
      m.open('s', { listen: '127.0.0.1:0:TCP' });
      const connect = '127.0.0.1:' + m.zsocket('s', 'LOCALPORT') + ':TCP';
      function cycle(count) {
        while (count--) {
          m.open('c', { connect, options: 'SO_LINGER=1 0', ioerror: 'TRAP' });
          m.use('s');
          m.wait();
          m.close('c');
          m.close('s', { socket: m.zsocket('s', 'SOCKETHANDLE') });
        }
        gc();
        return { descriptors: readdirSync('/proc/self/fd').length, resident: process.memoryUsage.rss() };
      }
      console.log(JSON.stringify(Array.from({ length: 12 }, () => cycle(10_000))));`;
    const words = ['--expose-gc', '--max-semi-space-size=2', '--input-type=module', '-e', script];
    const { stdout, stderr } = await start(process.execPath, words, { cwd: ROOT }).ended;
    expect(stderr).to.equal('');
    const samples = JSON.parse(stdout);
    expect(samples.at(-1).descriptors).to.equal(samples[0].descriptors);
    // V8 takes memory in a few large steps, and a leak shows in every round.
    const growth = samples.slice(1).map(({ resident }, round) => resident - samples[round].resident);
    expect(growth.sort((a, b) => a - b)[3], `bytes for each 10,000: ${growth}`).to.be.below(300_000);
  });

  it('keeps its sockets from the programs that it starts', async () => {
    const inherited = async () => (await start('sh', ['-c', 'ls /proc/$$/fd; :']).ended).stdout;
    const before = await inherited();
    await pair().server.async.wait({ timeout: 0.01 });
    expect(await inherited()).to.equal(before);
  });
});
