import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { connectedPair, createSandbox, runM } from 'zsocket/testing';
import { DIALECTS } from '../support/dialects.js';
import { BIN, folderWith } from '../support/folders.js';
import { afterTest, failureOf } from '../support/runtimes.js';

const APP = `app quit
trip new $ztrap set $ztrap="quit",code="set x=1/0" xecute code
 quit
parent() job trip for  quit:$zgetjpi($zjob,"isprocalive")=0  hang .05
 quit $zjob
undefined() quit a(1,"b")
serve open "door":(listen="0:TCP")::"SOCKET" use "door" for  write /wait
`;

async function sandbox(options) {
  const m = await createSandbox({ routines: [folderWith({ 'app.m': APP })], ...options });
  afterTest(() => m.dispose());
  return m;
}

describe('the test helpers in a dialect', () => {
  for (const dialect of DIALECTS) {
    it(`meet no hazard of their own under ${dialect}`, async () => {
      const m = await sandbox({ dialect });
      await m.set('^a', [1], 'one');
      expect(await m.subtree('^a')).to.deep.equal({ 1: 'one' });
      const server = await m.start('serve^app');
      const port = await server.listening();
      expect((await server.describe('door')).sockets[0]).to.include({ localPort: port });
      await server.stop();
      expect(m.hazards()).to.deep.equal([]);
    });

    it(`ask a real host for its name, and one that answers as ${dialect} has that`, async () => {
      const program = (words) =>
        `#!/bin/sh\nZSOCKET_DIALECT=${dialect} ZSOCKET_DB=$ZSOCKET_SANDBOX/.store exec '${process.execPath}' '${BIN}' ${words} "$@"`;
      const gtmDist = folderWith({ mumps: program('mumps'), mupip: program('mupip') });
      for (const name of ['mumps', 'mupip']) chmodSync(join(gtmDist, name), 0o755);
      expect((await sandbox({ gtmDist })).dialect).to.equal(dialect);
    });

    it(`connect a pair under ${dialect}`, () => {
      const { server, client, dispose } = connectedPair({ runtime: { dialect } });
      afterTest(dispose);
      client.write('hello');
      expect(server.read({ length: 5, timeout: 30 })).to.equal('hello');
    });
  }

  it("give the dialect's errors, and let the option beat the variable", async () => {
    const m = await sandbox({ dialect: 'yottadb', env: { ZSOCKET_DIALECT: 'gtm-7.0' } });
    const { code, text } = await failureOf(() => m.call('undefined^app'));
    expect([code, text]).to.deep.equal(['LVUNDEF', '%YDB-E-LVUNDEF, Undefined local variable: a(1,"b")']);
    expect((await runM('write $zprompt', { dialect: 'yottadb' })).stdout).to.equal('YDB>\n');
  });

  for (const options of [{ dialect: 'gtm-7.0' }, {}]) {
    it(`collect the hazards of calls and JOBs, with ${JSON.stringify(options)}`, async () => {
      const m = await sandbox(options);
      await m.do('trip^app');
      const job = Number(await m.call('parent^app'));
      const hazards = m.hazards();
      expect(hazards.map(({ name, place }) => `${name} ${place}`)).to.deep.equal(
        Array(2).fill('quit-in-xecute trip^app'),
      );
      expect(hazards[1]).to.include({ pid: job }).and.to.have.keys('name', 'message', 'advice', 'place', 'pid');
    });
  }

  it('collect none once they are turned off', async () => {
    const m = await sandbox({ dialect: 'gtm-7.0', env: { ZSOCKET_HAZARDS: 'off' } });
    await m.do('trip^app');
    expect(m.hazards()).to.deep.equal([]);
  });

  for (const [call, message] of [
    [() => createSandbox({ dialect: 'gtm' }), 'dialect must be gtm-7.0, gtm-7.1 or yottadb, not "gtm"'],
    [() => runM('', { dialect: 7 }), 'dialect must be gtm-7.0, gtm-7.1 or yottadb, not 7'],
    [() => createSandbox({ dialect: 'yottadb', gtmDist: '.' }), 'dialect cannot go with gtmDist'],
  ]) {
    it(`say: ${message}`, async () => expect((await failureOf(call)).message).to.contain(message));
  }
});
