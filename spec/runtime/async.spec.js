import { readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { ROOT } from '../support/folders.js';
import { start } from '../support/programs.js';
import { failureOf, listen, openDescriptors, pair, runtime } from '../support/runtimes.js';

describe('promises', () => {
  it('loses no bytes when a READ is aborted', async () => {
    const { server, client } = pair({ delimiter: '\r\n' });
    client.write('first half\r');
    const error = await failureOf(() => server.async.read({ signal: AbortSignal.timeout(30) }));
    expect(error.name).to.equal('TimeoutError');
    client.write('\nrest');
    expect(await server.async.read({ timeout: 5 })).to.equal('first half');
  });

  it('does not start when the signal is aborted already', async () => {
    const { server, client } = pair();
    const reason = new Error('too late');
    expect(await failureOf(() => client.async.write('x', { signal: AbortSignal.abort(reason) }))).to.equal(reason);
    expect(server.wait({ timeout: 0.02 })).to.equal(false);
  });

  it('refuses a second operation while one waits, and lets $ZSOCKET look on', async () => {
    const { server, client } = pair({ delimiter: '\n' });
    const reading = server.async.read();
    expect(() => server.write('x')).to.throw(/one operation at a time/);
    expect((await failureOf(() => server.async.wait())).message).to.match(/one operation at a time/);
    expect(server.zsocket('server', 'STATE')).to.equal('CONNECTED');
    client.write('done\n');
    expect(await reading).to.equal('done');
  });

  it('leaves nothing open after an aborted OPEN, or a Runtime that is disposed while it waits', async () => {
    const scout = runtime();
    const connect = listen(scout, 'gone');
    scout.close('gone');
    const before = openDescriptors();
    const m = runtime();
    await failureOf(() => m.async.open('c', { connect }, { signal: AbortSignal.timeout(20) }));
    listen(m, 's');
    const waiting = m.async.wait();
    m.dispose();
    expect((await failureOf(() => waiting)).message).to.match(/disposed/);
    expect(openDescriptors()).to.be.at.most(before);
  });

  it('lets 200 Runtimes wait at once, with no threads, while a timer beside them keeps firing', async () => {
    const pairs = Array.from({ length: 200 }, () => pair({ delimiter: '\n' }));
    const threads = readdirSync('/proc/self/task').length;
    const lines = Promise.all(pairs.map(({ server }) => server.async.read({ timeout: 60 })));
    for (let tick = 0; tick < 10; tick++) expect(await Promise.race([lines, setTimeout(5, 'tick')])).to.equal('tick');
    expect(readdirSync('/proc/self/task')).to.have.length(threads);
    pairs.forEach(({ client }, index) => client.write(`${index}\n`));
    expect(await lines).to.deep.equal(pairs.map((_, index) => String(index)));
  });

  it('sets no timer for a wait without a timeout', async () => {
    const { server, client } = pair();
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const before = timers();
    const waiting = server.async.wait();
    expect(timers()).to.equal(before);
    client.write('x');
    expect(await waiting).to.equal(true);
  });

  it('keeps the process alive only while it waits', async () => {
    const script = `import { connectedPair } from 'zsocket/testing';
      const { server, client } = connectedPair();
      setTimeout(() => client.write('x'), 50).unref();
      console.log(await server.async.read({ length: 1 }));`;
    const { status, stdout } = await start(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT })
      .ended;
    expect([status, stdout]).to.deep.equal([0, 'x\n']);
  });
});
