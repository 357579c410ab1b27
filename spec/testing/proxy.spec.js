import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { faultyProxy } from 'zsocket/testing';
import { until } from '../support/processes.js';
import { afterTest, failureOf, runtime } from '../support/runtimes.js';

/** Collects what a socket receives. `ending` is "end", or the code of its error. */
function watched(socket) {
  const chunks = [];
  socket.on('data', (chunk) => chunks.push(chunk));
  const ending = new Promise((resolve) =>
    socket.on('end', () => resolve('end')).on('error', ({ code }) => resolve(code)),
  );
  const text = () => Buffer.concat(chunks).toString('latin1');
  const has = async (count) => {
    while (text().length < count) await once(socket, 'data');
    return text();
  };
  afterTest(() => socket.destroy());
  return { socket, chunks, ending, text, has };
}

async function proxied(options) {
  const listener = createServer({ allowHalfOpen: true });
  afterTest(() => listener.close());
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const proxy = await faultyProxy(listener.address().port, options);
  afterTest(() => proxy.dispose());
  const accepted = () => once(listener, 'connection').then(([socket]) => watched(socket));
  const dial = async () => {
    const client = watched(connect({ port: proxy.port, host: '127.0.0.1', allowHalfOpen: true }));
    return { client, server: await accepted() };
  };
  return { listener, proxy, accepted, dial };
}

const linked = async (options) => (await proxied(options)).dial();

