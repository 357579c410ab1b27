// What the kernel does too rarely to wait for, brought about by strace.

import { expect } from 'chai';
import { BIN, folderWith, ROOT } from '../support/folders.js';
import { start } from '../support/programs.js';

function runWithFault(fault, routine) {
  const cwd = folderWith({ 'r.m': routine });
  const words = ['-o', 'trace', '-e', `inject=${fault}`, process.execPath, BIN, 'run', 'r.m'];
  return start('strace', words, { cwd }).ended;
}

const PAIR = `r open "s":listen="127.0.0.1:0:TCP"::"SOCKET"
 open "c":(connect="127.0.0.1:"_$zsocket("s","LOCALPORT",0)_":TCP":nowrap):5:"SOCKET"
 use "s" write /wait(5)
`;

describe('a failing system call', () => {
  const PENDING = 'ECONNABORTED ENETDOWN EPROTO ENOPROTOOPT EHOSTDOWN ENONET EHOSTUNREACH EOPNOTSUPP ENETUNREACH';
  for (const errno of PENDING.split(' ')) {
    it(`accept() is tried again after ${errno}`, async () => {
      const routine = `${PAIR} set key=$key use $principal write $piece(key,"|")\n`;
      expect(await runWithFault(`accept4:error=${errno}:when=1`, routine)).to.include({ stdout: 'CONNECT' });
    });
  }

  it('accept() raises SOCKACPT when the process has no descriptor left', async () => {
    expect((await runWithFault('accept4:error=EMFILE', PAIR)).stderr).to.include('SOCKACPT');
  });
});

describe('the command', () => {
  it("ends without waiting for V8's threads, which can deadlock", async () => {
    const words = ['-f', '-e', 'trace=exit,exit_group', process.execPath, BIN, 'exec', 'zhalt 3'];
    const { status, stderr } = await start('strace', words).ended;
    expect(status).to.equal(3);
    expect(stderr.match(/\bexit\w*\(/g)).to.deep.equal(['exit_group(']);
  });
});

describe('a child that is slow to begin its program', () => {
  it("is not among a sandbox's jobs()", async () => {
    const routines = folderWith({
      'r.m': 'r zsystem "true" job wait write $zjob,! job wait write $zjob,! quit\nwait hang 100\n',
    });
    const script = `require('zsocket/testing').createSandbox({ routines: [process.argv[1]] }).then(async (m) => {
  const [parent, seen] = [await m.start('r'), new Set()];
  const jobs = () => parent.stdout.split('\\n').slice(0, -1).map(Number);
  while (jobs().length < 2 || !jobs().every((pid) => seen.has(pid))) {
    await new Promise(setImmediate);
    for (const { pid } of parent.jobs()) seen.add(pid);
  }
  console.log(JSON.stringify([[...seen], jobs()]));
  await m.dispose();
});`;
    // This is a child's first call, which it makes while it still has its parent's signal handlers.
    const delay = ['-f', '-o', '/dev/null', '-e', 'inject=rt_sigprocmask:delay_enter=200000:when=1'];
    const { stdout } = await start('strace', [...delay, process.execPath, '-e', script, routines], { cwd: ROOT }).ended;
    const [seen, jobs] = JSON.parse(stdout);
    expect(seen).to.have.members(jobs);
  });
});
