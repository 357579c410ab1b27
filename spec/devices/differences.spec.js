// The rows of docs/compatibility.md that fixtures/cases/beyond does not cover.

import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { getSocketOption } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { descriptorOf, listen, pair, runtime } from '../support/runtimes.js';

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
  });
});
