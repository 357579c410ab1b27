import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { expect } from 'chai';
import { formatSocketOption, getSocketOption, setSocketOption } from 'zsocket';
import { OPTION_NAMES } from '../../dist/os/option-table.js';
import { closeDescriptor, createSocket as createStream } from '../../dist/os/sockets.js';
import { afterTest, descriptorOf, failureOf, listen, netServer, pair, runtime } from '../support/runtimes.js';

async function datagram(type, address, port = 0) {
  const socket = createSocket(type);
  afterTest(() => socket.close());
  await once(socket.bind(port, address), 'listening');
  return socket;
}

function unbound(family) {
  const fd = createStream(family);
  afterTest(() => closeDescriptor(fd));
  return fd;
}

const tcp = () => unbound(2);
const tcp6 = () => unbound(10);
const udp = () => datagram('udp4', '127.0.0.1');
const udp6 = () => datagram('udp6', '::1');
const LOOPBACK_INDEX = 1;

/** The socket, a value that is not the default, and what is read back if that differs. */
const SETTABLE = {
  SO_BROADCAST: [udp, true],
  SO_DONTROUTE: [tcp, true],
  SO_KEEPALIVE: [tcp, true],
  SO_LINGER: [tcp, { enabled: true, seconds: 30 }],
  SO_OOBINLINE: [tcp, true],
  SO_RCVBUF: [tcp, 20_000, 40_000],
  SO_RCVLOWAT: [tcp, 100],
  SO_RCVTIMEO: [tcp, 1.5],
  SO_REUSEADDR: [tcp, true],
  SO_REUSEPORT: [tcp, true],
  SO_SNDBUF: [tcp, 20_000, 40_000],
  SO_SNDTIMEO: [tcp, 7],
  TCP_CONGESTION: [tcp, 'reno'],
  TCP_CORK: [tcp, true],
  TCP_KEEPCNT: [tcp, 3],
  TCP_KEEPIDLE: [tcp, 33],
  TCP_KEEPINTVL: [tcp, 44],
  TCP_MAXSEG: [tcp, 1000],
  TCP_NODELAY: [tcp, true],
  TCP_QUICKACK: [tcp, false],
  TCP_USER_TIMEOUT: [tcp, 5000],
  IP_MTU_DISCOVER: [udp, 'PROBE'],
  IP_MULTICAST_IF: [udp, '127.0.0.1'],
  IP_MULTICAST_LOOP: [udp, false],
  IP_MULTICAST_TTL: [udp, 0],
  IP_OPTIONS: [udp, Buffer.from([1, 1, 1, 0])],
  IP_PKTINFO: [udp, true],
  IP_RECVERR: [udp, true],
  IP_RECVOPTS: [udp, true],
  IP_RECVORIGDSTADDR: [udp, true],
  IP_RECVTOS: [udp, true],
  IP_RECVTTL: [udp, true],
  IP_TOS: [udp, 16],
  IP_TTL: [tcp, 9],
  IP_UNICAST_IF: [udp, LOOPBACK_INDEX],
  IPV6_DONTFRAG: [udp6, true],
  IPV6_MTU_DISCOVER: [udp6, 'DO'],
  IPV6_MULTICAST_HOPS: [udp6, 0],
  IPV6_MULTICAST_IF: [udp6, LOOPBACK_INDEX],
  IPV6_MULTICAST_LOOP: [udp6, false],
  IPV6_RECVERR: [udp6, true],
  IPV6_RECVHOPLIMIT: [udp6, true],
  IPV6_RECVPKTINFO: [udp6, true],
  IPV6_RECVTCLASS: [udp6, true],
  IPV6_TCLASS: [udp6, 32],
  IPV6_UNICAST_HOPS: [tcp6, 9],
  IPV6_V6ONLY: [tcp6, true],
};

const GROUP = '239.77.1.2';
const GROUP6 = 'ff11::77:1';
const [ANY, FROM] = [`${GROUP} 127.0.0.1`, `${GROUP} 127.0.0.1 127.0.0.1`];
const [ANY_BY_INDEX, FROM_BY_INDEX] = [`${GROUP} ${LOOPBACK_INDEX}`, `${GROUP} 127.0.0.1 ${LOOPBACK_INDEX}`];

/** Options to set in turn, each with whether the group is heard after it. */
const MEMBERSHIPS = [
  [
    ['IP_ADD_MEMBERSHIP', ANY, true],
    ['IP_BLOCK_SOURCE', FROM, false],
    ['IP_UNBLOCK_SOURCE', FROM, true],
    ['IP_DROP_MEMBERSHIP', ANY, false],
  ],
  [
    ['IP_ADD_SOURCE_MEMBERSHIP', FROM, true],
    ['IP_DROP_SOURCE_MEMBERSHIP', FROM, false],
  ],
  [
    ['MCAST_JOIN_GROUP', ANY_BY_INDEX, true],
    ['MCAST_BLOCK_SOURCE', FROM_BY_INDEX, false],
    ['MCAST_UNBLOCK_SOURCE', FROM_BY_INDEX, true],
    ['MCAST_LEAVE_GROUP', ANY_BY_INDEX, false],
  ],
  [
    ['MCAST_JOIN_SOURCE_GROUP', FROM_BY_INDEX, true],
    ['MCAST_LEAVE_SOURCE_GROUP', FROM_BY_INDEX, false],
  ],
];

