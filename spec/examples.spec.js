import { readFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { ROOT } from './support/folders.js';
import { start, startZsocket, zsocket } from './support/programs.js';
import { afterTest } from './support/runtimes.js';
import { importTypeScript } from './support/typescript.js';

const example = (name) => join(ROOT, 'examples', name);

async function webServer() {
  const server = startZsocket(['run', example('http.m'), '0']);
  afterTest(() => server.child.kill());
  return (await server.sees(/http:\S+\/(?=\n)/))[0];
}

await importTypeScript(example('mllp.spec.ts'));

describe('the examples', () => {
  it('mllp.spec.ts is strict TypeScript', async () => {
    const flags =
      '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node,mocha';
    const words = [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), example('mllp.spec.ts')];
    expect(await start(process.execPath, words, { cwd: ROOT }).ended).to.include({ stdout: '', status: 0 });
  });

  it('hello.m talks, and shows the tables', async () => {
    const { stdout, status } = await zsocket(['run', example('hello.m')]);
    expect(status).to.equal(0);
    expect(stdout).to.match(
      /^The server said: hello yourself\n[^]*STATE +LISTENING +CONNECTED\n[^]*SNDBUF +8192;16384\n$/,
    );
  });

  it('host.js embeds the runtime in under 100 lines', async () => {
    const { stdout } = await start(process.execPath, [example('host.js')]).ended;
    expect(stdout).to.match(/^hello {3}1\n150373082,\+6\^demo,%GTM-E-IOEOF, [^\n]+\n$/);
    expect(readFileSync(example('host.js'), 'utf8').split('\n').length).to.be.below(100);
  });

  it('http.m answers curl from a new process for each connection', async function () {
    if ((await start('sh', ['-c', 'command -v curl']).ended).status !== 0) this.skip();
    const url = await webServer();
    const curl = async (path) =>
      (await start('curl', ['-s', '--noproxy', '*', '-w', '%{http_code}', url + path]).ended).stdout;
    const [first, second] = [await curl(''), await curl('')];
    expect(first)
      .to.match(/^Hello from process \d+\n200$/)
      .and.not.equal(second);
    expect(await curl('nothing')).to.equal('There is no /nothing\n404');
  });

  it('http.m counts 1,000 requests, 20 at a time, in a global and loses none', async () => {
    const url = await webServer();
    const agent = new Agent({ keepAlive: true, maxSockets: 20 });
    afterTest(() => agent.destroy());
    // Every twentieth request ends its connection, so processes come and go throughout.
    const request = (path, headers) =>
      new Promise((resolve, reject) => get(url + path, { agent, headers }, resolve).on('error', reject)).then(text);
    const counts = await Promise.all(
      Array.from({ length: 1000 }, (_, index) => request('count', index % 20 ? {} : { connection: 'close' })),
    );
    expect(counts.map(Number).sort((a, b) => a - b)).to.deep.equal(counts.map((_, index) => index + 1));
    expect(await request('total')).to.equal('1000\n');
  });
});
