import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { DeviceStatus, Format, readable, StandardDevice } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { afterTest, failureOf, listen, runtime } from '../support/runtimes.js';

function opened(path, flags) {
  const fd = openSync(path, flags);
  afterTest(() => closeSync(fd));
  return fd;
}

function fifo() {
  const path = join(folderWith(), 'fifo');
  execFileSync('mkfifo', [path]);
  return opened(path, constants.O_RDWR | constants.O_NONBLOCK);
}

function onStandardDevice(descriptors, options) {
  const device = new StandardDevice(descriptors);
  return runtime({ principal: { input: device, output: device }, ...options });
}

const reading = (content, options) =>
  onStandardDevice({ input: opened(join(folderWith({ in: content }), 'in'), 'r') }, options);

function printer(more) {
  const calls = [];
  const note = (what) => void calls.push(what);
  const read = () => ({ text: 'typed', timedOut: false });
  return { calls, status: new DeviceStatus(), read, write: note, use: note, close: note, ...more };
}

describe('StandardDevice', () => {
  it('reads lines, lengths and characters from a file, under either driver', async () => {
    const m = reading('one\ntwo\nlast');
    expect([m.read(), m.key, m.x, m.y]).to.deep.equal(['one', '\n', 0, 1]);
    expect([await m.async.read({ length: 3 }), m.key, m.x]).to.deep.equal(['two', '', 3]);
    expect([m.readCharacter(), await m.async.read(), m.zeof]).to.deep.equal([10, 'last', false]);
  });

  it('sets $ZEOF at the end, and raises IOEOF on the READ after', () => {
    const m = reading('');
    expect([m.read(), m.zeof, m.device]).to.deep.equal(['', true, '1,Device detected EOF']);
    expect(() => m.read()).to.throw(/IOEOF/);
  });

  it('counts characters in UTF-8 mode, and refuses what is not one', async () => {
    const m = reading(Buffer.concat([Buffer.from('€é!a'), Buffer.from([0xff]), Buffer.from('b\n')]), {
      chset: 'UTF-8',
    });
    expect([m.read({ length: 2 }), m.x, m.readCharacter()]).to.deep.equal(['€é', 2, 33]);
    expect(await failureOf(() => m.read())).to.include({ code: 'BADCHAR', partial: 'a' });
    expect(m.read()).to.equal('b');
  });

  it('gives what had come after a timeout, and loses nothing to an abort', async () => {
    const input = fifo();
    const m = onStandardDevice({ input });
    writeSync(input, 'early');
    expect([m.read({ timeout: 0.01 }), m.test]).to.deep.equal(['early', false]);
    writeSync(input, 'half a ');
    await failureOf(() => m.async.read({ signal: AbortSignal.timeout(10) }));
    const line = m.async.read();
    writeSync(input, 'line\n');
    expect(await line).to.equal('half a line');
  });

  it('writes text and formats', () => {
    const path = join(folderWith(), 'out');
    const m = onStandardDevice({ output: opened(path, 'w') });
    m.write(['a', Format.tab(3), Format.character(66), Format.newline]);
    expect(readFileSync(path, 'latin1')).to.equal('a  B\n');
  });

  it('waits for room in a full pipe', async () => {
    const output = fifo();
    const written = onStandardDevice({ output }).async.write('x'.repeat(70_000));
    const block = Buffer.alloc(70_000);
    const first = readSync(output, block);
    await written;
    expect(first + readSync(output, block)).to.equal(70_000);
  });

  it("raises the system's error as an M error", () => {
    const m = onStandardDevice({ output: opened('/dev/full', 'w') });
    expect(() => m.write('x')).to.throw(/No space left/);
  });
});

