import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { connectedPair, runM, runRoutine, temporaryPki } from 'zsocket/testing';
import { folderWith } from '../support/folders.js';
import { failureOf, netServer, openDescriptors, pair } from '../support/runtimes.js';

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