describe('faultyProxy', () => {
  it('passes everything on without options, and each half-close by itself', async () => {
    const { client, server } = await linked();
    const bytes = randomBytes(5_000_000);
    client.socket.end(bytes);
    expect(await server.ending).to.equal('end');
    server.socket.end('thanks');
    expect([await client.ending, client.text()]).to.deep.equal(['end', 'thanks']);
    expect(Buffer.concat(server.chunks).equals(bytes)).to.equal(true);
  });

  it('delays each direction by the latency', async () => {
    const { client, server } = await linked({ latency: 0.05, toClient: { latency: 0.1 } });
    const start = performance.now();
    client.socket.write('a');
    await server.has(1);
    const halfway = performance.now();
    server.socket.end();
    await client.ending;
    expect(halfway - start).to.be.at.least(50);
    expect(performance.now() - halfway).to.be.at.least(100);
  });

  it('drips bytes one at a time', async () => {
    const { client, server } = await linked({ toClient: { drip: 0.01 } });
    const start = performance.now();
    server.socket.end('dripping');
    expect([await client.ending, client.text()]).to.deep.equal(['end', 'dripping']);
    expect(performance.now() - start).to.be.at.least(80);
    expect(client.chunks.length).to.be.above(1);
  });

  it('stalls after exactly that many bytes, holds the sender up, and loses nothing on resume()', async () => {
    const { proxy, dial } = await proxied({ toServer: { stallAfter: 3 } });
    const { client, server } = await dial();
    const size = 32 << 20;
    client.socket.end(Buffer.alloc(size, 'abcd'));
    await server.has(3);
    server.socket.write('still open');
    await client.has(10);
    await setTimeout(100);
    expect([server.text(), client.socket.writableFinished]).to.deep.equal(['abc', false]);
    proxy.resume();
    expect([await server.ending, server.socket.bytesRead]).to.deep.equal(['end', size]);
  });

  it('half-closes after that many bytes, and leaves the other direction open', async () => {
    const { client, server } = await linked({ toClient: { halfCloseAfter: 4 } });
    server.socket.write('ab');
    server.socket.write('cdef');
    expect([await client.ending, client.text()]).to.deep.equal(['end', 'abcd']);
    client.socket.write('more');
    expect(await server.has(4)).to.equal('more');
  });

  for (const count of [0, 5, 3_000_000]) {
    it(`resets both ends of each connection after ${count} bytes, and delivers them all`, async () => {
      const { dial } = await proxied({ toClient: { resetAfter: count } });
      for (let turn = 0; turn < 2; turn++) {
        const { client, server } = await dial();
        server.socket.write(Buffer.alloc(count + 10));
        expect([await client.ending, await server.ending]).to.deep.equal(['ECONNRESET', 'ECONNRESET']);
        expect(client.socket.bytesRead).to.equal(count);
      }
    });
  }

  it('passes a reset on, and resets a client whose server is not there', async () => {
    const { listener, proxy, dial } = await proxied();
    const { client, server } = await dial();
    client.socket.write('a');
    await server.has(1);
    server.socket.resetAndDestroy();
    listener.close();
    const late = watched(connect(proxy.port, '127.0.0.1'));
    expect([await client.ending, await late.ending]).to.deep.equal(['ECONNRESET', 'ECONNRESET']);
  });

  it('ends its connections and its port on dispose(), even in a stall or a long wait', async () => {
    const { proxy, dial } = await proxied({ toServer: { stallAfter: 0 }, toClient: { latency: 3600 } });
    const { client, server } = await dial();
    client.socket.write('a');
    await proxy.dispose();
    expect([await client.ending, await server.ending]).to.deep.equal(['ECONNRESET', 'ECONNRESET']);
    expect(await watched(connect(proxy.port, '127.0.0.1')).ending).to.equal('ECONNREFUSED');
  });

  it('takes new faults on a live connection, and counts their bytes from then', async () => {
    const { proxy, dial } = await proxied();
    const { client, server } = await dial();
    client.socket.write('before');
    await server.has(6);
    proxy.set({ toServer: { resetAfter: 2 } });
    client.socket.write('after');
    expect([await server.ending, server.text()]).to.deep.equal(['ECONNRESET', 'beforeaf']);
    expect(() => proxy.set({ host: 'x' })).to.throw('"host" is not an option');
  });

  for (const faults of [{ stallAfter: 0 }, { latency: 1000 }, { drip: 1000 }]) {
    it(`lets go of what ${Object.keys(faults)} held back, once that is no longer set`, async () => {
      const { proxy, dial } = await proxied();
      const { client, server } = await dial();
      proxy.set(faults);
      client.socket.write('held');
      await until(() => proxy.transcript().length > 0);
      expect(server.text().length).to.be.below(2);
      proxy.set({});
      expect(await server.has(4)).to.equal('held');
    });
  }

  it('cuts the present connections and takes new ones, and has a transcript of them all', async () => {
    const { proxy, dial } = await proxied();
    const first = await dial();
    first.client.socket.write('one\r');
    await first.server.has(4);
    await proxy.cut();
    expect([await first.client.ending, await first.server.ending]).to.deep.equal(['ECONNRESET', 'ECONNRESET']);
    const second = await dial();
    second.server.socket.end('\xff', 'latin1');
    await second.client.ending;
    expect(
      String(proxy.transcript())
        .replace(/^\S+ s +/gm, '')
        .split('\n'),
    ).to.deep.equal([
      '#1 client sent "one\\r"',
      '#1 proxy reset the connection',
      '#2 server sent "\\xff"',
      '#2 server closed its side',
    ]);
  });

  it('cuts a READ short, which keeps what had come', async () => {
    const { proxy, accepted } = await proxied({ resetAfter: 4 });
    const [m, arrival] = [runtime(), accepted()];
    await m.async.open('s', { connect: `127.0.0.1:${proxy.port}:TCP`, delimiter: '\n', ioerror: 'TRAP' });
    m.use('s');
    (await arrival).socket.write('half a line\n');
    expect([await m.async.read({ timeout: 20 }), m.device]).to.deep.equal(['half', '1,Connection reset by peer']);
  });

  for (const [port, options, message] of [
    [0, {}, /port must be from 1/],
    ['http', {}, /port must be a number/],
    [1, { resetafter: 1 }, /did you mean resetAfter/],
    [1, { toclient: {} }, /did you mean toClient/],
    [1, { toServer: 5 }, /toServer must be an object/],
    [1, { toClient: { stallAfter: 1.5 } }, /toClient.stallAfter must be a whole number/],
    [1, { latency: -1 }, /latency must be from 0/],
    [1, { drip: true }, /drip must be a number/],
    [1, { halfCloseAfter: 1, resetAfter: 2 }, /would never come/],
  ]) {
    it(`refuses ${port} with ${JSON.stringify(options)}`, async () => {
      expect((await failureOf(() => faultyProxy(port, options))).message).to.match(message);
    });
  }
});
