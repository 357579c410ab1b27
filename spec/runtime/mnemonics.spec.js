import { expect } from 'chai';
import { DeviceStatus, StandardDevice } from 'zsocket';
import { temporaryPki } from 'zsocket/testing';
import { afterTest, descriptorOf, failureOf, listen, pair, runtime } from '../support/runtimes.js';

const device = (more) => ({ status: new DeviceStatus(), read() {}, write() {}, ...more });
const on = (side, options) => runtime({ principal: { input: side, output: side }, ...options });

const DRIVERS = { blocking: (m) => m, async: (m) => m.async };

for (const [name, driver] of Object.entries(DRIVERS)) {
  describe(`the mnemonics of a SOCKET device, through ${name} control`, () => {
    const control = async (m, ...given) => driver(m).control(...given);
    const codeOf = async (...given) => (await failureOf(() => control(...given))).code;

    it('/WAIT takes any start of its name, M strings, variables and gaps', async () => {
      const { server, client } = pair();
      expect([await control(server, 'w', ['.01 s']), server.test]).to.deep.equal([undefined, false]);
      client.write('x');
      const handle = server.zsocket('', 'SOCKETHANDLE');
      await control(server, 'Wai', [{ value: '1E1' }, undefined, handle]);
      expect([server.test, server.key]).to.deep.equal([true, `READ|${handle}|127.0.0.1`]);
      expect(await codeOf(server, 'wait', [{ value: undefined }])).to.equal('EXPR');
      expect((await failureOf(() => control(server, 'wait', [0, 'read', 0.5]))).text).to.match(/Socket \.5 not found/);
    });

    it('/LISTEN acts on a listener', async () => {
      const m = runtime();
      listen(m, 's');
      m.wait({ timeout: 0 });
      await control(m, 'l', ['3x']);
      expect(m.key).to.match(/^LISTENING\|/);
    });

    it('/BLOCK stores its number in a variable, and returns it', async () => {
      const { client } = pair();
      const count = { value: 'unset' };
      await control(client, 'b', ['count', count]);
      expect(count.value).to.equal('unset');
      await control(client, 'b', ['o']);
      client.write(['a', 'b']);
      expect([await control(client, 'block', ['co', count]), count.value]).to.deep.equal([2, '2']);
      expect(await codeOf(client, 'block', ['count', '1'])).to.equal('SOCKBLOCKERR');
    });

    it('/PASS and /ACCEPT move sockets, whose handles come as M has them', async () => {
      const { server, client } = pair({}, { protocol: 'LOCAL' });

      for (const handle of ['1', 'b']) {
        client.adopt('gifts', descriptorOf(pair().server), handle);
        client.use('gifts', { detach: handle });
      }
      client.use('client');
      const handles = { value: undefined };
      const passing = client.async.control('p', [undefined, '10', 1, 'b']);
      const result = await control(server, 'a', [handles, String(process.pid), '10', undefined, 'new']);
      await passing;
      expect([result, handles.value, client.test]).to.deep.equal(['1|new', '1|new', true]);
      await control(server, 'accept', [handles, undefined, '.01']);
      expect([handles.value, server.test]).to.deep.equal(['1|new', false]);
    });

    it('refuses a name that it lacks, and a value that M lacks', async () => {
      const { server } = pair();
      expect((await failureOf(() => control(server, 'eof'))).message).to.match(/INVCTLMNE.*has \/ACCEPT, \/BLOCK/);
      expect((await failureOf(() => control(server, 'wait', [null]))).message).to.match(/^Each value must be .* null/);
      expect(await failureOf(() => control(server, 'accept', [{}, undefined, 0]))).to.be.instanceOf(TypeError);
    });
  });
}

