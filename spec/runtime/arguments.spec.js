import { expect } from 'chai';
import fc from 'fast-check';
import { getSocketOption, MError, setSocketOption } from 'zsocket';
import { connectedPair } from 'zsocket/testing';
import { descriptorOf, pair, runtime } from '../support/runtimes.js';

describe('wrong arguments', () => {
  it('name a misspelt deviceparameter and the nearest right one', () => {
    expect(() => runtime().open('s', { delimeter: '\n' })).to.throw(/"delimeter".*did you mean DELIMITER/);
    expect(() => runtime().open('s', [['conect', 'x']])).to.throw(/DEVPARUNK.*did you mean CONNECT/);
    expect(() => runtime().open('s', [['port', 'x']])).to.throw(/DEVPARUNK.*deviceparameters.md lists them/);
  });

  it('never truncate a code unit over 255 in M mode', () => {
    const { client, server } = pair();
    expect(() => client.write(['fine', '€'])).to.throw(RangeError, /code 8364 at index 0/);
    expect(server.wait({ timeout: 0.02 })).to.equal(false);
  });

  it('say what was expected', () => {
    const { client } = pair();
    expect(() => client.read({ timeout: true })).to.throw(TypeError, /timeout must be a number or a string/);
    expect(() => client.write(null)).to.throw(TypeError, /must be a string, a number, a Uint8Array or a Format/);
    expect(() => client.open('x', { listen: 'a\0b:LOCAL' })).to.throw(/holds a NUL/);
    expect(() => client.open('x', { listen: '127.0.0.1:70000:TCP' })).to.throw(/port up to 65535/);
    expect(() => runtime().read()).to.throw(/call use\(\) first/);
    client.dispose();
    expect(() => client.read()).to.throw(/disposed/);
  });

  it('of any kind give an error or a result, and the runtime goes on', () => {
    const odd = fc.oneof(
      fc.anything({ maxDepth: 1, withBigInt: true, withTypedArray: true }),
      fc.constantFrom(
        'client',
        '',
        '\0',
        'x'.repeat(70_000),
        -1,
        2 ** 31,
        2 ** 53,
        1e300,
        'TLS',
        'DELIMITER',
        '__proto__',
      ),
    );
    const names = [
      'attach',
      'detach',
      'socket',
      'delimiter',
      'options',
      'zbfsize',
      'zibfsize',
      'width',
      'length',
      'zff',
    ];
    const optionNames = fc.constantFrom(
      'SO_LINGER',
      'TCP_CONGESTION',
      'IP_OPTIONS',
      'SO_RCVTIMEO',
      'IP_TTL',
      'SCTP_RTOINFO',
    );
    const calls = {
      use: (m, a, b, name) => m.use('client', { [name]: a }),
      useName: (m, a, b) => m.use(a, b === undefined ? b : []),
      close: (m, a, b) => m.close('client', { socket: a, destroy: b }),
      read: (m, a) => m.read({ length: a, timeout: 0 }),
      write: (m, a, b) => m.write([a, { control: '*', code: b }]),
      wait: (m, a, b) => m.wait({ timeout: 0, what: a, handle: b }),
      listen: (m, a) => m.listen(a),
      block: (m, a) => m.block(a),
      pass: (m, a, b) => m.pass(a, { pid: b, timeout: 0 }),
      tls: (m, a, b) => m.tls('client', { id: a, config: b, timeout: 0 }),
      control: (m, a, b) => m.control('block', [a, b]),
      zsocket: (m, a, b) => m.zsocket('client', a, b, b),
      set: (m, a, b, name, option) => setSocketOption(descriptorOf(m), option, a),
      get: (m, a, b, name, option) => getSocketOption(descriptorOf(m), option, a),
    };
    const property = fc.property(
      fc.constantFrom(...Object.keys(calls)),
      odd,
      odd,
      fc.constantFrom(...names),
      optionNames,
      (call, ...rest) => {
        const { client, dispose } = connectedPair({ runtime: { env: {} } });
        try {
          calls[call](client, ...rest);
        } catch (error) {
          const isOurs =
            error instanceof MError ||
            /^E[A-Z]+$/.test(error.code) ||
            / must be |a string is bytes/.test(error.message);
          expect(isOurs, error.stack).to.equal(true);
        } finally {
          expect(client.showDevices()).to.not.have.length(0);
          dispose();
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
