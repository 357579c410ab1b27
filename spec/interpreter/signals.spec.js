import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { spawn } from 'node:child_process';
import { expect } from 'chai';
import { BIN, folderWith } from '../support/folders.js';
import { startZsocket, zsocket } from '../support/programs.js';
import { netServer } from '../support/runtimes.js';

const READY = 'open "s":listen="door:LOCAL":5:"SOCKET" write "ready",!';
const STUCK = {
  'WRITE /WAIT': 'use "s" write /wait',
  READ: 'read x',
  HANG: 'hang 1000',
  'a busy loop': 'for  set x=1',
};

describe('signals', () => {
  for (const [where, code] of Object.entries(STUCK)) {
    for (const signal of ['SIGINT', 'SIGTERM']) {
      it(`${signal} ends ${where}, and the LOCAL socket file goes`, async () => {
        const cwd = folderWith();
        const { child, sees, ended } = startZsocket(['exec', `${READY} ${code}`], { cwd, input: null });
        await sees(/ready/);
        expect(existsSync(join(cwd, 'door'))).to.equal(true);
        child.kill(signal);
        expect((await ended).status).to.be.within(1, 255);
        expect(existsSync(join(cwd, 'door'))).to.equal(false);
      });
    }
  }

  it("mupip intrpt runs $ZINTERRUPT and never opens Node's inspector, and mupip stop ends the process", async () => {
    const code = `set $zinterrupt="use 0 write ""interrupted"",! use ""s""" ${READY} use "s" write /wait`;
    const { child, sees, ended } = startZsocket(['exec', code]);
    await sees(/ready/);
    expect((await zsocket(['mupip', 'intrpt', child.pid])).stderr).to.equal(`INTRPT issued to process ${child.pid}\n`);
    await sees(/interrupted/);
    await zsocket(['mupip', 'stop', child.pid]);
    expect((await ended).stderr).to.not.match(/debugger|inspector/i);
  });
});

describe('a process that is started on a socket, as by inetd', () => {
  it('has a SOCKET $PRINCIPAL', async () => {
    const code =
      'use $p:delimiter=$c(13,10) read x write x," ",$zsocket($p,"HOWCREATED",0)," ",$zsocket($p,"REMOTEADDRESS",0),!';
    const server = await netServer((socket) => {
      spawn(process.execPath, [BIN, 'exec', code], { stdio: [socket, socket, 'ignore'] }).on('spawn', () => {
        socket.destroy();
        client.write('hello\r\n');
      });
    });
    const client = connect(server.address().port, '127.0.0.1');
    await once(client, 'connect');
    expect(await text(client)).to.equal('hello PRINCIPAL 127.0.0.1\r\n');
  });

  it('has lines when its parent is Node, whose pipes are sockets', async () => {
    expect((await zsocket(['exec', 'read a,b write b,!,a,!'], { input: 'one\ntwo\n' })).stdout).to.equal('two\none\n');
  });
});
