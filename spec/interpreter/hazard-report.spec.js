import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { BIN, folderWith } from '../support/folders.js';
import { zsocket } from '../support/programs.js';
import { afterTest } from '../support/runtimes.js';

const APP = `app for i=1:1:3 do trip
 do again write "end",! quit
trip new $ztrap set $ztrap="quit",code="set x=1/0"
 xecute code
 quit
again new $ztrap set $ztrap="quit" xecute code
 quit
job job app lock +^done for  quit:$zgetjpi($zjob,"isprocalive")=0  hang .05
 quit
version write $zversion,! zsystem "$gtm_dist/mumps -run %XCMD 'write $zprompt,!'"
`;

const run = (words, env) => zsocket(['run', ...words], { cwd: folderWith({ 'app.m': APP }), env });
const placesIn = (text) => text.match(/(?<=^zsocket: hazard at )\S+(?=:)/gm) ?? [];

describe('choosing a dialect', () => {
  it('takes the flag before the variable, and passes it on to children', async () => {
    const { stdout } = await run(['--dialect', 'yottadb', 'version^app'], { ZSOCKET_DIALECT: 'gtm-7.1' });
    expect(stdout).to.match(/^GT\.M V7\.1-002 .*\nYDB>\n$/);
  });

  for (const [words, env, message] of [
    [['--dialect', 'ydb'], {}, '--dialect must be gtm-7.0, gtm-7.1 or yottadb, not "ydb"'],
    [[], { ZSOCKET_DIALECT: 'zsocket' }, 'ZSOCKET_DIALECT must be gtm-7.0, gtm-7.1 or yottadb, not "zsocket"'],
    [['--hazards', 'on'], {}, '--hazards must be warn, error or off, not "on"'],
    [[], { ZSOCKET_HAZARDS: '1' }, 'ZSOCKET_HAZARDS must be warn, error or off, not "1"'],
  ]) {
    it(`says: ${message}`, async () => {
      const { status, stdout, stderr } = await run([...words, 'app'], env);
      expect({ status, stdout }).to.deep.equal({ status: 2, stdout: '' });
      expect(stderr).to.contain(message);
    });
  }
});

describe('the report of a hazard', () => {
  it('comes once for each place, with its advice', async () => {
    const { status, stdout, stderr } = await run(['--dialect', 'gtm-7.0', 'app']);
    expect({ status, stdout }).to.deep.equal({ status: 0, stdout: 'end\n' });
    expect(placesIn(stderr)).to.deep.equal(['trip+1^app', 'again^app']);
    expect(stderr).to.match(
      /^zsocket: hazard at trip\+1\^app: GT\.M V7\.0-005 runs .* \[quit-in-xecute\]\n {3}= leave /,
    );
  });

  it('claims nothing of a program on which it was not tried', async () => {
    const { stderr } = await run(['--dialect', 'yottadb', 'app']);
    expect(stderr).to.match(/: GT\.M V7\.0-005 runs .*, and YottaDB r2\.06 may too \[/);
  });

  for (const [words, env, count] of [
    [[], {}, 0],
    [['--hazards', 'warn'], {}, 2],
    [['--dialect', 'gtm-7.0'], { ZSOCKET_HAZARDS: 'off' }, 0],
    [['--dialect', 'gtm-7.0', '--hazards', 'warn'], { ZSOCKET_HAZARDS: 'off' }, 2],
  ]) {
    it(`comes ${count} times with "${words.join(' ')}" and ${JSON.stringify(env)}`, async () => {
      const { stdout, stderr } = await run([...words, 'app'], env);
      expect([stdout, placesIn(stderr).length]).to.deep.equal(['end\n', count]);
    });
  }

  it('ends the process under --hazards error, whatever its handlers', async () => {
    const { status, stdout, stderr } = await run(['--dialect', 'gtm-7.0', '--hazards', 'error', 'app']);
    expect([status, stdout, placesIn(stderr)]).to.deep.equal([1, '', ['trip+1^app']]);
  });

  it("goes to a JOB's error file", async () => {
    const cwd = folderWith({ 'app.m': APP });
    await zsocket(['run', '--dialect', 'gtm-7.0', 'job^app'], { cwd });
    expect(placesIn(readFileSync(join(cwd, 'app.mje'), 'utf8'))).to.deep.equal(['trip+1^app', 'again^app']);
  });

  for (const [streams, sent] of [
    [[0, 1, 2], 'end'],
    [[2], ''],
  ]) {
    it(`never goes to a peer that has the streams ${streams}`, async () => {
      const cwd = folderWith({ 'app.m': APP });
      const server = createServer({ pauseOnConnect: true }).listen(0, '127.0.0.1');
      afterTest(() => server.close());
      await once(server, 'listening');
      const client = connect(server.address().port, '127.0.0.1');
      const [connection] = await once(server, 'connection');
      const stdio = [0, 1, 2].map((fd) => (streams.includes(fd) ? connection : 'ignore'));
      const child = spawn(process.execPath, [BIN, 'run', '--dialect', 'gtm-7.0', 'app'], { cwd, stdio });
      connection.destroy();
      const [received] = await Promise.all([client.toArray(), once(child, 'exit')]);
      expect(received.join('')).to.equal(sent);
      const log = join(cwd, 'zsocket-hazards.log');
      expect(existsSync(log) && placesIn(readFileSync(log, 'utf8'))).to.deep.equal(['trip+1^app', 'again^app']);
    });
  }
});
