// WRITE /WAIT and $ZKEY among many ready sockets, against a model that looks at every socket each time.

import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { Epoll } from '../../dist/os/readiness.js';
import { Runtime } from '../../dist/runtime/runtime.js';
import { folderWith } from '../support/folders.js';

const [IN, OUT] = [1, 4];
const KINDS = { READ: IN, WRITE: OUT, READWRITE: IN | OUT };

/** Runs `use` with a device "s" of connections, whose peers are those of "c". LOCAL sockets deliver at once. */
function withConnections(count, use) {
  const m = new Runtime({ env: {}, maxSockets: count + 1 });
  try {
    const address = `${join(folderWith({}), 's')}:LOCAL`;
    m.open('s', { listen: address, attach: 'listener', delimiter: '\n' });
    const handles = Array.from({ length: count }, (_, index) => {
      m.open('c', { connect: address, attach: `${index}` });
      m.use('s', { socket: 'listener' });
      return m.key.split('|')[1];
    });
    m.close('s', { socket: 'listener' });
    m.use('s');
    const send = (index, text) => {
      m.use('c', { socket: `${index}` });
      m.write(text);
      m.use('s');
    };
    use(m, handles, send);
    // With input left unread, CLOSE would need the keeper, which only the bundled library has.
    handles.forEach((handle, index) => {
      for (const [device, socket] of Object.entries({ s: handle, c: `${index}` })) {
        m.use(device, { socket });
        m.use(device, { delimiter: false });
        m.read({ timeout: 0 });
      }
    });
  } finally {
    m.dispose();
  }
}

class Model {
  round = 0;

  constructor(handles) {
    const fresh = { sent: 0, buffered: 0, isWritable: false, found: 0, listed: 0, since: 0 };
    this.sockets = handles.map((handle) => ({ handle, ...fresh }));
  }

  list(socket, kind) {
    if (socket.listed === 0) socket.since = this.round;
    socket.listed |= kind;
  }

  served(socket, kind) {
    socket.found &= ~kind;
    socket.listed &= ~kind;
  }

  noteBuffered(socket) {
    if (socket.listed === OUT) socket.since = this.round;
    socket.found |= IN;
  }

  wait(kinds, only) {
    this.round++;
    const asked = only ? [only] : this.sockets;
    let taken = asked.reduce((all, { listed }) => all | listed, 0) & kinds;
    const events = [];
    for (const socket of asked) {
      if (socket.buffered && kinds & IN) this.noteBuffered(socket);
      const ready = ((socket.sent || socket.buffered ? IN : 0) | (socket.isWritable ? OUT : 0)) & kinds;
      socket.found |= ready;
      if (taken & ready) this.list(socket, taken & ready);
      taken |= ready;
      if (ready) events.push({ socket, kinds: ready, since: this.round });
    }
    if (taken === 0) return '';
    for (const socket of this.sockets)
      if (socket.listed) events.push({ socket, kinds: socket.listed, since: socket.since });
    const index = ({ socket }) => this.sockets.indexOf(socket);
    events.sort((a, b) => (b.kinds & IN) - (a.kinds & IN) || a.since - b.since || index(a) - index(b));
    const { found, handle } = only ?? events[0].socket;
    return `${Object.keys(KINDS).find((name) => KINDS[name] === found)}|${handle}`;
  }

  zkey() {
    for (const socket of this.sockets.filter(({ buffered }) => buffered)) {
      this.noteBuffered(socket);
      this.list(socket, IN);
    }
    return this.sockets
      .filter(({ listed }) => listed)
      .flatMap(({ found, handle }) =>
        ['READ', 'WRITE'].filter((name) => found & KINDS[name]).map((name) => `${name}|${handle}`),
      );
  }
}

const withoutPlace = (event) => event.split('|', 2).join('|');

