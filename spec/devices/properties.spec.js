import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { Runtime } from 'zsocket';
import { connectedPair } from 'zsocket/testing';
import { openDescriptors, runtime } from '../support/runtimes.js';

const ENCODINGS = { M: 'latin1', 'UTF-8': 'utf8', 'UTF-16LE': 'utf16le' };

/** Every READ's result, when the bytes arrive in these packets and then end. */
async function readAll(packets, { chset, delimiter, lengths }) {
  const runtime = { chset: chset === 'M' ? 'M' : 'UTF-8' };
  const { server, client, dispose } = connectedPair({ protocol: 'LOCAL', runtime });
  try {
    server.use('server', { delimiter, chset });
    client.use('client', { chset: 'M', wrap: false });
    const sending = (async () => {
      for (const packet of packets) {
        client.write(packet);
        await setImmediate();
        await setImmediate();
      }
      client.close('client');
    })();
    const results = [];
    while (!server.zeof) {
      const text = await server.async.read({ length: lengths[results.length % lengths.length] });
      results.push([text, server.key, server.x]);
    }
    await sending;
    return results;
  } finally {
    dispose();
  }
}

describe('READ', () => {
  it('gives the same results however the stream is cut into packets', async () => {
    const scenarios = fc.constantFrom(...Object.keys(ENCODINGS)).chain((chset) => {
      const unit = fc.constantFrom('a', 'b', '\r', '\n', 'é', ...(chset === 'M' ? [] : ['€', '😀']));
      return fc.record({
        chset: fc.constant(chset),
        text: fc.string({ unit, maxLength: 40, size: 'max' }),
        delimiter: fc.array(fc.string({ unit, minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 }),
        lengths: fc.array(fc.option(fc.integer({ min: 1, max: 6 }), { nil: undefined, freq: 2 }), { minLength: 1 }),
        cuts: fc.array(fc.nat(100), { maxLength: 20 }),
      });
    });
    const property = fc.asyncProperty(scenarios, async (scenario) => {
      const bytes = Buffer.from(scenario.text, ENCODINGS[scenario.chset]);
      const cuts = [0, ...scenario.cuts.sort((a, b) => a - b), Infinity];
      const whole = await readAll([bytes], scenario);
      expect(whole.map(([text, key]) => text + key).join('')).to.equal(scenario.text);
      expect(
        await readAll(
          cuts.slice(1).map((end, index) => bytes.subarray(cuts[index], end)),
          scenario,
        ),
      ).to.deep.equal(whole);
      expect(
        await readAll(
          [...bytes].map((byte) => Uint8Array.of(byte)),
          scenario,
        ),
      ).to.deep.equal(whole);
    });
    await fc.assert(property, { seed: 2, numRuns: 200 });
  });
});

describe('OPEN, ATTACH, DETACH and CLOSE', () => {
  const move = (from, to, handle) => {
    if (!from?.includes(handle) || !to || to.includes(handle)) return false;
    to.push(...from.splice(from.indexOf(handle), 1));
    return true;
  };

  /** What each does to the runtime, and to a model of lists of handles. The model returns whether it is allowed. */
  const STEPS = {
    open: [
      (m, device, handle) => m.open(device, { listen: '127.0.0.1:0:TCP', attach: handle }),
      (model, device, handle) => !(model[device] ??= []).includes(handle) && model[device].push(handle) > 0,
    ],
    detach: [
      (m, device, detach) => m.use(device, { detach }),
      (model, device, handle) => move(model[device], model.pool, handle),
    ],
    attach: [
      (m, device, attach) => m.use(device, { attach }),
      (model, device, handle) => move(model.pool, model[device], handle),
    ],
    closeOne: [
      (m, device, socket) => m.close(device, { socket }),
      (model, device, handle) => !model[device] || move(model[device], [], handle),
    ],
    close: [(m, device) => m.close(device), (model, device) => delete model[device]],
  };

  it('match a simple model in any order, and leak no descriptor', () => {
    const step = fc.tuple(
      fc.constantFrom('open', ...Object.keys(STEPS)),
      fc.constantFrom('x', 'y'),
      fc.constantFrom('a', 'b', 'c'),
    );
    const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const [m, model, before] = [new Runtime(), { pool: [] }, openDescriptors()];
      try {
        for (const [name, device, handle] of steps) {
          const [real, modelled] = STEPS[name];
          const act = () => real(m, device, handle);
          if (modelled(model, device, handle)) act();
          else expect(act).to.throw(/SOCKETEXIST|SOCKNOTFND|IONOTOPEN/);
          for (const [known, handles] of Object.entries(model)) {
            const { sockets } = m.describe(known === 'pool' ? undefined : known);
            expect(sockets.map(({ index, socketHandle }) => [index, socketHandle])).to.deep.equal([
              ...handles.entries(),
            ]);
          }
          expect(openDescriptors() - before).to.equal(Object.values(model).flat().length);
        }
      } finally {
        m.dispose();
      }
      expect(openDescriptors()).to.equal(before);
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  it('keep every index right among hundreds of sockets', () => {
    const m = runtime({ maxSockets: 201 });
    const handles = Array.from({ length: 200 }, (_, number) => `s${number}`);
    // On the usual address, one of so many might get a port that another test has closed and still dials.
    for (const attach of handles) m.open('x', { listen: '127.0.0.2:0:TCP', attach });
    for (const [turn, index] of fc.sample(fc.nat(199), { seed: 1, numRuns: 150 }).entries()) {
      const [handle] = handles.splice(index % handles.length, 1);
      const before = m.zsocket('x', 'INDEX', handle) - 1;
      m.use('x', { socket: handle });
      m.use('x', { detach: handle });
      expect(m.zsocket('x', 'CURRENTINDEX')).to.equal(`${before}`);
      if (turn % 2 === 0 && handles.push(handle)) m.use('x', { attach: handle });
      const indexes = [...handles.keys()];
      const found = [-1, ...indexes, handles.length].map((at) => m.zsocket('x', 'SOCKETHANDLE', at));
      expect(found).to.deep.equal(['', ...handles, '']);
      expect(handles.map((one) => Number(m.zsocket('x', 'INDEX', one)))).to.deep.equal(indexes);
      expect(m.zsocket('x', 'NUMBER')).to.equal(`${handles.length}`);
    }
  });
});
