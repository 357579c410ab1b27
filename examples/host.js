// The smallest of hosts: it runs a list of I/O commands on a Runtime, with a device of its own beside the sockets.
// An interpreter makes the same calls for OPEN, USE, READ, WRITE and CLOSE.
import { DeviceStatus, Format, MError, Runtime } from 'zsocket';

/** A queue in memory: READ takes the lines that WRITE has put in. */
class Queue {
  status = new DeviceStatus();
  #text = '';

  write(items) {
    for (const item of items) this.#text += typeof item === 'string' ? item : '\n';
  }

  read() {
    const end = this.#text.indexOf('\n');
    this.status.zeof = end < 0;
    const text = this.#text.slice(0, Math.max(end, 0));
    this.#text = this.#text.slice(end + 1);
    return { text, timedOut: false };
  }

  show() {
    return [`QUEUE ${this.#text.length} BYTES`];
  }
}

const m = new Runtime({
  openDevice({ type }) {
    if (type !== 'QUEUE') throw new MError('INVMNEMCSPC', type);
    return new Queue();
  },
  onException: (code, error) => console.log(`${error.code}: the host would now run "${code}"`),
});

// Deviceparameters come as a parser has them: in order, and perhaps abbreviated.
m.open('queue', [], { type: 'QUEUE' });
m.open('server', [
  ['listen', '127.0.0.1:0:TCP'],
  ['deli', '\n'],
  ['ioerror', 'TRAP'],
  ['exc', 'goto done'],
]);
m.open('client', [['connect', `127.0.0.1:${m.zsocket('server', 'LOCALPORT')}:TCP`]], { timeout: 5 });

m.use('client');
m.write('one\ntwo\n');
m.close('client');

// Copy lines from the socket to the queue until the stream ends, which raises the device's EXCEPTION.
m.use('server');
m.wait({ timeout: 5 });
try {
  for (;;) {
    m.use('server');
    const line = m.read({ timeout: 5 });
    m.use('queue');
    m.write([line.toUpperCase(), Format.newline]);
  }
} catch (error) {
  if (error.code !== 'IOEOF') throw error;
}

console.log(m.showDevices().find((line) => line.startsWith('queue')));
m.use('queue');
for (let line = m.read(); !m.zeof; line = m.read()) console.log(line);
m.dispose();
