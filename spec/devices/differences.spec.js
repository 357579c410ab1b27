// What the SOCKET device does differently with no dialect, where fixtures/cases/beyond and spec/os do not cover it.

import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { Format, getSocketOption } from 'zsocket';
import { runM } from 'zsocket/testing';
import { folderWith } from '../support/folders.js';
import { descriptorOf, failureOf, listen, pair, runtime } from '../support/runtimes.js';

const UTF8 = { runtime: { chset: 'UTF-8' } };

describe('unlike GT.M, the device', () => {
  it('applies KEEPIDLE alone, and OPTIONS on a second OPEN', () => {
    const { client } = pair({ options: 'KEEPIDLE=33' });
    client.open('client', { options: 'KEEPCNT=4' });
    const kernel = (name) => getSocketOption(descriptorOf(client), name);
    expect([kernel('TCP_KEEPIDLE'), kernel('TCP_KEEPCNT')]).to.deep.equal([33, 4]);
  });

  it('sets $DEVICE when the kernel refuses OPTIONS on OPEN', () => {
    const { client } = pair();
    client.open('client', { options: 'KEEPCNT=1000' });
    expect(client.device).to.equal('1,Invalid argument');
  });

  it('waits on descriptors over 1024', function () {
    if (Number(execFileSync('sh', ['-c', 'ulimit -n'])) < 1300) this.skip();
    const m = runtime({ maxSockets: 600 });
    const connect = listen(m, 's');
    for (let count = 0; count < 550; count++) {
      m.open('c', { connect });
      m.wait({ timeout: 5 });
    }
    m.use('c');
    m.write('x');
    m.use('s');
    expect([m.wait({ timeout: 5 }), descriptorOf(m) > 1024, m.read({ length: 1 })]).to.deep.equal([true, true, 'x']);
  });

  it('returns from WRITE /WAIT with no socket, or raises an error if there is no timeout', () => {
    const m = runtime();
    m.open('empty');
    m.use('empty');
    expect(m.wait({ timeout: 0.01 })).to.equal(false);
    expect(() => m.wait()).to.throw(/NOSOCKETINDEV/);
  });

  it('sees input that an earlier READ left in its buffer', () => {
    const { server, client } = pair({ delimiter: '\n' });
    client.write('one\ntwo\n');
    server.read();
    expect([server.wait({ timeout: 0 }), server.read()]).to.deep.equal([true, 'two']);
  });

  it('only raises the error for KEEPCNT on a LOCAL socket', () => {
    const { client } = pair({ ioerror: 'TRAP' }, { protocol: 'LOCAL' });
    expect(() => client.zsocket('', 'KEEPCNT')).to.throw(/GETSOCKOPTERR/);
    expect(client.zsocket('', 'STATE')).to.equal('CONNECTED');
  });

  it('closes a LOCAL listener whose file is gone', () => {
    const [m, path] = [runtime(), `${folderWith()}/door`];
    m.open('s', { listen: `${path}:LOCAL`, attach: 'door', ioerror: 'TRAP' });
    rmSync(path);
    m.close('s', { socket: 'door' });
    expect(m.zsocket('s', 'NUMBER')).to.equal('0');
  });

  it('raises CURRSOCKOFR for I/O when no socket is current', () => {
    const m = runtime();
    for (const attach of ['a', 'b']) listen(m, 's', { attach });
    m.use('s', { socket: 'a' });
    m.close('s', { socket: 'a' });
    m.use('s');
    expect(() => m.read({ timeout: 0 })).to.throw(/CURRSOCKOFR/);
    expect(() => m.write('x')).to.throw(/CURRSOCKOFR/);
    expect(() => m.use('s', { zff: 'x' })).to.throw(/CURRSOCKOFR/);
  });

  it('refuses a port over 65535, and a negative ZIBFSIZE', () => {
    const m = runtime();
    expect(() => m.open('s', { listen: '65536:TCP' })).to.throw(/INVPORTSPEC/);
    expect(() => m.open('s', { connect: '127.0.0.1:65536:TCP' }, { timeout: 0 })).to.throw(/INVADDRSPEC/);
    expect(() => listen(m, 's', { zibfsize: -1 })).to.throw(/ILLESOCKBFSIZE/);
  });

  for (const command of ['pass', 'accept']) {
    it(`clears $TEST when /${command.toUpperCase()} fails, and raises the error under TRAP`, () => {
      const { server, client } = pair({}, { protocol: 'LOCAL' });
      client.close('client');
      listen(server, 'spare', { attach: 'door' });
      server.use('spare', { detach: 'door' });
      server.use('server');
      const attempt = () =>
        command === 'pass' ? server.pass(['door'], { timeout: 5 }) : server.accept({ timeout: 5 });
      attempt();
      expect(server.test).to.equal(false);
      server.use('server', { ioerror: 'TRAP' });
      expect(attempt).to.throw(`SOCK${command.toUpperCase()}`);
    });
  }

  it('gives the COUNT of /BLOCK only to a variable without subscripts', async () => {
    const code = `open "s":listen="s.sock:LOCAL"::"SOCKET","c":connect="s.sock:LOCAL":5:"SOCKET"
      use "c" write /block("OFF"),"a",/block("COUNT",.n) use 0 write n
      use "c" set n(1)=0 write /block("COUNT",n(1))`;
    const { stdout, stderr } = await runM(code, { cwd: folderWith() });
    expect(stdout.trim()).to.equal('1');
    expect(stderr).to.match(/SOCKBLOCKERR.*passed by reference/);
  });

  it('empties the pool on CLOSE, and keeps it open', () => {
    const m = runtime();
    listen(m, 's', { attach: 'door' });
    m.use('s', { detach: 'door' });
    m.close('YGTMSOCKETPOOL');
    expect(m.zsocket('YGTMSOCKETPOOL', 'NUMBER')).to.equal('0');
  });

  it('takes a handle of 200 bytes', () => {
    const [m, attach] = [runtime(), 'h'.repeat(200)];
    listen(m, 's', { attach });
    expect(m.key.split('|')[1]).to.equal(attach);
  });

  it('returns from USE with LISTEN on a busy port', () => {
    const m = runtime();
    m.use('s', { listen: listen(m, 's') });
    expect(m.zsocket('s', 'NUMBER')).to.equal('1');
  });

  it('keeps the current socket when an OPEN fails with DELIMWIDTH', () => {
    const m = runtime();
    listen(m, 's', { attach: 'door' });
    m.use('s', { width: 1 });
    expect(() => listen(m, 's', { delimiter: '\r\n' })).to.throw(/DELIMWIDTH/);
    expect(m.zsocket('s', 'SOCKETHANDLE')).to.equal('door');
  });

  it('keeps the delimiter when a USE fails with DELIMWIDTH', () => {
    const { client } = pair({ delimiter: ';' });
    expect(() => client.use('client', { width: 1, delimiter: 'long' })).to.throw(/DELIMWIDTH/);
    expect(client.zsocket('client', 'DELIMITER', 0, 0)).to.equal(';');
  });

  it('gives what had come when a READ raises IOEOF', async () => {
    const { server, client } = pair({ delimiter: ';', ioerror: 'TRAP', exception: 'quit' });
    client.write('ab');
    client.close('client');
    expect(await failureOf(() => server.read())).to.include({ code: 'IOEOF', partial: 'ab' });
  });

  it('never counts the delimiter in $X', () => {
    const { server, client } = pair({ delimiter: '€' }, UTF8);
    client.write('5€');
    server.use('server', { ichset: 'M' });
    expect([server.read(), server.x]).to.deep.equal(['5', 1]);
  });

  it('returns from /ACCEPT with a timeout of 0', () => {
    expect(pair({}, { protocol: 'LOCAL' }).server.accept({ timeout: 0 })).to.equal(undefined);
  });

  it('forgets a name whose OPEN gave an unknown type', () => {
    const m = runtime();
    expect(() => m.open('n', [], { type: 'NONE' })).to.throw(/INVMNEMCSPC/);
    expect(m.showDevices().filter((line) => line.startsWith('n '))).to.deep.equal([]);
  });

  it('raises BADCHAR for one bad character at a time', async () => {
    const { server, client } = pair({}, { runtime: { chset: 'UTF-8' } });
    client.use('client', { chset: 'M' });
    client.write('a\xff\xfeb');
    expect((await failureOf(() => server.read({ length: 2 }))).text).to.contain('$ZCHAR(255)');
    expect((await failureOf(() => server.read({ length: 1 }))).text).to.contain('$ZCHAR(254)');
    expect(server.read({ length: 1 })).to.equal('b');
  });

  it('leaves the bytes of a bad UTF-16 character in $KEY and $ZB', () => {
    const { server, client } = pair({}, { runtime: { chset: 'UTF-8', byteStrings: true } });
    server.use('server', { chset: 'UTF-16LE' });
    client.use('client', { chset: 'M' });
    client.write('a\0\xfe\xff');
    expect(() => server.read({ length: 2 })).to.throw(/BADCHAR/);
    expect([server.key, server.zb]).to.deep.equal(['\xfe\xff', '\xfe\xff']);
  });

  it('keeps the bytes after a BADCHAR', async () => {
    const { server, client } = pair({ delimiter: '\n' }, UTF8);
    client.use('client', { chset: 'M' });
    client.write('ab\xffcd\nef\n');
    expect(await failureOf(() => server.read())).to.include({ code: 'BADCHAR', partial: 'ab' });
    expect([server.read({ timeout: 5 }), server.read({ timeout: 5 })]).to.deep.equal(['cd', 'ef']);
  });

  it('counts UTF-16 output in characters, and wraps it with the delimiter', () => {
    const { server, client } = pair({ delimiter: '\n', chset: 'UTF-16BE' }, UTF8);
    client.use('client', { width: 4 });
    client.write('abcdef');
    expect([client.x, server.read({ timeout: 5 }), server.key]).to.deep.equal([2, 'abcd', '\n']);
  });

  it('wraps a line with the delimiter after an escape under FILTER', () => {
    const { server, client } = pair({ delimiter: '\n' });
    client.use('client', { width: 4, filter: 'ESCAPE' });
    client.write(['\x1b[1mabcdef', Format.newline]);
    expect([server.read({ timeout: 5 }), server.read({ timeout: 5 })]).to.deep.equal(['\x1b[1mabcd', 'ef']);
  });

  it('lists input beyond ZBFSIZE in $ZKEY', () => {
    const { server, client } = pair({ zbfsize: 4 });
    client.write('12345678');
    server.read({ length: 4 });
    expect(server.zkey).to.match(/^READ\|/);
  });

  it('shows the same in ZSHOW after $ZSOCKET ZIBFSIZE', () => {
    const { client } = pair({ zibfsize: 8192 });
    const before = client.showDevices();
    expect(client.zsocket('', 'ZIBFSIZE')).to.equal('8192;16384');
    expect(client.showDevices()).to.deep.equal(before);
  });

  it('has one EXCEPTION for both sides of a split $PRINCIPAL', () => {
    const [input, output] = [pair(), pair()].map(({ server }) => ({ fd: descriptorOf(server) }));
    const seen = [];
    const m = runtime({ principal: { input, output }, onException: (code) => seen.push(code) });
    m.use(m.zpout, { exception: 'goto done' });
    expect(() => m.use(m.zpin, { socket: 'none' })).to.throw(/SOCKNOTFND/);
    expect(seen).to.deep.equal(['goto done']);
  });

  /** A READ on device "s" that `handle` interrupts once. */
  function interruptedRead(handle) {
    const { server, client } = pair();
    const interrupts = {
      fd: -1,
      deadline: 0,
      handle() {
        interrupts.deadline = Infinity;
        client.write('x');
        handle(m);
      },
    };
    const m = runtime({ interrupts });
    m.adopt('s', descriptorOf(server));
    m.use('s');
    return m.read({ length: 1, timeout: 5 });
  }

  it('resumes an interrupted READ on its own device, unless the handler closed it', () => {
    expect(interruptedRead((m) => listen(m, 'other'))).to.equal('x');
    expect(() => interruptedRead((m) => m.close('s'))).to.throw(/IONOTOPEN/);
  });
});
