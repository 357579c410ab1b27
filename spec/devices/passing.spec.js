import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sendDescriptors } from '../../dist/os/rights.js';
import { folderWith } from '../support/folders.js';
import { startZsocket } from '../support/programs.js';
import { afterTest, descriptorOf, listen, openDescriptors, pair, runtime } from '../support/runtimes.js';

const HEADER = 'UUUU\x01\0\0\0\x01\0\0\0';
const DETAILS = '\x01\0\0\0h\0\0\0\0\0\0\0\0';

describe('WRITE /ACCEPT', () => {
  for (const [fault, bytes, cause] of [
    ['names a handle that is too long', '\xff\xff\0\0', 'Protocol Error'],
    ['ends with the wrong word', `${DETAILS}PASS_REGRETTED`, 'Protocol Error'],
    ['hangs up halfway', DETAILS, 'Connection reset by peer'],
  ]) {
    it(`fails, and keeps no descriptor, if the sender ${fault}`, () => {
      const [{ server, client }, other] = [pair({ ioerror: 'TRAP' }, { protocol: 'LOCAL' }), runtime()];
      listen(other, 's');
      sendDescriptors(descriptorOf(client), HEADER + bytes, [descriptorOf(other)]);
      client.close('client');
      const before = openDescriptors();
      expect(() => server.accept({ timeout: 20 })).to.throw(new RegExp(`SOCKACCEPT.*${cause}`));
      expect([server.describe().number, openDescriptors()]).to.deep.equal([0, before]);
    });
  }

  it('refuses a descriptor that is no socket', () => {
    const [{ server, client }, file] = [pair({ ioerror: 'TRAP' }, { protocol: 'LOCAL' }), openSync('/dev/null')];
    afterTest(() => closeSync(file));
    sendDescriptors(descriptorOf(client), `${HEADER}${DETAILS}PASS_COMPLETE`, [file]);
    expect(() => server.accept({ timeout: 20 })).to.throw(/SOCKACCEPT.*non-socket/);
  });

  for (const kind of ['an absolute', 'a relative']) {
    it(`takes over the file of a LOCAL listener with ${kind} path`, async () => {
      const [m, cwd] = [runtime(), folderWith()];
      m.open('l', { listen: `${cwd}/pass:LOCAL` });
      m.use('l');
      const code = `open "s":(listen="${kind === 'a relative' ? '' : `${cwd}/`}door:LOCAL":attach="door")::"SOCKET"
        use "s":detach="door" open "l":connect="pass:LOCAL":20:"SOCKET" use "l" write /pass(,20,"door")`;
      const { ended } = startZsocket(['exec', code], { cwd });
      await m.async.wait({ timeout: 20 });
      expect(await m.async.accept({ timeout: 20 })).to.deep.equal(['door']);
      await ended;
      expect(existsSync(join(cwd, 'door'))).to.equal(true);
      m.dispose();
      expect(existsSync(join(cwd, 'door'))).to.equal(false);
    });
  }
});

describe('WRITE /PASS', () => {
  it('refuses more sockets than one message can carry', () => {
    const { client } = pair({}, { protocol: 'LOCAL' });
    expect(() => client.pass(Array.from({ length: 254 }, (_, index) => `h${index}`))).to.throw(/SOCKMAX.*253/);
  });

  it('keeps the socket if the receiver takes nothing, however often it is tried', () => {
    const { client } = pair({ options: 'SNDBUF=1024' }, { protocol: 'LOCAL' });
    listen(client, 's', { attach: 'door' });
    client.use('s', { detach: 'door' });
    client.use('client');
    for (let round = 0; round < 20; round++) expect(client.pass(['door'], { timeout: 0 })).to.equal(false);
    expect(client.zsocket('YGTMSOCKETPOOL', 'STATE', 0)).to.equal('LISTENING');
  });
});
