// The processes that sandboxes start ahead, and what must not pass between them.

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { runM } from 'zsocket/testing';
import { folderWith, ROOT } from '../support/folders.js';
import { childrenOf, hasEnded, processOf, until } from '../support/processes.js';
import { start } from '../support/programs.js';
import { afterTest } from '../support/runtimes.js';
import { sandboxes } from '../support/sandboxes.js';

const routines = [
  folderWith({
    'own.m': `spoil() set left=1,^left=1,$zprompt="spoilt" quit $job
look() quit $data(left)_$ztrnlnm("LEFT")_$zprompt
random() quit $random(1E9)
west() quit $piece($zhorolog,",",4)
shell(command) zsystem command quit
wait write "ready",! hang 100
`,
  }),
];

describe("a sandbox's spares", () => {
  const { create } = sandboxes({ routines });

  async function parentOf(m, options) {
    const started = await m.start('wait^own', options);
    await started.printed('ready');
    return processOf(started.pid).parent;
  }

  it('come from one template for all sandboxes, unless ZSOCKET_SPARE=0', async () => {
    const template = await parentOf(await create());
    expect(processOf(template)).to.include({ parent: process.pid, isSpare: true });
    expect(await parentOf(await create())).to.equal(template);
    expect(await parentOf(await create({ env: { ZSOCKET_SPARE: '0' } }))).to.equal(process.pid);
  });

  it('have nothing of an earlier call or sandbox', async () => {
    const first = await create({ env: { LEFT: 'of the first', gtm_prompt: 'first>' } });
    expect(await first.call('spoil^own')).to.not.equal(await first.call('spoil^own'));
    expect(await first.call('look^own')).to.equal('0of the firstfirst>');
    const second = await create();
    expect([await second.call('look^own'), await second.get('^left')]).to.deep.equal(['0GTM>', undefined]);
    const { pid } = await second.shell();
    expect(readFileSync(`/proc/${pid}/environ`, 'latin1'))
      .to.contain(second.folder)
      .and.not.contain('of the first');
  });

  it('draw different random numbers', async () => {
    const m = await create();
    const drawn = await Promise.all([1, 2, 3, 4].map(() => m.call('random^own')));
    expect(new Set(drawn).size).to.equal(4);
  });

  it('have the time zone of their own sandbox', async () => {
    const west = async (TZ) => (await create({ env: { TZ } })).call('west^own');
    expect([await west('UTC'), await west('Asia/Tokyo'), await west('UTC')]).to.deep.equal(['0', '-32400', '0']);
  });

  it('have the umask that the test has now', async () => {
    const m = await create();
    const usual = process.umask(0o027);
    afterTest(() => process.umask(usual));
    expect((await m.do('shell^own', ['umask'])).stdout).to.equal('0027\n');
  });

  it('give way to a new Node for a variable that Node reads as it starts', async () => {
    const hook = join(folderWith({ 'hook.cjs': 'process.env.LEFT = "hooked";' }), 'hook.cjs');
    const shell = await (await create()).shell({ env: { NODE_OPTIONS: `--require ${hook}` } });
    expect(await shell.call('look^own')).to.equal('0hookedGTM>');
    const hooked = await create({ env: { NODE_OPTIONS: `--require ${hook}` } });
    expect(await hooked.call('look^own')).to.equal('0hookedGTM>');
  });

  it('tell the signal that ended one', async () => {
    const started = await (await create()).start('wait^own');
    process.kill(started.pid, 'SIGKILL');
    expect(await started.ended()).to.include({ status: null, signal: 'SIGKILL' });
  });

  it('end if their template is killed, and the sandbox goes on', async () => {
    const m = await create();
    const started = await m.start('wait^own');
    process.kill(processOf(started.pid).parent, 'SIGKILL');
    expect(await started.ended()).to.include({ signal: 'SIGKILL' });
    await until(() => hasEnded(started.pid));
    expect([await m.call('look^own'), (await runM('write 1')).stdout]).to.deep.equal(['0GTM>', '1\n']);
  });

  it('have the priority that the test has now', async () => {
    const script = `const { runM } = require('zsocket/testing');
const priority = async () => process.stdout.write((await runM('zsystem "nice"')).stdout);
priority().then(() => os.setPriority(19)).then(priority);`;
    const { stdout } = await start(process.execPath, ['-e', script], { cwd: ROOT }).ended;
    expect(stdout).to.equal(`${getPriority()}\n19\n`);
  });

  it('end with a worker thread that is terminated', async () => {
    const script = `require(${JSON.stringify(join(ROOT, 'dist/testing/index.cjs'))}).createSandbox()
  .then(() => require('node:worker_threads').parentPort.postMessage('open'));
setInterval(() => {}, 1000);`;
    const before = childrenOf(process.pid).map(({ pid }) => pid);
    const worker = new Worker(script, { eval: true });
    await once(worker, 'message');
    const template = childrenOf(process.pid).find(({ pid, isSpare }) => isSpare && !before.includes(pid)).pid;
    const [copy] = await until(() => childrenOf(template).length > 0 && childrenOf(template));
    await worker.terminate();
    await until(() => hasEnded(template) && hasEnded(copy.pid));
  });

  /** A test's process that has disposed of a sandbox, and ends when its input does. */
  async function tester() {
    const script = `const { createSandbox } = require('zsocket/testing');
createSandbox().then((m) => m.dispose()).then(() => { console.log('disposed'); process.stdin.resume(); });`;
    const started = start(process.execPath, ['-e', script], { cwd: ROOT, input: null });
    afterTest(() => started.child.kill());
    await started.sees(/disposed/);
    return { ...started, template: childrenOf(started.child.pid).find(({ isSpare }) => isSpare).pid };
  }

  it("neither keep the test's process alive nor outlive it", async () => {
    const { child, ended, template } = await tester();
    child.stdin.end();
    expect((await ended).status).to.equal(0);
    await until(() => hasEnded(template));
  });

  it('retire when no sandbox has needed them for a while', async () => {
    const { child, template } = await tester();
    await until(() => hasEnded(template));
    expect(hasEnded(child.pid)).to.equal(false);
  });
});
