import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { folderWith, ROOT } from '../support/folders.js';
import { start } from '../support/programs.js';

/** What a worker does once it has a connected pair. Those that never end are terminated. */
const WORK = {
  'ends without dispose() after an async READ': 'await server.async.read({ timeout: 0.01 }); process.exitCode = 0;',
  'is terminated in an async READ': 'tell(); await server.async.read();',
  'is terminated while data flows': `tell();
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
});
