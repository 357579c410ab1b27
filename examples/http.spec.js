// Tests http.m on zsocket's host, or on real GT.M if TEST_GTM_DIST names its folder.
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { createSandbox } from 'zsocket/testing';

const gtmDist = process.env.TEST_GTM_DIST;

describe(`example: the HTTP server on ${gtmDist ? 'GT.M' : 'zsocket'}`, () => {
  let m, server, port, agent;

  const request = (path) =>
    new Promise((resolve, reject) => get({ host: '127.0.0.1', port, path, agent }, resolve).on('error', reject));
  const bodyOf = async (path) => text(await request(path));

  beforeEach(async () => {
    m = await createSandbox({ routines: [new URL('.', import.meta.url)], gtmDist });
    server = await m.start('http', { args: ['0'] });
    port = await server.listening();
    agent = new Agent({ keepAlive: true });
  });

  afterEach(async () => {
    agent?.destroy();
    await m?.dispose();
  });

  it('says where it listens', async () => {
    await server.printed(`http://127.0.0.1:${port}/`);
    expect(await server.zsocket('web', 'STATE', 0)).to.equal('LISTENING');
  });

  it('answers 404 for a page that it does not have', async () => {
    const response = await request('/nothing');
    expect([response.statusCode, await text(response)]).to.deep.equal([404, 'There is no /nothing\n']);
  });

  it('counts in a global, over several connections at once', async () => {
    await m.set('^requests', [], 40);
    const counts = await Promise.all([bodyOf('/count'), bodyOf('/count'), bodyOf('/count')]);
    expect(counts).to.have.members(['41\n', '42\n', '43\n']);
    expect(await m.get('^requests')).to.equal('43');
  });

  it('hands a connection to a JOB, which reads it by lines', async () => {
    const greeting = await bodyOf('/');
    const job = server.jobs().find(({ pid }) => greeting === `Hello from process ${pid}\n`);
    const [socket] = (await job.describe('')).sockets;
    expect(socket).to.deep.include({ howCreated: 'PRINCIPAL', localPort: port, delimiter: ['\r\n'] });
    expect(await server.zsocket('web', 'NUMBER')).to.equal('1');
    expect(await bodyOf('/')).to.equal(greeting);
  });

  it('leaves no JOB and no open port when it is stopped', async () => {
    await bodyOf('/');
    await server.stop();
    agent = new Agent();
    expect(server.jobs()).to.deep.equal([]);
    expect(await request('/').catch((error) => error.code)).to.equal('ECONNREFUSED');
  });
});
