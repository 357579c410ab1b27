// One suite for both drivers.

import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { Format } from 'zsocket';
import { BIN, folderWith } from '../support/folders.js';
import { start } from '../support/programs.js';
import { failureOf, freePort, listen, pair, runtime } from '../support/runtimes.js';

const SOON = { timeout: 10 };
const BRIEFLY = { timeout: 0.03 };

for (const [driver, io] of Object.entries({ blocking: (m) => m, async: (m) => m.async })) {
  describe(`the ${driver} driver`, () => {
    for (const host of ['127.0.0.1', '[::1]', 'localhost']) {
      it(`connects to ${host}, and the listener reports it in $KEY`, async () => {
        const [server, client] = [runtime(), runtime()];
        await io(server).open('s', { listen: `${host}:0:TCP`, attach: 'door' });
        const connect = `${host}:${server.zsocket('s', 'LOCALPORT')}:TCP`;
        expect(await io(client).open('c', { connect }, SOON)).to.equal(true);
        await io(server).use('s');
        expect(await io(server).wait(SOON)).to.equal(true);
        expect(server.key).to.match(/^CONNECT\|h\d+\|(127\.0\.0\.1|::1)$/);
        expect(server.zsocket('s', 'PARENT')).to.equal('door');
      });
    }

    it('gives up on a port where nobody listens, and clears $TEST', async () => {
      const m = runtime();
      const connect = `127.0.0.1:${await freePort()}:TCP`;
      expect([await io(m).open('c', { connect }, BRIEFLY), m.test]).to.deep.equal([false, false]);
    });

    it('reads up to whichever delimiter comes first', async () => {
      const { server, client } = pair({ delimiter: ['\r\n', ';'] });
      await io(client).write('one;two\r\n');
      expect([await io(server).read(SOON), server.key]).to.deep.equal(['one', ';']);
      expect([await io(server).read(SOON), server.zb]).to.deep.equal(['two', '\r\n']);
    });

    it('reads a length, and one character', async () => {
      const { server, client } = pair();
      await io(client).write(['abc', Format.character(0), Uint8Array.of(255)]);
      expect(await io(server).read({ ...SOON, length: 3 })).to.equal('abc');
      expect([await io(server).readCharacter(SOON), await io(server).readCharacter(SOON)]).to.deep.equal([0, 255]);
      expect([await io(server).readCharacter(BRIEFLY), server.test]).to.deep.equal([-1, false]);
    });

    it('returns what had come when a READ times out', async () => {
      const { server, client } = pair({ delimiter: '\n' });
      await io(client).write('half');
      expect([await io(server).read(BRIEFLY), server.test]).to.deep.equal(['half', false]);
    });

    it('sets $ZEOF at the end of the stream, and raises IOEOF after it under TRAP', async () => {
      const { server, client } = pair({ delimiter: '\n', ioerror: 'TRAP' });
      await io(client).write('last');
      client.close('client');
      expect([await io(server).read(SOON), server.zeof, server.za]).to.deep.equal(['last', true, 9]);
      expect(await failureOf(() => io(server).read(SOON))).to.include({ code: 'IOEOF', ecode: ',Z150373082,' });
    });

    it('times out of WRITE /WAIT and sleeps in HANG', async () => {
      const { server } = pair();
      const began = performance.now();
      expect([await io(server).wait(BRIEFLY), server.key]).to.deep.equal([false, '']);
      await io(server).hang(0.03);
      expect(performance.now() - began).to.be.at.least(60);
    });

    it('waits for room while another process reads more than any buffer holds', async () => {
      const m = runtime();
      const address = listen(m, 's', { delimiter: '\n', wrap: false });
      const code = `o "c":(connect="${address}":deli=$c(10)):5:"SOCKET" u "c" f i=1:1:20 r x#1000000 s n=$g(n)+$l(x) w:i=20 n,!`;
      const peer = start(process.execPath, [BIN, 'exec', code]);
      await io(m).wait(SOON);
      await io(m).write('x'.repeat(20_000_000));
      expect(await io(m).read(SOON)).to.equal('20000000');
      await peer.ended;
    });

    it('takes and gives text in UTF-8 mode, whatever the CHSET on the wire', async () => {
      const { server, client } = pair({ delimiter: '€', chset: 'UTF-16' }, { runtime: { chset: 'UTF-8' } });
      await io(client).write(['né😀', Format.newline]);
      expect([await io(server).read(SOON), server.key, server.x]).to.deep.equal(['né😀', '€', 3]);
    });

    it('accepts a connection that another process passes, and passes it back', async () => {
      const [m, path] = [runtime(), `${folderWith()}/door`];
      m.open('door', { listen: `${path}:LOCAL` });
      const code = `o "l":(listen="127.0.0.1:0:TCP":attach="gift"):5:"SOCKET" u "l":detach="gift"
        o "d":connect="${path}:LOCAL":5:"SOCKET" u "d" w /pass(,10,"gift"),/accept(.h,,10) u 0 w h," ",$zsocket(,"STATE",0)`;
      const peer = start(process.execPath, [BIN, 'exec', code]);
      m.use('door');
      await io(m).wait(SOON);
      expect(await io(m).accept({ ...SOON, pid: peer.child.pid, handles: ['mine'] })).to.deep.equal(['mine']);
      expect(m.describe().sockets[0]).to.include({ howCreated: 'PASSED', state: 'LISTENING' });
      expect(await io(m).pass(['mine'], SOON)).to.equal(true);
      expect((await peer.ended).stdout).to.equal('mine LISTENING');
      m.close('door');
      expect(existsSync(path)).to.equal(false);
    });
  });
}
