// What a sandbox tells of a failure, on either host.

import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { isRunning, until } from '../support/processes.js';
import { afterTest, failureOf } from '../support/runtimes.js';
import { BRIEFLY, messageOf, sandboxes } from '../support/sandboxes.js';

const LISTENER = readFileSync(join(ROOT, 'examples/mllp.m'), 'latin1');
const MESSAGE = '\x0bMSH|^~\\&|ward||lab||||ADT^A01|7|P|2.5\r\x1c\r';

export function describeFailures(hostName, host) {
  describe(`a failure on ${hostName}`, () => {
    const { create } = sandboxes(host);
    const ready = async (m, entry) => {
      const running = await m.start(entry);
      await running.printed('ready');
      return running;
    };
    const crashed = async (options, entry = 'crash^fate') => {
      const m = await create(options);
      await (await m.start(entry)).ended();
      return m;
    };

    describe('of the HL7 listener', () => {
      /** The message of the first send that gets no ACK. `isStuck` tells when there is no point in waiting longer. */
      async function failureWith(sound, broken, isStuck) {
        expect(LISTENER).to.contain(sound);
        const m = await create({ routines: [folderWith({ 'mllp.m': LISTENER.replace(sound, () => broken) })] });
        const server = await m.start('mllp', { args: ['0'] });
        const send = async () => {
          const client = await server.connect();
          await client.send(MESSAGE);
          return client;
        };
        const stuck = await isStuck({ m, server, send });
        return messageOf(() => stuck.until('MSA|AA|7', BRIEFLY));
      }
      const isAt = (server, place) =>
        until(async () => (await Promise.all(server.jobs().map((job) => job.where()))).some(([top]) => top === place));

      it('names the place and the locals of a JOB that died', async () => {
        const message = await failureWith('$get(^hl7("count"))', 'count', async ({ m, send }) => {
          const client = await send();
          await until(async () => (await m.errors()).length > 0);
          return client;
        });
        expect(message).to.match(/at store\+2\^mllp: %GTM-E-UNDEF, Undefined local variable: count\n/);
        expect(message).to.match(/at answer\+6\^mllp .*\n +at serve\+4\^mllp [^]* id=7\n/);
      });

      it('names the place of a hang', async () => {
        const message = await failureWith('lock -^hl7', 'for  hang 1', async ({ server, send }) => {
          const client = await send();
          await isAt(server, 'store+3^mllp');
          return client;
        });
        expect(message).to.match(/a JOB, is running:\n +at store\+3\^mllp +for {2}hang 1\n +at answer\+6\^mllp/);
      });

      it('shows the bytes of a wrong reply', async () => {
        const message = await failureWith('$$ack("AA")', '$$ack("CA")', async ({ send }) => {
          const client = await send();
          await until(() => client.transcript().some(({ from, data }) => from === 'server' && data.endsWith('\x1c\r')));
          return client;
        });
        expect(message).to.match(
          /^The client waited 0.05 s for "MSA\|AA\|7". What came instead is "\\x0bMSH.*MSA\|CA\|7\\r\\x1c\\r"/,
        );
      });

      it('names who waits for a LOCK that was never released, and who holds it', async () => {
        const message = await failureWith('lock -^hl7', ';', async ({ server, send }) => {
          await (await send()).until('MSA|AA|7');
          const second = await send();
          await isAt(server, 'store+1^mllp');
          return second;
        });
        expect(message).to.match(/at serve\+4\^mllp .*\n +holds LOCK \^hl7 LEVEL=1/);
        expect(message).to.match(/at store\+1\^mllp +lock \+\^hl7/);
      });
    });

    describe('leaves an error', () => {
      it('of a JOB that has no error file, with its stack and locals', async () => {
        const m = await create();
        await (await m.start('jobs^fate')).printed('done');
        expect(await m.errors()).to.deep.equal([
          {
            code: 'DIVZERO',
            message: '%GTM-E-DIVZERO, Attempt to divide by zero',
            place: 'divide^fate',
            stack: ['divide^fate', 'crash^fate'],
            locals: { count: '3', what: '3' },
            pid: Number(await m.get('^pid')),
          },
        ]);
      });

      it('that a handler passed on, but none that it dealt with', async () => {
        const errors = await (await crashed({}, 'rethrow^fate')).errors();
        expect(errors.map(({ code, stack }) => [code, ...stack].join(' '))).to.deep.equal([
          'DIVZERO divide^fate crash^fate guarded^fate rethrow^fate',
        ]);
      });

      it('of a runaway recursion, in a short report', async () => {
        const m = await crashed({}, 'deep^fate');
        expect((await m.errors())[0]).to.include({ code: 'STACKCRIT', place: 'deep^fate' });
        expect(await m.report())
          .to.contain('more levels')
          .and.have.length.below(2000);
      });

      it('of a process with a large array, whose other locals are whole', async () => {
        const [{ locals }] = await (await crashed({}, 'huge^fate')).errors();
        expect(Object.keys(locals.list)).to.have.length(1001);
        expect(locals).to.nested.include({ 'list.1000': '1000', n: '5000' });
        expect(locals.list['...']).to.equal('left out');
      });

      it('of a crash', async () => {
        const m = await create();
        const running = await ready(m, 'fate');
        process.kill(running.pid, 'SIGILL');
        await running.ended();
        expect((await m.errors()).map(({ code, pid }) => [code, pid])).to.deep.equal([
          [host.gtmDist ? 'KILLBYSIGUINFO' : 'SIGILL', running.pid],
        ]);
      });

      it('of a process that could not begin, and none of one that was stopped', async () => {
        const m = await crashed({}, 'absent');
        await (await ready(m, 'fate')).stop();
        expect((await m.errors()).map(({ code }) => code)).to.deep.equal(['ZLINKFILE']);
      });

      it('of a call, whose MError has the stack, locals and output as its cause', async () => {
        const m = await create();
        const { cause } = await failureOf(() => m.do('crash^fate'));
        expect(cause.message).to.match(/at divide\^fate .*\n +at crash\^fate [^]*count=3/);
        expect((await failureOf(() => m.call('careless^lib'))).cause.message).to.contain('It printed:\nnoted');
        expect((await m.errors()).map(({ place }) => place)).to.deep.equal(['divide^fate', 'careless^lib']);
      });
    });

    describe('is found in a running process', () => {
      it('by its stack and its locals, and in a JOB too', async () => {
        const m = await create();
        const [own, parent] = [await ready(m, 'fate'), await m.start('jobs^fate')];
        await parent.printed('done');
        const job = await until(() => parent.jobs()[0]);
        await until(async () => (await job.where()).length === 2);
        for (const running of [own, job]) {
          expect(await running.where()).to.deep.equal(['inner^fate', 'fate+1^fate']);
          expect(await running.locals()).to.deep.equal({ word: 'one', list: { 1: { '': 'a', x: '\xff' } } });
        }
        expect((await own.locals({ encoding: 'buffer' })).word).to.deep.equal(Buffer.from('one'));
      });

      it(`${host.gtmDist ? 'unless' : 'even if'} it has its own $ZINTERRUPT`, async () => {
        const m = await create();
        await ready(m, 'own^fate');
        expect(await m.report()).to.match(host.gtmDist ? /does not say where it is.*\$ZINTERRUPT/ : /at inner\^fate/);
      });

      it('by the command that it waits for', async () => {
        const m = await create();
        await ready(m, 'shell^fate');
        expect(await m.report()).to.match(/ZSYSTEM[^]*runs .*sleep 100/);
      });
    });

    describe('of a wait for a global', () => {
      it('does not come if the value does, or goes, or fits', async () => {
        const m = await create();
        const waits = [m.until('^n', ['a'], 0.5), m.until('^n', ['b'], async (value) => value > 1)];
        for (const [key, value] of [
          ['b', 1],
          ['a', '.5'],
          ['b', 2],
        ])
          await m.set('^n', [key], value);
        expect(await Promise.all(waits)).to.deep.equal(['.5', '2']);
        await Promise.all([m.until('^n', ['a'], undefined), m.kill('^n')]);
      });

      it('comes even if its function never answers', async () => {
        const m = await create();
        const stop = new AbortController();
        const never = () => new Promise(() => stop.abort());
        expect((await failureOf(() => m.until('^n', [], never, { signal: stop.signal }))).name).to.equal('AbortError');
      });

      it('has the value, and the report', async () => {
        const m = await create();
        await Promise.all([ready(m, 'fate'), m.set('^n', [1, 'a'], 'no')]);
        const report = await m.report();
        expect(report).to.match(/^Process \d+, fate, is running:\n +at inner\^fate [^]*It printed:\n +ready$/);
        expect(await messageOf(() => m.until('^n', [1, 'a'], 'yes', BRIEFLY))).to.equal(
          `^n(1,"a") did not become "yes" within 0.05 s. It is "no".\n\n${report}`,
        );
        expect(await messageOf(() => m.until('^x', [], (value) => value > 1, BRIEFLY))).to.match(
          /^\^x did not satisfy \(value\) => value > 1 within 0.05 s. It is undefined/,
        );
      });
    });

    it('shows only the end of a long output, which do() gives whole', async () => {
      const m = await create();
      const { stdout } = await m.do('many^fate', [200_000]);
      expect(stdout === Array.from({ length: 200_000 }, (_, index) => `line ${index + 1}\n`).join('')).to.equal(true);
      expect(await m.report()).to.match(/\.\.\.\n +line 199961\n[^]*line 200000$/);
    });

    describe('with failOnErrors', () => {
      it('makes dispose() reject once, after it has cleaned up', async () => {
        const m = await crashed({ failOnErrors: true });
        const { pid } = await ready(m, 'fate');
        expect(await messageOf(() => m.dispose())).to.match(/did not read it[^]*DIVZERO[^]*at inner\^fate/);
        expect([existsSync(m.folder), isRunning(pid)]).to.deep.equal([false, false]);
        await m.dispose();
        expect(await m.report()).to.contain('DIVZERO');
      });

      it('is none if the test has read it, or got it from a call', async () => {
        const m = await crashed({ failOnErrors: true });
        expect(await m.errors()).to.have.length(1);
        await failureOf(() => m.do('crash^fate'));
        await m.dispose();
      });

      it('counts an error that came after the test read them', async () => {
        const m = await create({ failOnErrors: true });
        await m.errors();
        await (await m.start('crash^fate')).ended();
        await failureOf(() => m.reset({ signal: AbortSignal.abort() }));
        expect(await messageOf(() => m.reset())).to.contain('DIVZERO');
        expect(await m.errors()).to.deep.equal([]);
      });
    });

    it('is kept on request, in a folder that has no link and no process', async () => {
      const m = await crashed({ keep: true });
      afterTest(() => rmSync(m.folder, { recursive: true }));
      const { pid } = await ready(m, 'fate');
      const links = () =>
        readdirSync(m.folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isSymbolicLink());
      expect(links()).to.deep.equal([]);
      await m.dispose();
      expect(readFileSync(join(m.folder, 'report.txt'), 'utf8'))
        .to.match(/DIVZERO[^]*at inner\^fate/)
        .and.contain(m.folder);
      expect([isRunning(pid), existsSync(`${m.folder}-routines`)]).to.deep.equal([false, false]);
    });
  });
}
