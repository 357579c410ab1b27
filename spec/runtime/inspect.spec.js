import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { getSocketOption, inspectSockets } from 'zsocket';
import { folderWith, ROOT } from '../support/folders.js';
import { start, startZsocket, zsocket } from '../support/programs.js';
import { afterTest, descriptorOf, listen, openDescriptors, pair, runtime } from '../support/runtimes.js';

const own = (fd) => inspectSockets(process.pid).find(({ descriptor }) => descriptor === fd);

/** The socket, once the kernel has caught up. */
async function settled(fd, isReady) {
  while (!isReady(own(fd))) await setTimeout(5);
  return own(fd);
}

/** A process that listens, and makes a second listener and then ends, each at a line of input. */
async function target() {
  const open = (name) => `open "${name}":(listen="127.0.0.1:0:TCP":options="KEEPALIVE=1,KEEPIDLE=50"):5:"SOCKET"`;
  const code = `${open('a')} write $zsocket("a","LOCALPORT",0),! read x ${open('b')} read x`;
  const { child, sees, ended } = startZsocket(['exec', code], { input: null });
  afterTest(() => child.kill());
  return { child, ended, pid: child.pid, port: Number((await sees(/(\d+)\n/))[1]) };
}

describe('inspectSockets', () => {
  it('agrees with $ZSOCKET on a connection', () => {
    const { server } = pair({
      options: 'KEEPALIVE=1,KEEPIDLE=41,KEEPINTVL=7,KEEPCNT=3',
      zdelay: false,
      zibfsize: 9000,
    });
    const [socket] = server.describe('server').sockets;
    const same = ['descriptor', 'protocol', 'state', 'localAddress', 'localPort', 'remoteAddress', 'remotePort'];
    expect(own(socket.descriptor)).to.include({
      ...Object.fromEntries(same.map((name) => [name, socket[name]])),
      ...{ keepAlive: true, keepIdle: 41, keepIntvl: 7, keepCnt: 3, zDelay: false, tcpState: 'ESTABLISHED' },
      ...{ sndBuf: socket.sndBuf.system, zibfSize: 18_000, receiveQueue: 0, sendQueue: 0 },
    });
    expect(own(socket.descriptor).rtt).to.be.above(0);
  });

  it('counts the bytes that wait on each side, and takes none', async () => {
    const { server, client } = pair({ wrap: false, zibfsize: 4096 });
    client.write('x'.repeat(100));
    await settled(descriptorOf(server), ({ receiveQueue }) => receiveQueue === 100);
    expect(server.read({ length: 100 })).to.equal('x'.repeat(100));
    client.write('x'.repeat(200_000));
    expect(own(descriptorOf(client)).sendQueue).to.be.within(1, 200_100);
  });

  it('leaves a pending error for its owner', async () => {
    const { server, client } = pair({ options: 'SO_LINGER=1 0' });
    const remotePort = Number(client.zsocket('', 'LOCALPORT'));
    client.close('client');
    expect(await settled(descriptorOf(server), ({ tcpState }) => tcpState === 'CLOSE')).to.include({ remotePort });
    expect(getSocketOption(descriptorOf(server), 'SO_ERROR')).to.equal(104);
  });

  it("gives a listener's queue, and the peer of a connection that cannot get into it", async () => {
    const m = runtime();
    listen(m, 'door');
    const remotePort = Number(m.zsocket('', 'LOCALPORT'));
    const dial = () => {
      const socket = connect(remotePort, '127.0.0.1').on('error', () => {});
      afterTest(() => socket.destroy());
      return socket;
    };
    for (const count of [1, 2]) {
      dial();
      await settled(descriptorOf(m), ({ pending }) => pending === count);
    }
    expect(own(descriptorOf(m)))
      .to.include({ state: 'LISTENING', backlog: 1 })
      .and.not.have.property('remotePort');
    await once(dial(), 'connectionAttempt');
    await setTimeout(0);
    const waiting = inspectSockets(process.pid).filter(({ state }) => state === 'CONNECTINPROGRESS');
    expect(waiting.map((socket) => socket.remotePort)).to.include(remotePort);
  });

  it('shows LOCAL and UDP sockets, without what belongs to TCP', async () => {
    const [m, path, udp] = [runtime(), join(folderWith(), 's'), createSocket('udp4')];
    afterTest(() => udp.close());
    m.open('s', { listen: `${path}:LOCAL` });
    m.use('s');
    await once(udp.bind(0, '127.0.0.1'), 'listening');
    const datagram = inspectSockets(process.pid).find(({ protocol }) => protocol === 'UDP');
    expect(datagram).to.include({ state: 'BOUND', localPort: udp.address().port });
    expect(own(descriptorOf(m))).to.include({ protocol: 'LOCAL', state: 'LISTENING', localAddress: path });
    for (const socket of [datagram, own(descriptorOf(m))])
      expect(socket).not.to.have.any.keys('keepIdle', 'zDelay', 'rtt');
  });

  it('gives an abstract name as ss does', async () => {
    const server = createServer();
    afterTest(() => server.close());
    await once(server.listen(`\0zsocket-${process.pid}`), 'listening');
    expect(inspectSockets(process.pid).map(({ localAddress }) => localAddress)).to.include(`@zsocket-${process.pid}`);
  });

  it("keeps no descriptor, and leaves the other process's flags as they were", async () => {
    const { pid, port } = await target();
    const count = openDescriptors();
    const { descriptor } = inspectSockets(pid).find(({ localPort }) => localPort === port);
    expect(openDescriptors()).to.equal(count);
    const [, flags] = /flags:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/fdinfo/${descriptor}`, 'latin1'));
    expect(parseInt(flags, 8) & 0o4000, 'O_NONBLOCK').to.equal(0);
  });

  it('says what is needed without permission', async () => {
    const { pid } = await target();
    // Root gives up its rights. Any other user starts a process that has made itself untraceable.
    const script = `import { spawn } from 'node:child_process';
      import { inspectSockets } from 'zsocket';
      inspectSockets(process.pid);
      const hide = "require('koffi').load(null).func('int prctl(int, long)')(4, 0); console.log(); process.stdin.resume()";
      const hidden = process.getuid() === 0 ? process.setuid(65534) : spawn(process.execPath, ['-e', hide]);
      if (hidden) await new Promise((resolve) => hidden.stdout.once('data', resolve));
      try { inspectSockets(hidden?.pid ?? ${pid}); } catch ({ code, message }) { console.log(code, message); }
      hidden?.kill();`;
    const { stdout } = await start(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT }).ended;
    expect(stdout).to.match(/^EPERM No permission to inspect process \d+.*root.*CAP_SYS_PTRACE/);
  });

  it('refuses what is no process id', () => {
    expect(() => inspectSockets('1')).to.throw(TypeError, 'must be a number');
    for (const pid of [0, -1, 1.5, 2 ** 32 + 1]) expect(() => inspectSockets(pid)).to.throw(RangeError);
  });
});

describe('zsocket inspect', () => {
  it('prints the facts by their keywords, and as JSON', async () => {
    const { pid, port } = await target();
    const [text, json] = await Promise.all([[], ['--json']].map((flags) => zsocket(['inspect', `${pid}`, ...flags])));
    expect(text.stdout).to.include(
      `PROTOCOL=TCP STATE=LISTENING TCPSTATE=LISTEN\n  LOCALADDRESS=127.0.0.1 LOCALPORT=${port}\n  KEEPALIVE=1 KEEPIDLE=50 `,
    );
    expect(JSON.parse(json.stdout)).to.deep.include({ pid, sockets: inspectSockets(pid) });
  });

  it('watches until the process ends, and then finds it no more', async () => {
    const { child, ended, pid } = await target();
    const watcher = startZsocket(['inspect', `${pid}`, '--watch', '--json', '--interval', '0.05']);
    await watcher.sees(/LISTENING.*\n/);
    child.stdin.write('\n');
    await watcher.sees(/LISTENING.*LISTENING.*\n/);
    child.stdin.write('\n');
    await ended;
    expect(await watcher.ended).to.include({ status: 0, stderr: `Process ${pid} has ended.\n` });
    expect(await zsocket(['inspect', `${pid}`])).to.include({
      status: 1,
      stderr: `zsocket: There is no process ${pid}, or it has ended\n`,
    });
  });

  for (const words of ['', 'mumps', '0', '999999999 --interval 1', '999999999 --watch --interval soon']) {
    it(`exits with 2 for "inspect ${words}"`, async () => {
      expect(await zsocket(['inspect', ...words.split(' ').filter(Boolean)])).to.include({ status: 2, stdout: '' });
    });
  }
});
