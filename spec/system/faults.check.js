// What the kernel does too rarely to wait for, brought about by strace.

import { expect } from 'chai';
import { BIN, folderWith } from '../support/folders.js';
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
