import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { connectedPair, runM, runRoutine, temporaryPki } from 'zsocket/testing';
import { folderWith, ROOT } from '../support/folders.js';
import { isRunning, until } from '../support/processes.js';
import { start } from '../support/programs.js';
import { failureOf, netServer, openDescriptors, pair } from '../support/runtimes.js';
import { exported } from '../support/sandboxes.js';

describe('zsocket/testing', () => {
  for (const protocol of ['TCP', 'LOCAL']) {
    it(`gives a connected ${protocol} pair, which leaves nothing open`, () => {
      const before = openDescriptors();
      const { server, client, dispose } = connectedPair({ protocol, parameters: { delimiter: '\n' } });
      client.write('ping\n');
      expect([server.read(), server.io, server.zsocket('', 'NUMBER'), client.zsocket('', 'PROTOCOL')]).to.deep.equal([
        'ping',
        'server',
        '1',
        protocol,
      ]);
      dispose();
      expect(openDescriptors()).to.equal(before);
    });
  }

  it('runs M that talks to a server in this process', async () => {
    const { port } = (await netServer((socket) => socket.end('greetings'))).address();
    const code = `read name open "c":connect="127.0.0.1:${port}:TCP":5:"SOCKET" use "c" read x:5\nuse 0 write x," ",name," ",$zcmdline,!`;
    expect(await runM(code, { input: 'Ann\n', args: ['and', 'Bo'] })).to.deep.equal({
      stdout: 'greetings Ann and Bo\n',
      stderr: '',
      status: 0,
    });
  });

  it('runs a routine, and reports an error that nothing handled', async () => {
    const { stdout, stderr, status } = await runRoutine('two^r', {
      cwd: folderWith({ 'r.m': 'r quit\ntwo write 2,! write 1/0\n' }),
    });
    expect([stdout, status > 0]).to.deep.equal(['2\n', true]);
    expect(stderr).to.contain('DIVZERO');
  });

  it('stops M that does not end', async () => {
    expect((await failureOf(() => runM('for  hang 1', { timeout: 0.5 }))).message).to.match(/did not end within 0.5 s/);
  });

  it('stops the JOBs of M that times out or is aborted', async () => {
    const cwd = folderWith({ 'r.m': 'r job idle open "pid" use "pid" write $zjob,! close "pid"\nidle for  hang 1\n' });
    const controller = new AbortController();
    const aborted = failureOf(() => runRoutine('r', { cwd, signal: controller.signal }));
    const job = () => (existsSync(`${cwd}/pid`) ? readFileSync(`${cwd}/pid`, 'latin1').trim() : '');
    await until(job);
    controller.abort();
    expect([(await aborted).name, isRunning(job())]).to.deep.equal(['AbortError', false]);
    const { message } = await failureOf(() => runM('job idle^r write $zjob,! hang 100', { cwd, timeout: 3 }));
    expect(isRunning(/^\d+$/m.exec(message)?.[0])).to.equal(false);
  });

  it("lets the JOB of M that has ended run on, until the test's process is killed", async () => {
    const script = `import { runM } from '${ROOT}dist/testing/index.js';
      console.log((await runM('job ^r write $zjob')).stdout.trim());
      await runM('hang 100');`;
    const cwd = folderWith({ 'r.m': 'r for  hang 1\n' });
    const test = start(process.execPath, ['--input-type=module', '-e', script], { cwd });
    const [job] = await test.sees(/\d+(?=\n)/);
    expect(isRunning(job)).to.equal(true);
    test.child.kill('SIGKILL');
    await until(() => !isRunning(job));
  });

  it("lets the test's setting beat the shell's other spelling", async () => {
    exported({ ydb_chset: 'UTF-8' });
    expect((await runM('write $zchset', { env: { gtm_chset: 'M' } })).stdout).to.equal('M\n');
  });

  it('names a cwd that does not exist', async () => {
    const cwd = `${folderWith()}/none`;
    expect((await failureOf(() => runM('quit', { cwd }))).message).to.equal(`The cwd ${cwd} does not exist`);
  });

  it("refuses a misspelt option and a sandbox's, but takes a PKI for its env", async () => {
    const messageOf = async (call) => (await failureOf(call)).message;
    expect(await messageOf(() => runM('quit', { timout: 1 }))).to.contain('did you mean timeout?');
    expect(await messageOf(() => runM('quit', { args: 'word' }))).to.contain('args must be an array');
    expect(await messageOf(() => runRoutine('r', { gtmDist: '/gtm' }))).to.contain('an option of createSandbox');
    expect(() => connectedPair({ parameter: {} })).to.throw(TypeError, 'did you mean parameters?');
    const pki = temporaryPki();
    const { stdout } = await runM('write $ztrnlnm("gtmcrypt_config"),!', pki).finally(pki.dispose);
    expect(stdout).to.equal(`${pki.config}\n`);
  });

  it('gives a PKI that secures a pair, and removes it', async () => {
    const pki = temporaryPki();
    const { server, client } = pair({}, { runtime: { env: pki.env } });
    const results = await Promise.all([
      server.async.tls('server', { id: 'server' }),
      client.async.tls('client', { id: 'client' }),
    ]);
    pki.dispose();
    expect([results, server.zsocket('', 'TLS'), existsSync(pki.ca.key)]).to.deep.equal([
      [true, true],
      '1,SERVER,server',
      false,
    ]);
  });
});
