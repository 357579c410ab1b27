import { expect } from 'chai';
import fc from 'fast-check';
import { Format, MError } from 'zsocket';
import { failureOf, pair, runtime } from '../support/runtimes.js';

describe("M's values as arguments", () => {
  // What READ x#string gave on GT.M V7.0-005: the length of x, or the error.
  const LENGTHS = {
    ...{ '3abc': 3, '1E1': 10, '1e1': 1, '--2': 2, 2.9: 2, '1.E1': 10, '1E': 1, '.2E1': 2, '20E-1': 2 },
    ...{ '2.99999999999999999': 2, '1E46': 'RDFLTOOLONG', '1E47': 'NUMOFLOW' },
    ...Object.fromEntries(['.5', '', '-1', '+-2', ' 2', 'E1', '0x2'].map((length) => [length, 'RDFLTOOSHORT'])),
  };

  it('a length is read as GT.M reads it', () => {
    const { server, client } = pair();
    client.write('x'.repeat(100));
    const outcome = (length) => {
      try {
        return [length, server.read({ length }).length];
      } catch (error) {
        return [length, error.code];
      }
    };
    expect(Object.fromEntries(Object.keys(LENGTHS).map(outcome))).to.deep.equal(LENGTHS);
  });

  it('every timeout may be a string, and even an empty one sets $TEST', async () => {
    const { server } = pair();
    const { server: local } = pair({}, { protocol: 'LOCAL' });
    const calls = [
      [server, (m, timeout) => m.read({ timeout })],
      [server, (m, timeout) => m.async.readCharacter({ timeout })],
      [server, (m, timeout) => m.wait({ timeout })],
      [server, (m, timeout) => m.open('none', { connect: 'nobody.sock:LOCAL' }, { timeout })],
      [local, (m, timeout) => m.accept({ timeout, pid: `${process.pid}` })],
    ];
    for (const [m, call] of calls) {
      for (const timeout of ['', '-1', '.01abc', '1E-2']) {
        m.test = true;
        await call(m, timeout);
        expect(m.test, `${call} ${timeout}`).to.equal(false);
      }
    }
    expect((await failureOf(() => server.async.hang('1E47'))).code).to.equal('NUMOFLOW');
  });

  it("a host's device gets a timeout and a length as numbers", () => {
    const seen = [];
    const read = (request) => (seen.push(request), { text: '', timedOut: false });
    const device = { status: {}, read };
    runtime({ principal: { input: device, output: device } }).read({ length: '2.5 bytes', timeout: '.5s' });
    expect(seen).to.deep.equal([{ length: 2, timeout: 0.5 }]);
  });

  it('a column, a code, $X and $Y may be strings', () => {
    const { server, client } = pair();
    client.write([Format.tab('2nd'), Format.character('6.5E1')]);
    [client.x, client.y] = ['7up', '2.9'];
    expect([server.read({ length: 3 }), client.x, client.y]).to.deep.equal(['  A', 7, 2]);
  });

  describe('a number in a WRITE', () => {
    const writer = () => {
      let last;
      const device = { status: {}, write: ([text]) => void (last = text) };
      const m = runtime({ principal: { input: device, output: device } });
      return (number) => (m.write(number), last);
    };

    it('is written as M writes it', () => {
      const numbers = [0.5, -0.5, -0, 12, 1.25, 1e21, 1.5e-7, 1e46, 1e-43, 1e-44];
      const [huge, tiny] = [`1${'0'.repeat(46)}`, `.${'0'.repeat(42)}1`];
      const texts = ['.5', '-.5', '0', '12', '1.25', `1${'0'.repeat(21)}`, '.00000015', huge, tiny, '0'];
      expect(numbers.map(writer())).to.deep.equal(texts);
    });

    it('loses nothing', () => {
      const written = writer();
      const isExact = (size, sign) =>
        /^-?(?:[1-9]\d*)?(?:\.\d*[1-9])?$/.test(written(sign * size)) && Number(written(sign * size)) === sign * size;
      const sizes = fc.double({ min: 1e-43, max: 9e46, noNaN: true });
      fc.assert(fc.property(sizes, fc.constantFrom(1, -1), isExact), { seed: 1, numRuns: 2000 });
    });

    it('must be one that M has', () => {
      expect(() => writer()(NaN)).to.throw(RangeError, 'A number in a WRITE must be finite: M has no NaN');
      expect(() => writer()(-Infinity)).to.throw(RangeError, 'M has no -Infinity');
      expect(() => writer()(1e47)).to.throw(MError, /NUMOFLOW/);
    });
  });

  it('a number that a deviceparameter takes as text is spelt as in M', () => {
    const { server, client } = pair();
    server.use(server.io, { delimiter: 0.5, zff: -1e-7 });
    server.write(['a', Format.formFeed, Format.newline]);
    expect(client.read({ length: 12, timeout: 1 })).to.equal('a-.0000001.5');
  });

  it("$TEST is set by M's truth, and by nothing else", () => {
    const m = runtime();
    const truths = ['0', '.1', 'yes', 0, 1, false].map((value) => ((m.test = value), m.test));
    expect(truths).to.deep.equal([false, true, false, false, true, false]);
    for (const value of [undefined, null, NaN, {}]) expect(() => (m.test = value)).to.throw(TypeError, /^test must be/);
  });
});
