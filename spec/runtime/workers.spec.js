import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { start } from '../support/programs.js';
import { configText, saved } from '../tls/peers.js';

/** What a worker does once it has a connected pair. Those that never end are terminated. */
const WORK = {
  'ends without dispose() after an async READ': 'await server.async.read({ timeout: 0.01 }); process.exitCode = 0;',
  'is terminated in an async READ': 'const line = server.async.read(); tell(); await line;',
  'is terminated while data flows': `await server.async.read({ timeout: 0.01 }); tell();
    for (;;) { const line = server.async.read(); client.write('x\\n'); await line; }`,
  'is terminated in blocking calls': "tell(); for (;;) { client.write('x\\n'); server.read(); }",
  'throws when its READ ends': "const line = server.async.read(); client.write('x\\n'); throw await line;",
};

const MAIN = `import { readdirSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
const counts = [];
for (let round = 0; round < 8; round++) {
  const worker = new Worker('./worker.mjs').on('error', () => {});
  worker.on('message', () => setTimeout(() => worker.terminate(), 10));
  await new Promise((resolve) => worker.on('exit', resolve));
  counts.push(readdirSync('/proc/self/fd').length);
}
console.log(counts.at(-1) - counts[0]);`;

describe('a worker thread', () => {
  for (const [what, work] of Object.entries(WORK)) {
    it(`that ${what} leaves the process well, and no descriptor open`, async () => {
      const worker = `import { parentPort } from 'node:worker_threads';
        import { connectedPair } from '${pathToFileURL(ROOT)}dist/testing/index.js';
        const { server, client } = connectedPair({ parameters: { delimiter: '\\n' } });
        const tell = () => parentPort.postMessage('busy');
        ${work}`;
      const cwd = folderWith({ 'main.mjs': MAIN, 'worker.mjs': worker });
      expect(await start(process.execPath, ['main.mjs'], { cwd }).ended).to.eql({
        status: 0,
        stdout: '0\n',
        stderr: '',
      });
    });
  }

  // koffi aborts the process if the end comes while it builds, and that is a race which a test would seldom lose.
  it('has koffi build nothing once the library has loaded', async () => {
    const worker = `import { createRequire } from 'node:module';
      const koffi = createRequire('${ROOT}')('@koromix/koffi-linux-${process.arch}/linux_${process.arch}/koffi.node');
      let isLate = false;
      const early = (build) => (...words) => { if (isLate) throw new Error('built late: ' + words); return build(...words); };
      const library = koffi.load(null);
      koffi.load = early(() => ({ func: early((c) => library.func(c)) }));
      koffi.proto = early(koffi.proto);
      const { Runtime, SignalWatch } = await import('${pathToFileURL(ROOT)}dist/index.js');
      const { connectedPair } = await import('${pathToFileURL(ROOT)}dist/testing/index.js');
      isLate = true;
      const { server, client } = connectedPair({ runtime: { env: process.env } });
      await Promise.all([server.async.tls('server', { id: 'server' }), client.async.tls('client', { id: 'client' })]);
      client.write('hi');
      new SignalWatch(['SIGUSR2']).close();
      new Runtime().open('c', { connect: 'localhost:' + server.zsocket('server', 'LOCALPORT') + ':TCP' }, { timeout: 0 });
      console.log(await server.async.read({ length: 2 }), client.zsocket('client', 'TLS', 0, 'SESSION') !== '');`;
    const main = "import { Worker } from 'node:worker_threads'; new Worker('./worker.mjs');";
    const cwd = folderWith({ 'main.mjs': main, 'worker.mjs': worker });
    const env = { gtmcrypt_config: saved(configText()) };
    expect(await start(process.execPath, ['main.mjs'], { cwd, env }).ended).to.eql({
      status: 0,
      stdout: 'hi true\n',
      stderr: '',
    });
  });
});
