import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { start } from '../support/programs.js';
import * as peers from './peers.js';

const { accept, credentials, dial, later, listen, path, runtimeWith, status, TIMED } = peers;

/** An echoing node:tls peer in a thread of its own, which goes on while this one blocks. */
const ECHO = `
  const { parentPort, workerData: { port, options } } = require('node:worker_threads');
  const tls = require('node:tls');
  const echo = (socket) => socket.on('error', () => {}).pipe(socket);
  const server = port ? undefined : tls.createServer(options, echo);
  if (server) server.listen(0, '127.0.0.1', () => parentPort.postMessage(server.address().port));
  else echo(tls.connect({ host: '127.0.0.1', port, ...options }));`;

function nodeEcho(port, options) {
  const worker = new Worker(ECHO, { eval: true, execArgv: [], workerData: { port, options } });
  later(() => void worker.terminate());
  return worker;
}

function openssl(tool, name, version, words) {
  const files = ['-CAfile', path('ca.crt'), '-cert', path(`${name}.crt`), '-key', path(`${name}.key`)];
  const protocol = version === 'TLSv1.2' ? '-tls1_2' : '-tls1_3';
  const peer = start('openssl', [tool, ...files, protocol, '-verify_return_error', ...words], { input: null });
  later(() => peer.child.kill());
  return peer;
}

describe('TLS with other implementations', function () {
  this.timeout(60_000);
  afterEach(peers.cleanUp);

  for (const [version, driver] of peers.VERSIONS.flatMap((one) => [
    [one, 'blocking'],
    [one, 'async'],
  ])) {
    describe(`on ${version}, ${driver}`, () => {
      async function secure(m, role) {
        const calls = driver === 'async' ? m.async : m;
        expect(await calls.tls(role, { ...TIMED, id: role }), m.device).to.equal(true);
        expect(status(m, 'CIPHER')).to.include(`1,${role.toUpperCase()},${role}|P:${version}|C:`);
        return calls;
      }

      async function expectEcho(calls) {
        await calls.write('ping\n');
        expect(await calls.read(TIMED)).to.equal('ping');
      }

      it('serves a node:tls client, also after a renegotiation', async () => {
        const m = runtimeWith();
        nodeEcho(listen(m), { ...credentials('client'), maxVersion: version });
        await accept(m);
        const calls = await secure(m, 'server');
        await expectEcho(calls);
        await calls.tls('renegotiate');
        await expectEcho(calls);
      });

      it('is the client of a node:tls server', async () => {
        const m = runtimeWith();
        const options = { ...credentials('server'), maxVersion: version, requestCert: true };
        dial(m, ...(await once(nodeEcho(0, options), 'message')));
        await expectEcho(await secure(m, 'client'));
      });

      it('serves openssl s_client', async () => {
        const m = runtimeWith();
        const peer = openssl('s_client', 'client', version, ['-quiet', '-connect', `127.0.0.1:${listen(m)}`]);
        await new Promise((resolve) => peer.child.stdin.write('hello\n', resolve));
        await accept(m);
        const calls = await secure(m, 'server');
        expect(await calls.read(TIMED)).to.equal('hello');
        await calls.write('welcome\n');
        await peer.sees(/welcome\n/);
      });

      it('is the client of openssl s_server', async () => {
        const m = runtimeWith();
        const peer = openssl('s_server', 'server', version, ['-rev', '-Verify', '1', '-accept', '127.0.0.1:0']);
        dial(m, (await peer.sees(/ACCEPT .*:(\d+)\n/))[1]);
        const calls = await secure(m, 'client');
        await calls.write('stressed\n');
        expect(await calls.read(TIMED)).to.equal('desserts');
      });
    });
  }

  for (const version of peers.VERSIONS) {
    it(`carries 8 MB each way on ${version}`, async () => {
      const { server, client } = await peers.securePair({ server: peers.only(version) });
      const lines = Array.from({ length: 8 }, () => randomBytes(500_000).toString('hex'));
      const send = async (m) => {
        for (const line of lines) await m.async.write(`${line}\n`);
      };
      const receive = async (m) => {
        for (const line of lines) expect((await m.async.read(TIMED)) === line).to.equal(true);
      };
      await Promise.all([send(server), receive(client)]);
      await Promise.all([send(client), receive(server)]);
    });
  }

  it("leaves no error behind for Node's own OpenSSL calls", async () => {
    const pair = await peers.plainPair({ client: peers.identity('stranger') });
    await peers.shakeHands(pair);
    const { port } = await peers.nodeServer(credentials('server'));
    await once(peers.nodeClient(port, credentials()), 'secureConnect');
  });
});
