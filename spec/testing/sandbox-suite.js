// What a sandbox does on either host. sandbox.spec.js runs it on zsocket's, and spec/gtm on real GT.M.

import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { MError } from 'zsocket';
import { createSandbox, temporaryPki } from 'zsocket/testing';
import { FOREIGN, LOADED, SOUND_ZWR, SPOILT_ZWR } from '../support/extracts.js';
import { folderWith, ROOT } from '../support/folders.js';
import { isRunning, processOf, until } from '../support/processes.js';
import { start } from '../support/programs.js';
import { afterTest, failureOf, runtime } from '../support/runtimes.js';
import { exported, messageOf, ROUTINES } from '../support/sandboxes.js';
import { describeConnections } from './connection-suite.js';
import { describeFailures } from './failure-suite.js';
import { describeShell } from './shell-suite.js';

const EVERY_BYTE = String.fromCharCode(...Array(256).keys());
const HOSTILE = ['"', '") set ^hacked=1 ;', '"_$increment(^hacked)_"', '@x', '\n set ^hacked=1', '\0', ' ', EVERY_BYTE];

export function describeSandbox(hostName, host) {
  for (const describePart of [describeConnections, describeFailures, describeShell]) describePart(hostName, host);
  const create = (options) => createSandbox({ routines: [ROUTINES], ...host, ...options });

  describe(`a sandbox on ${hostName}`, () => {
    let m;
    const disposables = [];
    const kept = (disposable) => (disposables.push(disposable), disposable);
    const started = async (entry, options) => kept(await m.start(entry, options));
    const ready = async (entry) => {
      const server = await started(entry);
      await server.printed('ready');
      return server;
    };
    const client = async (port) => {
      const socket = connect(port, '127.0.0.1').setEncoding('latin1');
      afterTest(() => socket.destroy());
      await once(socket, 'connect');
      return socket.on('error', () => {});
    };

    before(async () => (m = await create()));
    afterEach(() => Promise.all(disposables.splice(0).map((disposable) => disposable[Symbol.asyncDispose]())));
    after(() => m.dispose());

    describe('the message of a failure', () => {
      it('has the error of a JOB, but not one from before the process', async () => {
        const cwd = folderWith({ 'old.mje': 'stale', 'boss.m': 'boss job work^boss quit\nwork write 1/0\n' });
        const sandbox = kept(await create({ cwd }));
        utimesSync(join(cwd, 'old.mje'), 1, 1);
        const message = await messageOf(async () => (await sandbox.start('boss')).listening());
        expect(message).to.match(/A JOB wrote in boss.mje:\n%GTM-E-DIVZERO[^]*work\^boss/);
        expect(message).to.not.contain('stale');
      });

      it('names the folders of routines as the test gave them', async () => {
        const folder = folderWith({ 'typo.m': 'typo do ^absent\n set x=(\n' });
        const sandbox = kept(await create({ routines: [folder] }));
        const message = await messageOf(async () => (await sandbox.start('typo')).listening());
        expect(message)
          .to.contain(folder)
          .and.not.match(/-routines|ZSOCKET_/);
      });

      it('says that a list is no options', async () => {
        expect(await messageOf(() => m.start('any', ['word']))).to.match(/^The options must be an object, with args/);
      });
    });

    describe('globals', () => {
      it('are set, got and killed', async () => {
        await Promise.all([m.set('^kv', ['a'], 'one'), m.set('^kv', ['b', 1], ''), m.set('^kv', [], 7)]);
        const all = () => Promise.all([[], ['a'], ['b'], ['b', '1']].map((subscripts) => m.get('^kv', subscripts)));
        expect(await all()).to.deep.equal(['7', 'one', undefined, '']);
        await m.kill('^kv', ['b']);
        expect(await all()).to.deep.equal(['7', 'one', undefined, undefined]);
      });

      it('come as an object', async () => {
        const nodes = [[[]], [['a']], [['a', 1]], [['b', 'c', 0.5]], [['__proto__', 'x']]];
        for (const [index, [subscripts]] of nodes.entries()) await m.set('^tree', subscripts, index);
        expect(JSON.stringify(await m.subtree('^tree'))).to.equal(
          '{"":"0","__proto__":{"x":"4"},"a":{"1":"2","":"1"},"b":{"c":{".5":"3"}}}',
        );
        expect(await m.subtree('^tree', ['b'])).to.deep.equal({ c: { '.5': '3' } });
        expect(await m.subtree('^tree', ['a', 1])).to.deep.equal({ '': '2' });
        expect(await m.subtree('^tree', ['none'])).to.deep.equal({});
      });

      it('are loaded from ZWR, with or without a header', async () => {
        const folder = folderWith({
          bare: '^z(1)="one"\r\n^z(2)="a"_$C(9)\r\n^z("q""")=3\r\n',
          whole: 'GT.M MUPIP EXTRACT\n01-JAN-2024  00:00:00 ZWR\n^z(4)="four"\n',
          broken: '^z(5)="five"\n^z(6="six"\n',
        });
        for (const name of ['bare', 'whole']) await m.load(join(folder, name));
        expect(await m.subtree('^z')).to.deep.equal({ 1: 'one', 2: 'a\t', 'q"': '3', 4: 'four' });
        expect(await messageOf(() => m.load(join(folder, 'broken')))).to.contain(`line 2 of ${folder}/broken`);
        expect(await messageOf(() => m.load(join(folder, 'absent')))).to.contain(join(folder, 'absent'));
      });

      it('are loaded from a file whose last line has no end, or that has no node', async () => {
        const folder = folderWith({ cut: '^cut(1)=1\n^cut(2)=2', empty: '', header: 'GT.M MUPIP EXTRACT\nZWR\n' });
        for (const name of ['cut', 'empty', 'header']) await m.load(pathToFileURL(join(folder, name)));
        expect(await m.subtree('^cut')).to.deep.equal({ 1: '1', 2: '2' });
      });

      it('are all loaded, whatever lies above and around them', async () => {
        for (const [form, text] of Object.entries(SOUND_ZWR)) {
          await m.kill('^p');
          await m.load(join(folderWith({ text }), 'text'));
          expect(await m.subtree('^p'), form).to.deep.equal(LOADED);
        }
      });

      it('are never dropped in silence', async () => {
        const refusal = (text) => messageOf(() => m.load(join(folderWith({ text }), 'text')));
        for (const [form, [line, text]] of Object.entries(SPOILT_ZWR))
          expect(await refusal(text), form).to.contain(`at line ${line} of`);
        for (const [message, text] of Object.values(FOREIGN)) expect(await refusal(text)).to.match(message);
      });

      it("reject with M's error, and go on working", async () => {
        const error = await failureOf(() => m.set('^kv', [''], 1));
        expect(error).to.be.instanceOf(MError).and.include({ code: 'NULSUBSC' });
        expect(await m.get('^unset')).to.equal(undefined);
      });

      it('are not shared with another sandbox', async () => {
        await m.set('^mine', [], 1);
        expect(await kept(await create()).get('^mine')).to.equal(undefined);
      });
    });

    describe('values', () => {
      it('never become code', async () => {
        for (const value of HOSTILE) await m.set('^data', [value], value);
        expect(await m.subtree('^data')).to.deep.equal(Object.fromEntries(HOSTILE.map((value) => [value, value])));
        expect(await m.call('same^lib', [HOSTILE.join()])).to.equal(HOSTILE.join());
        expect(await m.get('^hacked')).to.equal(undefined);
      });

      it('may be as long as an M string', async () => {
        const longest = EVERY_BYTE.repeat(4096);
        await m.set('^long', [], longest);
        expect((await m.get('^long')) === longest).to.equal(true);
        expect((await m.call('same^lib', [longest])) === longest).to.equal(true);
        expect(await failureOf(() => m.set('^long', [], `${longest}x`))).to.be.instanceOf(RangeError);
      });

      it("are numbers in M's form", async () => {
        const numbers = [0, -0, 0.5, -0.025, 120, 1e21, 1.5e-9, -12.75];
        await Promise.all(numbers.map((number, index) => m.set('^n', [index], number)));
        expect(Object.values(await m.subtree('^n')).join(' ')).to.equal(
          '0 0 .5 -.025 120 1000000000000000000000 .0000000015 -12.75',
        );
      });

      it('are text in UTF-8 mode', async () => {
        const utf8 = kept(await create({ env: { gtm_chset: 'UTF-8' } }));
        await utf8.set('^u', ['ключ'], '€\n😀');
        await utf8.load(join(folderWith({ zwr: '^u(1)="é"\n' }), 'zwr'));
        expect(await utf8.subtree('^u')).to.deep.equal({ 1: 'é', ключ: '€\n😀' });
        expect(await utf8.call('length^lib', ['€😀'])).to.equal('2');
      });
    });

    describe('a call', () => {
      it("gives the function's value, from the host that was asked for", async () => {
        expect(await m.call('add^lib', [1, 2])).to.equal('3');
        expect(await m.call('lib')).to.equal('top');
        expect(await m.call('given^lib', [undefined, 1])).to.equal('010');
        expect(await m.call('forget^lib')).to.equal('forgot');
        expect(await m.call('variable^lib', ['ZSOCKET_DB'])).to.match(host.gtmDist ? /^$/ : /store$/);
      });

      it('may be to a subroutine', async () => {
        await m.do('store^lib', ['it']);
        expect(await m.get('^stored')).to.equal('it');
      });

      it('rejects with an MError', async () => {
        const error = await failureOf(() => m.call('divide^lib', [0]));
        expect(error).to.be.instanceOf(MError).and.include({
          code: 'DIVZERO',
          number: 150373210,
          ecode: ',M9,Z150373210,',
          message: '%GTM-E-DIVZERO, Attempt to divide by zero (at divide^lib)',
        });
        expect(error.stack).to.match(/^MError: %GTM-E-DIVZERO/);
        expect(await failureOf(() => m.call('forgetful^lib'))).to.include({ code: 'DIVZERO' });
        expect(await failureOf(() => m.call('careless^lib'))).to.include({ code: 'DIVZERO' });
        expect(await failureOf(() => m.call('own^lib'))).to.include({ code: 'SETECODE', ecode: ',U13,' });
        expect(await failureOf(() => m.call('add^absent'))).to.include({ code: 'ZLINKFILE' });
      });

      it('rejects with the output if it halts or does not return', async () => {
        expect(await messageOf(() => m.call('leave^lib'))).to.match(/before it returned[^]*leaving/);
        expect(await messageOf(() => m.call('never^lib', [], { timeout: 0.3 }))).to.contain('not end within 0.3 s');
      });
    });

    describe('a process', () => {
      it('takes arguments, input and variables, and gives its output and status', async () => {
        const heard = [];
        const onOutput = (...event) => heard.push(event);
        const greeter = await started('greet^srv', { args: ['a', 'b'], input: 'Ann\n', env: { who: 'c' }, onOutput });
        const stdout = 'hello Ann a b c\n';
        expect(await greeter.ended()).to.deep.equal({ status: 3, signal: null, stdout, stderr: '' });
        expect(heard.map(([text, stream]) => (stream === 'stdout' ? text : stream)).join('')).to.equal(stdout);
      });

      it('hands over its output while it runs', async () => {
        const text = await new Promise((onOutput) => started('hang^srv', { onOutput }));
        expect('ready\n').to.contain(text);
      });

      it('ends at an error, and does not run its input', async () => {
        const { status, stdout, stderr } = await (await started('fail^srv', { input: 'write "ran"\n' })).ended();
        expect([status, stdout]).to.deep.equal([90, 'about to fail\n']);
        expect(stderr).to.match(/DIVZERO[^]*At M source location fail\^srv/);
      });

      it('rejects each wait with its output if it dies', async () => {
        const server = await started('fail^srv');
        for (const wait of [() => server.listening(), () => server.printed('no'), () => server.describe('door')]) {
          expect(await messageOf(wait)).to.match(/^fail\^srv ended with status 90 [^]*about to fail[^]*DIVZERO/);
        }
        expect(await messageOf(async () => (await started('absent')).listening())).to.contain('absent.m');
      });

      it('is waited for no longer than it was told, or until a signal', async () => {
        const server = await ready('hold^srv');
        const limits = { timeout: 0.05 };
        expect(await messageOf(() => server.listening(limits))).to.match(/not listen on a port within 0.05 s[^]*ready/);
        expect(await messageOf(() => server.printed(/no/, limits))).to.contain('did not print /no/ within 0.05 s');
        expect(await messageOf(() => server.ended(limits))).to.contain('did not end within 0.05 s');
        const aborted = await failureOf(() => server.listening({ signal: AbortSignal.timeout(10) }));
        expect(aborted.name).to.equal('TimeoutError');
      });

      it('listens through a JOB that outlives it', async () => {
        const parent = await started('parent^srv');
        const { stdout } = await parent.ended();
        const port = await parent.listening();
        const [job, ...others] = parent.jobs();
        expect([job.pid, others]).to.deep.equal([Number(stdout), []]);
        expect(await job.zsocket('door', 'LOCALPORT', 0)).to.equal(String(port));
        for (const wanted of [port, String(port)]) expect(await parent.listening({ port: wanted })).to.equal(port);
        expect(await messageOf(() => job.zsocket('other', 'NUMBER'))).to.match(/IONOTOPEN.*no such device open/);
      });

      it('listens on a LOCAL socket', async () => {
        const server = await started('local^srv');
        expect(await server.listening({ path: 'door.sock' })).to.equal('door.sock');
        expect(await messageOf(() => server.listening({ timeout: 0 }))).to.contain('only on door.sock');
        expect((await server.describe('door')).sockets[0]).to.include({ protocol: 'LOCAL', keepCnt: undefined });
      });
    });

    describe('a question', () => {
      it('is answered in the middle of a READ, which goes on as if nothing had happened', async () => {
        const server = await started('srv');
        const port = await server.listening();
        expect(await server.zsocket('door', 'HOWCREATED', 0)).to.equal('LISTEN');
        const socket = await client(port);
        socket.write('first\nhalf ');
        const [before] = await once(socket, 'data');
        const questions = [
          ['door', 'HOWCREATED', 1],
          ['', 'PARENT'],
          ['door', 'INDEX', 'ear'],
          [undefined, 'INDEX', '"'],
        ];
        const answers = await Promise.all(questions.map((question) => server.zsocket(...question)));
        expect(answers).to.deep.equal(['ACCEPTED', 'ear', '0', '']);
        expect(await server.zsocket('door', 'DELIMITER', 1, 1)).to.equal(';');
        expect(await failureOf(() => server.zsocket('door', 'NONSENSE'))).to.include({ code: 'ZSOCKETATTR' });
        expect(await failureOf(() => server.describe('window'))).to.include({ code: 'IONOTOPEN' });
        process.kill(server.pid, 'SIGUSR1');
        await server.describe();
        socket.write('a line\n');
        let after = '';
        while (!after.endsWith('\n')) after += (await once(socket, 'data'))[0];
        expect(before).to.match(/^first/);
        expect(after).to.match(/half a line 1 \^mark\(1\) door kept \[\]\n$/);
      });

      it('describes a device as a Runtime does', async () => {
        const server = await ready('hang^srv');
        const own = runtime();
        own.open('door', { listen: '0:TCP', attach: 'ear', delimiter: ['\n', ';'], options: 'SNDBUF=8192' });
        const [theirs, ours] = [await server.describe('door'), own.describe('door')];
        const differing = { localPort: await server.listening(), descriptor: theirs.sockets[0].descriptor };
        expect(theirs).to.deep.equal({ ...ours, sockets: [{ ...ours.sockets[0], ...differing }] });
        expect(await server.describe()).to.deep.equal(own.describe());
      });

      it('is answered on a TLS connection', async () => {
        const pki = temporaryPki();
        afterTest(pki.dispose);
        const server = await started('secure^srv', { env: pki.env });
        const peer = runtime({ env: pki.env });
        peer.open('c', { connect: `127.0.0.1:${await server.listening()}:TCP`, delimiter: '\n' }, { timeout: 30 });
        peer.use('c');
        peer.tls('client', { id: 'client', timeout: 30 });
        peer.write('secret\n');
        expect(peer.read({ timeout: 30 }), server.stderr).to.equal('secret');
        const { cipher, protocol } = peer.describe('c').sockets[0].tls;
        const { tls } = (await server.describe('door')).sockets[1];
        expect(tls).to.include({ role: 'server', id: 'server', cipher, protocol });
      });

      for (const entry of ['hang', 'loop', 'lock', 'trap', 'handler', 'moved', 'polite']) {
        it(`is answered again and again by ${entry}^srv`, async () => {
          if (entry === 'lock') await ready('hold^srv');
          const server = await ready(`${entry}^srv`);
          for (let turn = 0; turn < 20; turn++) expect(await server.zsocket('door', 'NUMBER')).to.equal('1');
          expect(await failureOf(() => server.describe('window'))).to.be.instanceOf(MError);
          expect(await server.zsocket('door', 'NUMBER')).to.equal('1');
          expect(server.stdout + server.stderr).to.equal('ready\n');
        });
      }

      it('waits for a process that has only just started', async () => {
        const server = await started('hold^srv');
        expect(await server.describe()).to.include({ number: 0 });
        expect(server.stderr).to.equal('');
      });

      it("blames the program's own $ZINTERRUPT, which it does not flood", async () => {
        await m.kill('^interrupts');
        const server = await ready('deaf^srv');
        await until(() => processOf(server.pid).isAsleep);
        expect(await messageOf(() => server.describe('door', { timeout: 0.3 }))).to.contain('$ZINTERRUPT');
        await until(() => m.get('^interrupts'));
        expect(await m.get('^interrupts')).to.equal('1');
      });
    });

    describe('ending', () => {
      it('stops JOBs and programs, even deaf or unmarked ones, and no other process', async () => {
        const [bystander, server] = [await ready('hang^srv'), await started('family^srv')];
        const [, ...pids] = await server.printed(/(\d+)\s+(\d+)\s+(\d+)\n/);
        expect([server.pid, ...pids].filter(isRunning)).to.have.length(4);
        await server.stop();
        expect([server.pid, ...pids, bystander.pid].filter(isRunning)).to.deep.equal([bystander.pid]);
      });

      it('leaves nothing of a sandbox, and refuses its use', async () => {
        const other = await create();
        const [job, server] = [await other.call('spawn^lib'), await other.start('hang^srv')];
        const pending = failureOf(() => other.call('never^lib'));
        await Promise.all([other.dispose(), other.dispose()]);
        expect([[job, server.pid].filter(isRunning), existsSync(other.folder)]).to.deep.equal([[], false]);
        for (const error of [await pending, await failureOf(() => other.get('^a'))]) {
          expect(error.message).to.equal('The sandbox has been disposed of');
        }
      });

      it('is done by a signal', async () => {
        const [whole, one] = [new AbortController(), new AbortController()];
        const other = kept(await create({ signal: whole.signal }));
        const server = await other.start('hang^srv', { signal: one.signal });
        one.abort();
        await server.ended();
        whole.abort();
        await until(() => !existsSync(other.folder));
      });

      for (const [fate, last] of [
        ['is killed', "process.kill(process.pid, 'SIGKILL')"],
        ['forgets to dispose', ''],
      ]) {
        it(`leaves nothing when the test's process ${fate}`, async () => {
          const script = `import { createSandbox } from '${ROOT}dist/testing/index.js';
            const m = await createSandbox(${JSON.stringify({ routines: [ROUTINES], ...host })});
            await m.set('^a', [], 1);
            console.log(m.folder, (await m.start('hang^srv')).pid, await m.call('spawn^lib'));
            ${last}`;
          const { stdout, stderr } = await start(process.execPath, ['--input-type=module', '-e', script]).ended;
          const [folder, ...pids] = stdout.trim().split(' ');
          expect(pids, stderr).to.have.length(2);
          await until(() => !existsSync(folder));
          expect(pids.filter(isRunning)).to.deep.equal([]);
        });
      }
    });

    it('takes folders of any name, and writes nothing among the routines', async () => {
      const [routines, cwd, temporary] = ['my (m) $HOME', 'work here', 'tmp dir'].map((name) =>
        join(folderWith(), name),
      );
      cpSync(ROUTINES, routines, { recursive: true });
      for (const folder of [cwd, temporary]) mkdirSync(folder);
      exported({ TMPDIR: temporary });
      const other = kept(await create({ routines: [routines], cwd }));
      await other.do('store^lib', [await other.call('spawn^lib')]);
      expect(await other.get('^stored')).to.match(/^\d+$/);
      await other.dispose();
      expect([routines, cwd, temporary].map((folder) => readdirSync(folder))).to.deep.equal([
        readdirSync(ROUTINES),
        ['lib.mje', 'lib.mjo'],
        [],
      ]);
    });
  });
}
