// The suites that `npm test` runs on zsocket's host, on real GT.M.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { createSandbox } from 'zsocket/testing';
import { folderWith, ROOT } from '../support/folders.js';
import { hasEnded, until } from '../support/processes.js';
import { gtmEnvironment } from '../support/programs.js';
import { sandboxes } from '../support/sandboxes.js';
import { importTypeScript } from '../support/typescript.js';
import { describeSandbox } from '../testing/sandbox-suite.js';

const gtmDist = gtmEnvironment().gtm_dist;

describeSandbox('GT.M', { gtmDist });

describe('a sandbox on GT.M', () => {
  const { create } = sandboxes({ gtmDist });

  it('names the program', async () => expect((await create()).dialect).to.equal('gtm-7.0'));

  it('gives each sandbox an empty database of its own, which can grow', async () => {
    const first = await create();
    await first.set('^a', [], 'first');
    const second = await create();
    expect(await second.get('^a')).to.equal(undefined);
    for (let n = 0; n < 30; n++) await second.set('^big', [n], 'x'.repeat(1e6));
    expect([await first.get('^a'), await first.get('^big', [1])]).to.deep.equal(['first', undefined]);
    expect(await second.get('^big', [29])).to.have.length(1e6);
  });

  it('has the crash of a JOB among its errors, once', async () => {
    const m = await create();
    const pid = Number(await m.call('spawn^lib'));
    await until(async () => (await m.report()).includes('at never^lib'));
    process.kill(pid, 'SIGILL');
    await until(() => hasEnded(pid));
    await m.errors();
    expect((await m.errors()).map((error) => [error.code, error.pid])).to.deep.equal([['KILLBYSIGUINFO', pid]]);
  });

  it('has the fatal error of each JOB, even if their messages are the same', async () => {
    const source = 'start() job over^fatal quit $zjob\nover set $etrap="do deeper"\ndeeper do deeper\n';
    const m = await create({ routines: [folderWith({ 'fatal.m': source })] });
    for (let round = 0; round < 2; round++) {
      const pid = Number(await m.call('start^fatal'));
      await until(() => hasEnded(pid));
      await m.errors();
      expect((await m.errors()).map((error) => error.code)).to.deep.equal(['STACKOFLOW']);
      await m.reset();
      expect(await m.errors()).to.deep.equal([]);
    }
  });

  it("says so if its report's interrupt may have ended a process", async () => {
    const m = await create();
    await (await m.start('%XCMD', { args: ['set $zinterrupt="halt" write "ready",! hang 100'] })).printed('ready');
    expect(await m.report()).to.contain('ended as this report interrupted it');
  });

  it('takes a library of routines, in its place among the folders', async () => {
    const compiled = folderWith({ 'first.m': 'first() quit "library"\n', 'second.m': 'second() quit "library"\n' });
    const options = { cwd: compiled, env: { ...process.env, ...gtmEnvironment() } };
    execFileSync(join(gtmDist, 'mumps'), ['first.m', 'second.m'], options);
    execFileSync('ld', ['-shared', '-o', 'my plugin.so', 'first.o', 'second.o'], options);
    const [before, after] = ['first', 'second'].map((name) =>
      folderWith({ [`${name}.m`]: `${name}() quit "folder"\n` }),
    );
    const m = await create({ routines: [before, join(compiled, 'my plugin.so'), after] });
    expect([await m.call('first'), await m.call('second')]).to.deep.equal(['folder', 'library']);
  });

  it('frees the shared memory of a process that was killed', async () => {
    const m = await createSandbox({ gtmDist });
    const segmentsOf = (pid) =>
      readFileSync('/proc/sysvipc/shm', 'latin1').match(RegExp(`^( *\\S+){4} +${pid} `, 'gm'));
    const server = await m.start('%XCMD', { args: ['set ^a=1 write "set",! hang 100'] });
    await server.printed('set');
    process.kill(server.pid, 'SIGKILL');
    await server.ended();
    const before = segmentsOf(server.pid);
    await m.dispose();
    expect([before?.length, segmentsOf(server.pid)]).to.deep.equal([1, null]);
  });
});

process.env.TEST_GTM_DIST = gtmDist;
await import('../../examples/http.spec.js');
await importTypeScript(join(ROOT, 'examples/mllp.spec.ts'));