/** The rows that are seen by their effect or cannot be set, by the names that each test covers. */
const OBSERVED = {
  'SO_TYPE SO_DOMAIN SO_PROTOCOL SO_ACCEPTCONN SO_SNDLOWAT': async () => {
    const facts = (target) =>
      ['SO_TYPE', 'SO_DOMAIN', 'SO_PROTOCOL', 'SO_ACCEPTCONN', 'SO_SNDLOWAT'].map((name) =>
        getSocketOption(target, name),
      );
    expect(facts(await netServer())).to.deep.equal(['STREAM', 2, 6, true, 1]);
    expect(facts(await udp6())).to.deep.equal(['DGRAM', 10, 17, false, 1]);
  },
  'SO_LINGER SO_ERROR': () => {
    const { server, client } = pair({ options: 'SO_LINGER=1 0' });
    client.close('client');
    server.wait({ timeout: 5 });
    expect([1, 2].map(() => getSocketOption(descriptorOf(server), 'SO_ERROR'))).to.deep.equal([104, 0]);
  },
  SO_PEERCRED: () => {
    const { client } = pair({}, { protocol: 'LOCAL' });
    const expected = { pid: process.pid, uid: process.geteuid(), gid: process.getegid() };
    expect(getSocketOption(descriptorOf(client), 'SO_PEERCRED')).to.deep.equal(expected);
  },
  SO_DEBUG: () => {
    const fd = tcp();
    try {
      setSocketOption(fd, 'SO_DEBUG', true);
    } catch (error) {
      return expect([error.code, getSocketOption(fd, 'SO_DEBUG')]).to.deep.equal(['EACCES', false]);
    }
    expect(getSocketOption(fd, 'SO_DEBUG')).to.equal(true);
  },
  IP_HDRINCL: () => {
    expect(getSocketOption(tcp(), 'IP_HDRINCL')).to.equal(false);
    expect(() => setSocketOption(tcp(), 'IP_HDRINCL', true))
      .to.throw(/IP_HDRINCL/)
      .with.property('code', 'ENOPROTOOPT');
  },
  'TCP_INFO IP_MTU': () => {
    const { server, client } = pair();
    client.write('x');
    server.read({ length: 1 });
    const info = getSocketOption(descriptorOf(client), 'TCP_INFO');
    expect(info).to.include({
      state: 'ESTABLISHED',
      retransmits: 0,
      pathMtu: getSocketOption(descriptorOf(client), 'IP_MTU'),
    });
    expect(Math.min(info.rtt, info.congestionWindow, info.sendMss, info.pathMtu)).to.be.above(0);
    server.close('server');
    client.wait({ timeout: 5 });
    expect(client.zsocket('', 'TCP_INFO')).to.match(/^state=CLOSE_WAIT rtt=\d+ /);
  },
  'IPV6_MTU IPV6_PATHMTU': async () => {
    const socket = await udp6();
    expect(await failureOf(() => getSocketOption(socket, 'IPV6_MTU'))).to.include({ code: 'ENOTCONN' });
    await new Promise((resolve) => socket.connect(socket.address().port, '::1', resolve));
    expect(getSocketOption(socket, 'IPV6_PATHMTU').mtu)
      .to.equal(getSocketOption(socket, 'IPV6_MTU'))
      .and.be.at.least(1280);
    setSocketOption(socket, 'IPV6_MTU', 1280);
    setSocketOption(socket, 'IPV6_DONTFRAG', true);
    expect(await new Promise((resolve) => socket.send(Buffer.alloc(2000), resolve))).to.include({ code: 'EMSGSIZE' });
  },
  'IPV6_JOIN_GROUP IPV6_LEAVE_GROUP': async () => {
    const socket = await udp6();
    const isMember = () => /lo +ff110000000000000000000000770001/.test(readFileSync('/proc/net/igmp6', 'latin1'));
    for (const [join, leave, group] of [
      ['IPV6_JOIN_GROUP', 'IPV6_LEAVE_GROUP', GROUP6],
      ['MCAST_JOIN_GROUP', 'MCAST_LEAVE_GROUP', `[${GROUP6}]`],
    ]) {
      setSocketOption(socket, join, { group, interface: LOOPBACK_INDEX });
      expect(isMember()).to.equal(true);
      setSocketOption(socket, leave, { group, interface: LOOPBACK_INDEX });
      expect(isMember()).to.equal(false);
    }
  },
};