describe('WRITE /WAIT among many ready sockets', () => {
  it('serves them in the order of a look at every one', () => {
    const COUNT = 40;
    const action = fc.constantFrom(
      'send',
      'send',
      'unblock',
      'serve',
      'serve',
      'serve',
      'wait',
      'only',
      'read',
      'write',
      'zkey',
      'move',
    );
    const times = fc.constantFrom(1, 1, 2, 5, 30);
    const step = fc.tuple(action, fc.nat(COUNT - 1), times, fc.constantFrom(...Object.keys(KINDS)));
    const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) =>
      withConnections(COUNT, (m, handles, send) => {
        const model = new Model(handles);
        const sockets = [...model.sockets];
        const wait = (what, only) => {
          m.wait({ timeout: 0, what, handle: only?.handle });
          expect(withoutPlace(m.key)).to.equal(model.wait(KINDS[what], only));
          return sockets.find(({ handle }) => handle === m.key.split('|')[1]);
        };
        const ACTIONS = {
          send(socket) {
            send(sockets.indexOf(socket), 'a\nb\n');
            socket.sent += 2;
          },
          unblock(socket) {
            m.use('s', { socket: socket.handle });
            if (!socket.isWritable) m.block('OFF');
            socket.isWritable = true;
          },
          read(socket) {
            m.use('s', { socket: socket.handle });
            m.read({ timeout: 0 });
            model.served(socket, IN);
            if (socket.buffered === 0) [socket.buffered, socket.sent] = [socket.sent, 0];
            if (socket.buffered > 0) socket.buffered--;
          },
          write(socket) {
            m.use('s', { socket: socket.handle });
            m.write('x');
            model.served(socket, OUT);
            m.use('c', { socket: `${sockets.indexOf(socket)}` });
            m.read({ length: 1 });
            m.use('s');
          },
          serve(_, what) {
            const socket = wait(what);
            if (socket) ACTIONS[socket.found & IN ? 'read' : 'write'](socket);
          },
          wait: (_, what) => wait(what),
          only: (socket, what) => wait(what, socket),
          zkey: () => expect(m.zkey.split(';').filter(Boolean).map(withoutPlace)).to.deep.equal(model.zkey()),
          move(socket) {
            m.use('s', { detach: socket.handle });
            m.use('s', { attach: socket.handle });
            model.served(socket, IN | OUT);
            model.sockets.push(...model.sockets.splice(model.sockets.indexOf(socket), 1));
          },
        };
        for (const [name, first, count, what] of steps) {
          for (let turn = 0; turn < count; turn++) ACTIONS[name](sockets[(first + 7 * turn) % COUNT], what);
        }
      }),
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  /** How often `work` makes the kernel report a socket or take one into its set. */
  function stepsOf(work) {
    let steps = 0;
    const { add, forEachReady } = Epoll.prototype;
    Object.assign(Epoll.prototype, {
      add(...given) {
        steps++;
        add.apply(this, given);
      },
      forEachReady(visit) {
        forEachReady.call(this, (...given) => (steps++, visit(...given)));
      },
    });
    try {
      work();
    } finally {
      Object.assign(Epoll.prototype, { add, forEachReady });
    }
    return steps;
  }

  const COUNT = 300;

  for (const [name, whats] of Object.entries({
    'a burst': ['READ'],
    'waits for each kind by turns': ['READ', 'WRITE'],
  })) {
    it(`hears of each socket only a few times in ${name}`, () => {
      withConnections(COUNT, (m, handles, send) => {
        handles.forEach((socket, index) => {
          send(index, 'line\n');
          m.use('s', { socket });
          if (whats.length > 1) m.block('OFF');
        });
        let lines = 0;
        const steps = stepsOf(() => {
          for (let turn = 0; lines < COUNT; turn++) {
            expect(m.wait({ timeout: 0, what: whats[turn % whats.length] })).to.equal(true);
            if (m.key.startsWith('READ') && m.read({ timeout: 0 }) === 'line') lines++;
            else m.write('x');
          }
        });
        expect(steps).to.be.within(COUNT, 25 * COUNT);
      });
    });
  }
});
