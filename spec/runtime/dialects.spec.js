import { expect } from 'chai';
import { MError } from 'zsocket';
import { descriptorOf, failureOf, runtime } from '../support/runtimes.js';

const DRIVERS = { blocking: (m) => m, async: (m) => m.async };

/** A runtime with the devices "s" and "c" joined over TCP, and "c" as $IO. */
function joined(options, parameters) {
  const m = runtime(options);
  m.open('s', { listen: '0:TCP', ...parameters });
  m.open('c', { connect: doorOf(m), ...parameters });
  m.use('s');
  m.wait();
  m.use('c');
  return m;
}

const portOf = (m) => `${m.zsocket('s', 'LOCALPORT', 0)}:TCP`;
const doorOf = (m) => `127.0.0.1:${portOf(m)}`;

/** A runtime whose $PRINCIPAL is a socket. */
function served(options) {
  const socket = { fd: descriptorOf(joined()) };
  return runtime({ principal: { input: socket, output: socket }, ...options });
}

describe('a Runtime with a dialect', () => {
  it('refuses an unknown name with the list of those that it knows', () => {
    expect(() => runtime({ dialect: 'cache' })).to.throw(RangeError, 'gtm-7.0, gtm-7.1 or yottadb, not "cache"');
  });

  it('takes the option before ZSOCKET_DIALECT', () => {
    const env = { ZSOCKET_DIALECT: 'yottadb' };
    expect(() => runtime({ env }).use('none')).to.throw(MError, '%YDB-E-IONOTOPEN');
    expect(() => runtime({ env, dialect: 'gtm-7.1' }).use('none')).to.throw(MError, '%GTM-E-IONOTOPEN');
  });

  it('keeps its own dialect beside runtimes of the others', () => {
    const all = [undefined, 'gtm-7.0', 'yottadb'].map((dialect) => joined({ dialect }));
    for (const m of all) m.use('c', { options: 'KEEPALIVE=0,KEEPIDLE=50,KEEPCNT=3' });
    const texts = ['KEEPALIVE=0,KEEPIDLE=50,KEEPCNT=3', '!KEEPALIVE=50', 'KEEPALIVE=0,KEEPCNT=3'];
    expect(all.map((m) => m.zsocket('c', 'OPTIONS'))).to.deep.equal(texts);
    expect(all.map((m) => m.describe('c').sockets[0].options)).to.deep.equal(texts);
  });

  it('says why it refuses what zsocket by itself allows', async () => {
    const m = joined({ dialect: 'gtm-7.1' });
    const { code, hint } = await failureOf(() => m.open('n', { listen: '127.0.0.1:0:TCP' }));
    expect({ code, hint }).to.deep.equal({
      code: 'INVADDRSPEC',
      hint: 'GT.M V7.1-011 listens on every address: give port:TCP alone',
    });
    expect(m.open('n', { connect: doorOf(m) }, { timeout: 0 })).to.equal(false);
    expect(m.openFailure.reason).to.equal('GT.M V7.1-011 never connects on USE, or with a timeout of 0');
  });

  for (const [name, driverOf] of Object.entries(DRIVERS)) {
    describe(`under the ${name} driver`, () => {
      it('words an error that comes after a wait', async () => {
        const m = joined({ dialect: 'yottadb' }, { ioerror: 'TRAP', exception: 'quit' });
        m.close('s');
        const { code, text } = await failureOf(() => driverOf(m).read({ timeout: 5 }));
        expect(code).to.equal('IOEOF');
        expect(text).to.match(/^%YDB-E-IOEOF, .*,%YDB-I-TEXT, Connection reset by peer$/);
      });

      it('gives the code of its dialect at the end of the stream', async () => {
        for (const [dialect, code] of Object.entries({ 'gtm-7.0': 0, 'gtm-7.1': -1 })) {
          const m = joined({ dialect });
          m.close('s');
          expect(await driverOf(m).readCharacter()).to.equal(code);
        }
      });

      it('sends each item of a list by itself', async () => {
        // The first packet to a peer that has closed is taken, and its answer makes the next one fail.
        const outcomeUnder = async (dialect) => {
          const m = joined({ dialect });
          m.close('s');
          await driverOf(m).write([...'abcdefghijklmnopqrstuvwxyz']);
          return m.device;
        };
        expect([await outcomeUnder(undefined), await outcomeUnder('gtm-7.0')]).to.deep.equal(['0', '1,Broken pipe']);
      });

      it('tells onHazard what its own program would do, and goes on', async () => {
        const hazardsUnder = async (dialect) => {
          const hazards = [];
          const m = joined({ dialect, onHazard: (hazard) => hazards.push(hazard) });
          expect(await driverOf(m).wait({ timeout: -1 })).to.equal(false);
          return hazards;
        };
        expect(await hazardsUnder('gtm-7.0')).to.deep.equal([]);
        expect(await hazardsUnder('yottadb')).to.deep.equal([
          {
            name: 'negative-timeout',
            message: 'YottaDB r2.06 goes on waiting when the timeout is negative',
            advice: 'use 0 when no time is left',
          },
        ]);
      });

      it('passes on what onHazard throws, and still works', async () => {
        const stop = new Error('stop');
        const onHazard = () => {
          throw stop;
        };
        const m = joined({ dialect: 'gtm-7.0', onHazard });
        expect(await failureOf(() => driverOf(m).use('s', { listen: portOf(m) }))).to.equal(stop);
        await driverOf(m).write('on');
        m.use('c');
        expect(await driverOf(m).read({ length: 2 })).to.equal('on');
      });
    });
  }

  for (const dialect of [undefined, 'gtm-7.1']) {
    it(`raises SOCKHANGUP with GT.M's number under ${dialect ?? 'no dialect'}`, async () => {
      const m = served({ dialect });
      m.use(m.principal, { hupenable: true });
      const { code, number, ecode } = await failureOf(() => m.hangUp());
      expect({ code, number, ecode }).to.deep.equal({ code: 'SOCKHANGUP', number: 150380602, ecode: ',Z150380602,' });
    });
  }
});