describe('socket options, against the kernel', () => {
  it('has a test for every row but those of SCTP', () => {
    const tested = [
      ...Object.keys(SETTABLE),
      ...MEMBERSHIPS.flat().map(([name]) => name),
      ...Object.keys(OBSERVED).join(' ').split(' '),
    ];
    expect(OPTION_NAMES.filter((name) => !tested.includes(name) && !name.startsWith('SCTP_'))).to.deep.equal([]);
  });

  for (const [name, [open, value, expected = value]] of Object.entries(SETTABLE)) {
    it(`sets ${name} and reads it back, as a value and as text`, async () => {
      const [first, second] = [await open(), await open()];
      if (name !== 'TCP_CONGESTION') expect(getSocketOption(first, name)).to.not.deep.equal(expected);
      setSocketOption(first, name, value);
      setSocketOption(second, name, formatSocketOption(name, value));
      expect([getSocketOption(first, name), getSocketOption(second, name)]).to.deep.equal([expected, expected]);
    });
  }

  for (const [names, test] of Object.entries(OBSERVED)) it(`shows ${names}`, test);

  for (const steps of MEMBERSHIPS) {
    it(`hears multicast on loopback as ${steps.map(([name]) => name).join(', ')} say`, async () => {
      const [receiver, sender] = [await datagram('udp4', '0.0.0.0'), await udp()];
      setSocketOption(sender, 'IP_MULTICAST_IF', '127.0.0.1');
      setSocketOption(sender, 'IP_MULTICAST_TTL', 0);
      const send = (text, host) => new Promise((resolve) => sender.send(text, receiver.address().port, host, resolve));
      for (const [name, value, isHeard] of steps) {
        setSocketOption(receiver, name, value);
        const heard = [];
        const marker = new Promise((resolve) =>
          receiver.on('message', (text) => (String(text) === 'end' ? resolve() : heard.push(name))),
        );
        await send('group', GROUP);
        await send('end', '127.0.0.1');
        await marker;
        receiver.removeAllListeners('message');
        expect(heard).to.deep.equal(isHeard ? [name] : []);
      }
    });
  }
});

describe('getSocketOption and setSocketOption', () => {
  it('take a net.Socket and a tls.TLSSocket', async () => {
    const { port } = (await netServer()).address();
    for (const socket of [connect(port, '127.0.0.1'), connectTls(port, '127.0.0.1')]) {
      afterTest(() => socket.destroy());
      if (socket.connecting) await once(socket, 'connect');
      socket.setKeepAlive(true, 9000);
      expect(getSocketOption(socket, 'TCP_KEEPIDLE')).to.equal(9);
      socket.destroy();
      expect(() => getSocketOption(socket, 'SO_TYPE'))
        .to.throw(/SO_TYPE/)
        .with.property('code', 'EBADF');
    }
  });

  it('refuse a value out of range, and leave the option as it was', () => {
    const fd = tcp();
    const wrong = {
      IP_TOS: 256 + 16,
      SO_SNDBUF: 2 ** 32 + 5000,
      TCP_KEEPCNT: 1.5,
      SO_LINGER: '1 -1',
      SO_RCVTIMEO: -1,
      SO_KEEPALIVE: 'yes',
      IP_MTU_DISCOVER: 'MAYBE',
    };
    for (const [name, value] of Object.entries(wrong)) {
      const before = getSocketOption(fd, name);
      expect(() => setSocketOption(fd, name, value))
        .to.throw(RangeError, name)
        .with.property('code', 'EINVAL');
      expect(getSocketOption(fd, name)).to.deep.equal(before);
    }
  });

  it("tell another system's names from unknown ones", () => {
    for (const name of ['SO_USELOOPBACK', 'SO_GROUP_PRIORITY', 'IP_DONTFRAGMENT', 'IP_PMTUAGE', 'TCP_NODELAYACK']) {
      expect(() => getSocketOption(tcp(), name)).to.throw(`${name} is not available on Linux`);
    }
    expect(() => getSocketOption(tcp(), 'SO_LINGR')).to.throw(/unknown.*did you mean SO_LINGER/);
    expect(() => setSocketOption(tcp(), 'SO_TYPE', 1)).to.throw('SO_TYPE can only be read');
  });

  it('are open to M through OPTIONS= and $ZSOCKET', () => {
    const m = runtime();
    listen(m, 's', { options: 'SO_LINGER=1 30,tcp_congestion=reno' });
    expect(['SO_LINGER', 'so_type', 'TCP_CONGESTION'].map((name) => m.zsocket('s', name))).to.deep.equal([
      '1 30',
      'STREAM',
      'reno',
    ]);
    expect(() => m.use('s', { options: 'IP_TTL=300' })).to.throw(/DEVICEOPTION, Option IP_TTL on USE command: must be/);
    expect(() => m.use('s', { options: 'SO_USELOOPBACK=1' })).to.throw(/not available on Linux/);
    expect(() => m.zsocket('s', 'SO_USELOOPBACK')).to.throw(/not available on Linux/);
  });
});
