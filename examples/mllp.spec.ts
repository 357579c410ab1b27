// Tests mllp.m and mllpsend.m in each dialect, or on a real host if TEST_GTM_DIST names its folder.
// To run a copy of it: npx mocha --import=tsx --timeout 30000 mllp.spec.ts
import assert from 'node:assert/strict';
import { createSandbox, fakePeer, faultyProxy, temporaryPki } from 'zsocket/testing';
import type { Sandbox, SandboxOptions, TemporaryPki } from 'zsocket/testing';

const gtmDist = process.env.TEST_GTM_DIST;
const HOSTS: SandboxOptions[] = gtmDist
  ? [{ gtmDist }]
  : [{ dialect: 'gtm-7.0' }, { dialect: 'gtm-7.1' }, { dialect: 'yottadb' }];

const [START, END] = ['\x0b', '\x1c\r'];
const ADMISSION = 'MSH|^~\\&|ward||lab||20240101120000||ADT^A01|1|P|2.5\rPID|1||4711||Doe^Jane\r';
const RESULT = 'MSH|^~\\&|lab||ward||20240101123000||ORU^R01|2|P|2.5\rOBX|1|NM|K||4.1\r';
const ORDER = 'MSH|^~\\&|ward||lab||20240101121500||ORM^O01|3|P|2.5\r';

for (const host of HOSTS) {
  describe(`example: HL7 over MLLP on ${host.dialect ?? 'a real host'}`, () => {
    let pki: TemporaryPki;
    let m: Sandbox;

    before(() => (pki = temporaryPki()));
    after(() => pki.dispose());
    beforeEach(async () => {
      m = await createSandbox({ ...host, routines: [new URL('.', import.meta.url)], env: pki.env, failOnErrors: true });
    });
    afterEach(() => m.dispose());

    describe('the listener', () => {
      it('stores a message, and acknowledges it over TLS', async () => {
        const server = await m.start('mllp', { args: ['0', 'server'] });
        const client = await server.connect({ tls: pki });
        await client.send(START + ADMISSION + END);
        assert.match(await client.until(END), /^.MSH\|.*\|ward\|.*\|ACK\|1\|P\|2.5\rMSA\|AA\|1\r/);
        assert.deepEqual(await m.subtree('^hl7'), { count: '1', message: { 1: ADMISSION } });
      });

      it('refuses what it cannot take, says why, and goes on', async () => {
        const client = await (await m.start('mllp', { args: ['0'] })).connect();
        await client.send(`${START}hello${END}${START}${ORDER}${END}${START}${RESULT}${END}`);
        await client.until('MSA|AR||No MSH segment\r');
        await client.until('MSA|AR|3|Unsupported type\r');
        await client.until('MSA|AA|2\r');
        assert.deepEqual(await m.subtree('^hl7', ['message']), { 2: RESULT });
      });

      it('gives each connection a JOB, so that a slow sender holds up no other', async () => {
        const server = await m.start('mllp', { args: ['0'] });
        const [slow, quick] = [await server.connect(), await server.connect()];
        await slow.send(START + ADMISSION.slice(0, 20));
        await quick.send(START + RESULT + END);
        await quick.until('MSA|AA|2');
        await slow.send(ADMISSION.slice(20) + END);
        await slow.until('MSA|AA|1');
        assert.equal(server.jobs().length, 2);
      });

      it('stores nothing of a message that is cut short', async () => {
        const client = await (await m.start('mllp', { args: ['0'] })).connect();
        await client.send(START + ADMISSION);
        await client.end();
        assert.equal(await client.closed(), '');
        assert.deepEqual(await m.subtree('^hl7'), {});
      });

      it('drops a client that does not speak TLS', async () => {
        const client = await (await m.start('mllp', { args: ['0', 'server'] })).connect();
        await client.send(START + ADMISSION + END);
        assert.doesNotMatch(await client.closed(), /MSA/);
      });

      it('counts a message once, however often it comes', async () => {
        const shell = await m.shell();
        for (const message of [ADMISSION, ADMISSION])
          assert.match(await shell.call('answer^mllp', [message]), /MSA\|AA\|1/);
        assert.equal(await shell.eval('^hl7("count")'), '1');
      });
    });

    describe('the sender', () => {
      beforeEach(() => m.merge('^outbox', [], { 1: ADMISSION, 2: RESULT }));

      it('connects again when its peer breaks off, and repeats the message', async () => {
        await using peer = await fakePeer([
          async (connection) => {
            await connection.until(END);
            await connection.reset();
          },
          async (connection) => {
            assert.equal(await connection.until(END), START + ADMISSION + END);
            await connection.send(`${START}MSH|^~\\&\rMSA|AA|1\r${END}`);
            assert.equal(await connection.until(END), START + RESULT + END);
            await connection.send(`${START}MSH|^~\\&\rMSA|AR|2\r${END}`);
          },
        ]);
        const sender = await m.start('mllpsend', { args: [`127.0.0.1:${peer.port}`] });
        await peer.done();
        assert.equal((await sender.ended()).stdout, 'No answer to 1\n');
        assert.deepEqual(await m.subtree('^sent'), { 1: 'AA', 2: 'AR' });
      });

      it('delivers to the listener over TLS', async () => {
        const port = await (await m.start('mllp', { args: ['0', 'server'] })).listening();
        await m.start('mllpsend', { args: [`127.0.0.1:${port}`, 'client'] });
        await m.until('^sent', [2], 'AA');
        assert.deepEqual(await m.subtree('^hl7', ['message']), { 1: ADMISSION, 2: RESULT });
      });

      it('loses and doubles nothing when an acknowledgement is lost', async () => {
        const port = await (await m.start('mllp', { args: ['0'] })).listening();
        await using proxy = await faultyProxy(port, { toClient: { stallAfter: 0 } });
        await m.start('mllpsend', { args: [`127.0.0.1:${proxy.port}`] });
        await m.until('^hl7', ['count'], 1);
        await proxy.cut();
        proxy.set({});
        await m.until('^sent', [2], 'AA');
        assert.equal(await m.get('^hl7', ['count']), '2');
        assert.equal(String(proxy.transcript()).match(/ADT\^A01/g)?.length, 2);
      });
    });
  });
}
