import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { DeviceStatus, errorOfNumber, Format, MError, SignalWatch } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { afterTest, descriptorOf, failureOf, listen, openDescriptors, pair, runtime } from '../support/runtimes.js';

function recorder() {
  const calls = [];
  return {
    calls,
    status: new DeviceStatus(),
    read: (request) => (calls.push(request), { text: 'typed', timedOut: false }),
    write: (items) => void calls.push(items),
    use: (parameters) => void calls.push(parameters),
    close: () => void calls.push('closed'),
  };
}

describe('a host', () => {
  it('brings a principal device, to which $IO returns', () => {
    const terminal = recorder();
    const m = runtime({ principal: { input: terminal, output: terminal } });
    listen(m, 's');
    m.close('s');
    m.write(['a', Format.newline]);
    expect([m.io, m.read({ length: 5 }), terminal.calls[0]]).to.deep.equal([
      m.principal,
      'typed',
      ['a', Format.newline],
    ]);
    expect(() => m.zsocket('', 'NUMBER')).to.throw(/ZSOCKETNOTSOCK/);
  });

  it('gets the deviceparameters of its own devices by their full names', () => {
    const file = recorder();
    const m = runtime({ openDevice: () => file });
    m.open('f', [], { type: 'FILE' });
    m.use('f', [['wid', '80 columns']]);
    m.dispose();
    expect(file.calls).to.deep.equal([[{ name: 'WIDTH', text: '80 columns', integer: 80 }], 'closed']);
  });

  it("is told a device's EXCEPTION before the error is thrown", () => {
    const seen = [];
    const onException = (code, error) => seen.push(code, error.code);
    const { server, client } = pair({ ioerror: 'TRAP', exception: 'goto done' }, { runtime: { onException } });
    client.close('client');
    expect(() => server.read()).to.throw(/IOEOF/);
    expect(seen).to.deep.equal(['goto done', 'IOEOF']);
  });

  it('can make a socket $PRINCIPAL, split or not', () => {
    const [one, two] = [pair(), pair()];
    const [input, output] = [{ fd: descriptorOf(one.server), unread: 'early ' }, { fd: descriptorOf(two.server) }];
    const m = runtime({ principal: { input, output } });
    one.client.write('late');
    m.write(m.read({ length: 10 }));
    expect(two.client.read({ length: 10 })).to.equal('early late');
    expect([m.zpin, m.zpout, m.zsocket(m.zpout, 'HOWCREATED')]).to.deep.equal(['0< /', '0> /', 'PRINCIPAL']);
    expect(runtime({ principal: { input, output: input } }).zpin).to.equal('0');
  });

  it('handles a signal in the middle of a READ, which then goes on with nothing lost', () => {
    const watch = new SignalWatch(['SIGUSR2']);
    afterTest(() => watch.close());
    const signals = [];
    const handle = () => (signals.push(...watch.take()), client.write(' and after\n'));
    const { server, client } = pair({ delimiter: '\n' });
    const m = runtime({ interrupts: { fd: watch.fd, handle } });
    m.adopt('s', descriptorOf(server));
    m.use('s', { delimiter: '\n' });
    client.write('before');
    process.kill(process.pid, 'SIGUSR2');
    expect([m.read({ timeout: 10 }), signals]).to.deep.equal(['before and after', ['SIGUSR2']]);
  });

  it('is told the EXCEPTION of an interrupted READ, whatever I/O the handler did', () => {
    const { server, client } = pair();
    const seen = [];
    const interrupts = {
      fd: -1,
      deadline: 0,
      handle() {
        interrupts.deadline = Infinity;
        listen(m, 'other');
        m.listen(2);
        client.close('client');
      },
    };
    const m = runtime({ interrupts, onException: (code) => seen.push(code) });
    m.adopt('s', descriptorOf(server));
    m.use('s', { ioerror: 'TRAP', exception: 'goto done' });
    expect(() => m.read({ timeout: 10 })).to.throw(/IOEOF/);
    expect(seen).to.deep.equal(['goto done']);
  });

  it('can trace each operation', () => {
    const events = [];
    const { server, client } = pair({ delimiter: '\n' }, { runtime: { trace: (event) => events.push(event) } });
    client.write('hi\n');
    server.read();
    expect(events.at(-1)).to.include({ operation: 'read', result: 'hi', io: 'server', key: '\n', device: '0' });
  });

  it('is not told a password by the trace', () => {
    const events = [];
    const { client } = pair({}, { runtime: { trace: (event) => events.push(event) } });
    client.tls('client', { id: 'absent', password: 'C0FFEE' });
    expect(JSON.stringify(events.at(-1)))
      .to.contain('absent')
      .and.not.contain('C0FFEE');
  });

  it("gets errors with GT.M's mnemonic, number, $ECODE and text", () => {
    expect(new MError('SOCKETEXIST', 'a')).to.include({
      code: 'SOCKETEXIST',
      number: 150377434,
      ecode: ',M79,Z150377434,',
      text: '%GTM-E-SOCKETEXIST, Socket a already exists',
    });
    expect([errorOfNumber(150377434, 'b').text, errorOfNumber(32).text, errorOfNumber(999)]).to.deep.equal([
      '%GTM-E-SOCKETEXIST, Socket b already exists',
      '%SYSTEM-E-ENO32, Broken pipe',
      undefined,
    ]);
  });

  it('gets the $ZSTATUS of an error at a place', () => {
    const error = new MError('SOCKETEXIST', 'a').withHint('not for M');
    expect(error.zstatus('go+1^r')).to.equal('150377434,go+1^r,%GTM-E-SOCKETEXIST, Socket a already exists');
    expect(() => error.zstatus()).to.throw(TypeError, 'The place must be a string');
  });

  it('is told that files and pipes are its own to supply', () => {
    expect(() => runtime().open('f', [], { type: '' })).to.throw(/INVMNEMCSPC.*a file is the host's.*openDevice/);
    expect(() => runtime().open('p', [], { type: 'pipe' })).to.throw(/a PIPE device is the host's/);
  });

  it('can adopt a socket that was handed over, with its unread input', () => {
    const { server, client } = pair({ delimiter: '\n' });
    client.write('one\ntwo\n');
    server.read();
    const handle = server.zsocket('', 'SOCKETHANDLE');
    server.use('server', { detach: handle });
    const m = runtime();
    server.handOver([handle], ([socket]) => m.adopt('s', socket));
    m.use('s', { delimiter: '\n' });
    expect([m.wait({ timeout: 5 }), m.read({ timeout: 5 })]).to.deep.equal([true, 'two']);
    expect(() => m.adopt('s', { fd: descriptorOf(m), unread: '€' })).to.throw(TypeError, /unread must be bytes/);
  });

  it('removes the file of a LOCAL listener that it adopted so', () => {
    const [giver, taker, path] = [runtime(), runtime(), join(folderWith(), 'door')];
    giver.open('s', { listen: `${path}:LOCAL`, attach: 'door' });
    giver.use('s', { detach: 'door' });
    giver.handOver(['door'], ([socket]) => taker.adopt('s', socket));
    expect(existsSync(path)).to.equal(true);
    taker.close('s');
    expect(existsSync(path)).to.equal(false);
  });

  it('is told at once of a hook that is not a function', () => {
    for (const hook of ['trace', 'onException', 'openDevice']) {
      expect(() => runtime({ [hook]: 'code' })).to.throw(TypeError, `${hook} must be a function, not 'code'`);
    }
    expect(() => runtime({ interrupts: { fd: -1 } })).to.throw(TypeError, 'interrupts.handle must be a function');
  });
});

describe('a hook that disposes of its runtime', () => {
  /** Runs `operation` on a connection whose peer has sent nothing, and checks that nothing stays open. */
  async function failureWith(hooks, operation) {
    const { server } = pair();
    const before = openDescriptors();
    const m = runtime(hooks(() => m.dispose()));
    m.adopt('s', descriptorOf(server));
    m.use('s');
    const failure = await failureOf(() => operation(m));
    expect(() => m.use('s')).to.throw(/has been disposed/);
    expect(openDescriptors()).to.equal(before);
    return failure;
  }

  it('from the trace rejects the async operation that was traced', async () => {
    const hooks = (dispose) => ({ trace: ({ operation }) => operation === 'read' && dispose() });
    const failure = await failureWith(hooks, (m) => m.async.read({ timeout: 0.01 }));
    expect(failure.message).to.match(/disposed during this operation/);
  });

  it('from onException still lets the error through', async () => {
    const hooks = (onException) => ({ onException });
    const failure = await failureWith(hooks, (m) => m.use('s', { exception: 'halt', socket: 'absent' }));
    expect(failure.code).to.equal('SOCKNOTFND');
  });

  it('from an interrupt ends the READ, which does not touch the closed descriptor', async () => {
    const hooks = (handle) => ({ interrupts: { fd: -1, deadline: 0, handle } });
    const failure = await failureWith(hooks, (m) => m.read({ timeout: 1 }));
    expect(failure.code).to.equal('IONOTOPEN');
  });
});