describe('control', () => {
  it('secures a connection with /TLS', async () => {
    const pki = temporaryPki();
    afterTest(() => pki.dispose());
    const { server, client } = pair({}, { runtime: { env: pki.env } });
    await Promise.all([
      server.async.control('tls', ['server', '10', 'server']),
      client.async.control('t', ['client', '10', 'client']),
    ]);
    expect([server.zsocket('', 'TLS'), client.zsocket('', 'TLS')]).to.deep.equal([
      '1,SERVER,server',
      '1,CLIENT,client',
    ]);
  });

  it('follows the dialect', () => {
    const { server } = pair({}, { runtime: { dialect: 'yottadb' } });
    expect(() => server.control('w', [0])).to.throw(/INVCTLMNE.*needs \/WAIT in full/);
    const { client } = pair({}, { runtime: { dialect: 'gtm-7.0' } });
    client.control('b', ['off']);
    expect(client.control('b', ['count', 'no variable'])).to.equal(0);
  });

  it("leaves a mnemonic's error to $ETRAP", () => {
    const seen = [];
    const { server } = pair({ exception: 'halt' }, { runtime: { onException: (code) => seen.push(code) } });
    expect(() => server.control('block')).to.throw(/SOCKBLOCKERR/);
    expect(() => server.control('listen')).to.throw(/LISTENPASSBND/);
    expect(() => server.control('none')).to.throw(/INVCTLMNE/);
    expect(seen).to.deep.equal([]);
  });

  it('does nothing on a device that ignores mnemonics, but for those that it has', () => {
    const m = on(device({ ignoresMnemonics: true, wantsLayout: true, mnemonics: { BEEP: () => 'beeped' } }));
    expect([m.control('wait', ['0']), m.test, m.control('beep')]).to.deep.equal([undefined, true, 'beeped']);
    expect(on(new StandardDevice()).control('block')).to.equal(undefined);
    expect(() => on(device()).control('wait', [0])).to.throw(/INVCTLMNE/);
  });

  it("gives a host's device GT.M's names spelt out, its own names first, and the values of variables", () => {
    const m = on(device({ mnemonics: { EOF: (values) => `eof ${values}`, W: () => 'own' } }));
    expect([m.control('e', [{ value: 'v' }, 2]), m.control('w')]).to.deep.equal(['eof v,2', 'own']);
  });

  it('gives each mnemonic to the side of $PRINCIPAL that GT.M does', () => {
    const [socket, file] = [{ fd: descriptorOf(pair().server) }, device({ ignoresMnemonics: true })];
    const failing = (principal) => {
      const m = runtime({ principal });
      const fails = (name) => {
        try {
          m.control(name, [undefined, 'x']);
          return false;
        } catch {
          return true;
        }
      };
      return ['accept', 'block', 'eof', 'listen', 'none', 'pass', 'tls', 'wait'].filter(fails).join(' ');
    };
    expect(failing({ input: socket, output: file })).to.equal('accept listen wait');
    expect(failing({ input: file, output: socket })).to.equal('block eof none pass tls');
  });

  describe('is traced', () => {
    const eventsOf = async (act) => {
      const events = [];
      const { server } = pair({}, { runtime: { trace: (event) => events.push(event) } });
      events.length = 0;
      await act(server);
      return events;
    };

    it('once, as the method that it stands for', async () => {
      const events = await eventsOf((m) => (m.control('w', ['0']), m.async.control('block', ['off'])));
      const told = events.map(({ operation, result }) => `${operation} ${result}`);
      expect(told).to.deep.equal(['wait false', 'block undefined']);
    });

    it('as itself when it fails before that, and never with a password', async () => {
      const events = await eventsOf(async (m) => {
        await failureOf(() => m.control('tl', [undefined, 1, { value: 'id' }, 'C0FFEE']));
        m.control('tls', ['client', 0, 'absent', 'C0FFEE']);
      });
      expect(events.map(({ operation }) => operation)).to.deep.equal(['control', 'tls']);
      expect(events[0].arguments).to.deep.equal(['tl', [undefined, 1, 'id', undefined]]);
      expect(JSON.stringify(events)).to.not.contain('C0FFEE');
    });
  });
});