describe("a host's device", () => {
  it('can stay out of ZSHOW', () => {
    const m = runtime();
    m.register('shown', printer({ wantsLayout: true }));
    m.register('hidden', printer({ wantsLayout: true, isUnlisted: true }));
    expect(m.showDevices()).to.deep.equal(['0 OPEN ', 'shown OPEN ']);
  });

  describe('that wants layout', () => {
    it('keeps its own $ZKEY and mnemonics, and has none if it gives none', () => {
      const m = runtime();
      m.register('rich', printer({ wantsLayout: true, zkey: () => 'its own', mnemonics: { BEEP: () => 'beeped' } }));
      m.register('bare', printer({ wantsLayout: true }));
      m.use('rich');
      expect([m.zkey, m.control('beep', [])]).to.deep.equal(['its own', 'beeped']);
      m.use('bare');
      expect(m.zkey).to.equal('');
      expect(() => m.control('beep', [])).to.throw(/INVCTLMNE/);
    });

    it('gets text only, and has its $X and $Y kept', () => {
      const device = printer({ wantsLayout: true });
      const m = runtime({ chset: 'UTF-8' });
      m.register('p', device);
      m.use('p');
      m.write(['x'.repeat(300), Format.formFeed, 'a', Format.newline, 'é', Format.tab(4)]);
      expect([device.calls, m.x, m.y]).to.deep.equal([[[`${'x'.repeat(300)}\fa\n\xc3\xa9   `]], 4, 1]);
      expect([m.read(), m.x]).to.deep.equal(['typed', 9]);
    });

    it('wraps at WIDTH and counts pages by LENGTH, and still gets those deviceparameters', () => {
      const device = printer({ wantsLayout: true });
      const m = runtime({ openDevice: () => device });
      m.open('p', [], { type: 'PRINTER' });
      m.use('p', { width: 3, length: 2 });
      m.write(['abcde', Format.newline]);
      expect(device.calls[0].map(({ name }) => name)).to.deep.equal(['WIDTH', 'LENGTH']);
      expect([device.calls[1], m.x, m.y]).to.deep.equal([['abc\nde\n'], 0, 0]);
    });

    it('keeps its cursor when a WRITE is refused', () => {
      const device = printer({ wantsLayout: true });
      const m = runtime({ chset: 'UTF-8', principal: { input: device, output: device } });
      expect(() => m.write(['a', Format.character(0xd800)])).to.throw(/INVDLRCVAL/);
      expect([device.calls, m.x]).to.deep.equal([[], 0]);
    });
  });

  describe('with deviceparameters of its own', () => {
    const deviceParameters = {
      STOPBITS: { commands: ['OPEN', 'USE'], value: 'integer' },
      eject: { commands: ['CLOSE'] },
    };

    it("gets them checked, in order among GT.M's, though GT.M would take one for an abbreviation", () => {
      const device = printer();
      const openDevice = ({ parameters }) => (device.use(parameters), device);
      const m = runtime({ deviceParameters, openDevice });
      m.open('p', [['stopbits', '2 bits'], ['st']], { type: 'SERIAL' });
      m.use('p', { stopBits: 1 });
      expect(() => m.use('p', [['stopbits']])).to.throw(/DEVPARVALREQ/);
      expect(() => m.use('p', [['eject']])).to.throw(/DEVPARINAP/);
      m.close('p', { eject: true });
      const seen = device.calls.map((list) => list.map(({ name, integer }) => `${name} ${integer}`));
      expect(seen).to.deep.equal([['STOPBITS 2', 'STREAM 0'], ['STOPBITS 1'], ['EJECT 0']]);
    });

    it('does not share them with a SOCKET device', () => {
      const m = runtime({ deviceParameters });
      listen(m, 's');
      expect(() => m.open('new', { stopbits: 1 })).to.throw(/SOCKET device does not take STOPBITS/);
      expect(() => m.use('s', { stopbits: 1 })).to.throw(/SOCKET device does not take STOPBITS/);
      expect(() => m.close('s', { eject: true })).to.throw(/SOCKET device does not take EJECT/);
      expect(m.zsocket('s', 'NUMBER')).to.equal('1');
    });

    it('needs a sound definition of each', () => {
      const define = (definitions) => () => runtime({ deviceParameters: definitions });
      expect(define({ width: { commands: ['USE'] } })).to.throw(RangeError, /WIDTH is already/);
      expect(define({ TRAY: { commands: ['READ'] } })).to.throw(TypeError, /commands of TRAY/);
      expect(define({ TRAY: { commands: ['USE'], value: 'real' } })).to.throw(TypeError, /value of TRAY/);
    });
  });

  describe('with mnemonics of its own', () => {
    const using = (mnemonics, options) => {
      const device = printer({ mnemonics, wantsLayout: true });
      return runtime({ principal: { input: device, output: device }, ...options });
    };

    it('gets their arguments as bytes, and may answer', () => {
      const m = using({ ECHO: (values) => `${values[0].length} ${values.join()}` }, { chset: 'UTF-8' });
      expect(m.control('echo', ['é', undefined, 3])).to.equal('2 é,,3');
    });

    it('may wait in one, under either driver', async () => {
      const m = using({
        *PAUSE() {
          return Number(yield readable(-1, performance.now() + 1));
        },
      });
      expect([m.control('PAUSE'), await m.async.control('PAUSE')]).to.deep.equal([0, 0]);
    });

    it('raises INVCTLMNE for any other, as a SOCKET device does', () => {
      const m = using({ EJECT: () => {} });
      expect(() => m.control('cut')).to.throw(/INVCTLMNE.*this device has \/EJECT/s);
      listen(m, 's');
      expect(() => m.control('eject')).to.throw(/INVCTLMNE.*SOCKET device has .*\/WAIT/s);
    });
  });
});
