import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { expect } from 'chai';
import { BIN } from '../support/folders.js';
import { afterTest, descriptorOf, listen, runtime } from '../support/runtimes.js';

const O_NONBLOCK = 0o4000;
const flagsOf = (fd) => parseInt(/flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1'))[1], 8);

describe('a listener that processes share', () => {
  it('is never put back in blocking mode, on which another may be about to accept', () => {
    const m = runtime();
    m.open('c', { connect: listen(m, 's') });
    m.wait({ timeout: 5 });
    expect([descriptorOf(m, 0), descriptorOf(m, 1)].map((fd) => flagsOf(fd) & O_NONBLOCK)).to.eql([O_NONBLOCK, 0]);
  });

  it('lets each of them time out when the connections stop', async () => {
    const m = runtime();
    const port = Number(listen(m, 's').split(':')[1]);
    m.listen(64);
    const fd = descriptorOf(m);
    const code = `for  use $principal write /wait(3) quit:'$test  if $key["CONNECT" set h=$piece($key,"|",2) use $principal:detach=h open "d":::"SOCKET" use "d":attach=h close "d"`;
    const children = [1, 2, 3].map(() => spawn(process.execPath, [BIN, 'exec', code], { stdio: [fd, fd, 'inherit'] }));
    afterTest(() => children.forEach((child) => child.kill('SIGKILL')));
    const endings = Promise.all(children.map((child) => once(child, 'exit')));
    for (let count = 0; count < 1000; count++) await once(connect(port, '127.0.0.1').resume(), 'close');
    expect((await endings).map(([status]) => status)).to.deep.equal([0, 0, 0]);
  });
});
