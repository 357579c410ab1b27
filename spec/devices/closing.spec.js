import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { expect } from 'chai';
import { procLink, procNumbers } from '../../dist/os/procfs.js';
import { BIN, folderWith, ROOT } from '../support/folders.js';
import { childrenOf, hasEnded, processOf, until } from '../support/processes.js';
import { start, startZsocket } from '../support/programs.js';
import { afterTest, descriptorOf, listen, netServer, openDescriptors, pair, runtime } from '../support/runtimes.js';
import { configText, credentials } from '../tls/peers.js';

// More than the peer's receive buffer, so that the rest waits in the sender's kernel.
const SIZE = 500_000;

/** How many bytes come, and how they end. */
function outcome(socket) {
  let count = 0;
  socket.on('data', (bytes) => (count += bytes.length)).resume();
  return new Promise((resolve) => {
    socket.on('end', () => resolve([count, 'end'])).on('error', ({ code }) => resolve([count, code]));
  });
}

const sent = (socket, bytes) => new Promise((resolve) => socket.write(bytes, resolve));

function readToEnd(m) {
  let count = 0;
  while (!m.zeof) count += m.read({ length: 65_536, timeout: 20 }).length;
  return count;
}

/** Both ends of a connection, and neither reads. */
async function netPair() {
  const server = net.createServer({ pauseOnConnect: true });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const peer = net.connect(server.address().port, '127.0.0.1').pause();
  const [[owner]] = await Promise.all([once(server, 'connection'), once(peer, 'connect')]);
  server.close();
  afterTest(() => [owner, peer].forEach((socket) => socket.destroy()));
  return { owner, peer };
}

const keepersOf = (pid) => childrenOf(pid).filter(({ isKeeper }) => isKeeper);

const isKept = (name) =>
  procNumbers('').some(
    (pid) => processOf(pid)?.isKeeper && procNumbers(`${pid}/fd`).some((fd) => procLink(`${pid}/fd/${fd}`) === name),
  );

// The one that replies says who it is in the file "pid". It replies once the file "go" exists, and reads nothing.
const SERVER = `srv set how=$piece($zcmdline," ") if how="inherited" goto reply
 open "s":listen="127.0.0.1:0:TCP"::"SOCKET" write $zsocket("s","LOCALPORT",0),!
 use "s" write /wait(20) set h=$piece($key,"|",2)
 if how="own" goto reply
 use "s":detach=h
 if how="job" job @("reply:(input=""SOCKET:"_h_""":output=""SOCKET:"_h_""":cmdline="""_$zcmdline_""")") quit
 open "l":listen="pass.sock:LOCAL"::"SOCKET" job passed:cmdline=$zcmdline use "l" write /wait(20),/pass(,20,h) quit
passed open "l":connect="pass.sock:LOCAL":20:"SOCKET" use "l" write /accept(.h,,20)
 open "s":::"SOCKET" use "s":attach=h
reply set io=$io use io:nowrap if $zcmdline["tls" write /tls("server",20,"server")
 open "pid":newversion use "pid" write $job,! close "pid"
 for  quit:$zsearch("go")'=""  hang .01
 use io write $justify("",$piece($zcmdline," ",2)) close io
`;

async function serverThatReplies(how, size, isSecure) {
  const cwd = folderWith({ 'srv.m': SERVER, 'tls.conf': configText({ server: 'verify-mode: "SSL_VERIFY_NONE";' }) });
  const env = { gtmroutines: cwd, gtmcrypt_config: join(cwd, 'tls.conf') };
  const words = ['run', 'srv', how, String(size), isSecure ? 'tls' : 'plain'];
  let peer;
  if (how === 'inherited') {
    const ends = await netPair();
    spawn(process.execPath, [BIN, ...words], { cwd, env, stdio: [ends.owner, ends.owner, 'inherit'] });
    ends.owner.destroy();
    peer = ends.peer;
  } else {
    const [port] = await startZsocket(words, { cwd, env }).sees(/\d+(?=\n)/);
    peer = net.connect(Number(port), '127.0.0.1');
  }
  if (isSecure)
    await once((peer = tls.connect({ socket: peer, host: 'localhost', ...credentials() })), 'secureConnect');
  afterTest(() => peer.destroy());
  peer.pause().on('error', () => {});
  const pid = await until(() => readdirSync(cwd).includes('pid') && Number(readFileSync(join(cwd, 'pid'), 'latin1')));
  const replyAndEnd = () => {
    writeFileSync(join(cwd, 'go'), '');
    return until(() => hasEnded(pid));
  };
  return { peer, replyAndEnd };
}

describe('CLOSE', () => {
  for (const how of ['own', 'passed', 'job', 'inherited']) {
    for (const isSecure of [false, true]) {
      describe(`of a ${isSecure ? 'TLS' : 'plain'} socket (${how}), by a process that then ends,`, () => {
        it('delivers a long reply to a peer that sends before it reads', async () => {
          const { peer, replyAndEnd } = await serverThatReplies(how, 2 * SIZE, isSecure);
          await replyAndEnd();
          await sent(peer, 'a late word');
          expect(await outcome(peer)).to.deep.equal([2 * SIZE, 'end']);
        });

        it('lets a peer finish a long request that nobody reads, and ends a short reply cleanly', async () => {
          const { peer, replyAndEnd } = await serverThatReplies(how, 5, isSecure);
          await sent(peer, 'the start');
          const request = sent(peer, Buffer.alloc(10_000_000));
          await replyAndEnd();
          expect(await request).to.not.be.an('error');
          expect(await outcome(peer)).to.deep.equal([5, 'end']);
        });
      });
    }
  }

  it('delivers what a ZSYSTEM command wrote to $PRINCIPAL', async () => {
    const { owner, peer } = await netPair();
    const words = [BIN, 'exec', `zsystem "head -c ${SIZE} /dev/zero"`];
    const child = spawn(process.execPath, words, { stdio: [owner, owner, 'inherit'] });
    owner.destroy();
    await once(child, 'exit');
    await sent(peer, 'a late word');
    expect(await outcome(peer)).to.deep.equal([SIZE, 'end']);
  });

  it('delivers to a peer in the same process, and holds no descriptor meanwhile', () => {
    const { server, client } = pair();
    server.write('never read');
    client.write('x'.repeat(SIZE));
    const before = openDescriptors();
    client.close('client');
    expect(openDescriptors()).to.equal(before - 1);
    server.write('more');
    expect(readToEnd(server)).to.equal(SIZE);
  });

  it('ends a reply cleanly on a LOCAL socket that has unread input', async () => {
    const [m, path] = [runtime(), join(folderWith(), 's')];
    m.open('s', { listen: `${path}:LOCAL` });
    m.use('s');
    const peer = net.connect(path).pause();
    await sent(peer, 'never read');
    m.wait({ timeout: 20 });
    m.write('reply');
    m.close('s');
    // Node takes a reset that comes with the last bytes for an end, so it is the kernel that is asked.
    m.adopt('peer', peer);
    expect(m.zsocket('peer', 'SO_ERROR', 0)).to.equal('0');
    expect(await outcome(peer)).to.deep.equal([5, 'end']);
  });

  it('delivers on hundreds of sockets that are closed at once', () => {
    const [server, client] = [runtime({ env: { gtm_max_sockets: '400' } }), runtime()];
    const connect = listen(server, 's', { wrap: false });
    const names = Array.from({ length: 300 }, (_, index) => `c${index}`);
    for (const name of names) {
      client.open(name, { connect, zibfsize: 4096 }, { timeout: 20 });
      server.wait({ timeout: 20 });
      server.write('x'.repeat(200_000));
    }
    server.close('s');
    for (const name of names) {
      client.use(name);
      client.write('a late word');
      expect(readToEnd(client)).to.equal(200_000);
    }
  });

  it('lets a peer that never stops sending find out', async () => {
    const { server, client } = pair({ ioerror: 'TRAP' });
    client.write('never read');
    server.write('reply');
    server.close('server');
    await until(() => {
      try {
        client.write('more');
      } catch (error) {
        return error.code === 'SOCKWRITE';
      }
    });
  });

  it('resets the peer at once if SO_LINGER says so', async () => {
    const { owner, peer } = await netPair();
    const m = runtime();
    m.adopt('net', owner);
    owner.destroy();
    m.use('net', { options: 'SO_LINGER=1 0', wrap: false });
    m.write('x'.repeat(SIZE));
    m.close('net');
    expect(
      await sent(
        peer.on('error', () => {}),
        'a late word',
      ),
    ).to.be.an('error');
  });

  describe('of a connection that has another owner', () => {
    /** The peer's word waits unread until it has had the reply, and the keeper has let go. */
    async function expectUndisturbed({ owner, peer }) {
      const name = procLink(`self/fd/${owner._handle.fd}`);
      await until(() => isKept(name));
      await sent(peer, 'still heard');
      const ending = outcome(peer);
      await until(() => !isKept(name));
      expect(String(await once(owner.resume(), 'data'))).to.equal('still heard');
      owner.end('trailer');
      expect(await ending).to.deep.equal([SIZE + 'trailer'.length, 'end']);
    }

    it('leaves an adopted socket working', async () => {
      const ends = await netPair();
      const m = runtime();
      m.adopt('net', ends.owner);
      m.use('net', { wrap: false });
      m.write('x'.repeat(SIZE));
      m.close('net');
      await expectUndisturbed(ends);
    });

    it('leaves $PRINCIPAL working for the parent', async () => {
      const ends = await netPair();
      const words = [BIN, 'exec', `write $justify("",${SIZE})`];
      await once(spawn(process.execPath, words, { stdio: [ends.owner, ends.owner, 'inherit'] }), 'exit');
      await expectUndisturbed(ends);
    });

    it('leaves a copy of its DESCRIPTOR working', () => {
      const [{ server, client }, other] = [pair(), runtime()];
      other.adopt('copy', descriptorOf(client));
      client.write('x'.repeat(SIZE));
      client.close('client');
      server.write('still heard');
      other.use('copy', { ioerror: 'TRAP' });
      expect(other.read({ length: 11, timeout: 20 })).to.equal('still heard');
      other.write('trailer');
      other.close('copy');
      expect(readToEnd(server)).to.equal(SIZE + 'trailer'.length);
    });
  });
});

describe('the keeper', () => {
  /** A program with a connection to the test, on which `reply(size)` writes and closes. It lives until its input ends. */
  async function program(code, prefix = '') {
    const server = await netServer((socket) => socket.pause());
    const script = `import { openSync } from 'node:fs';
      import { Runtime } from '${ROOT}dist/index.js';
      const m = new Runtime();
      function reply(size, meanwhile) {
        m.open('c', { connect: '127.0.0.1:${server.address().port}:TCP', wrap: false }, { timeout: 20 });
        m.use('c');
        m.write('x'.repeat(size));
        meanwhile?.();
        m.close('c');
        console.log('closed');
      }
      process.stdin.resume();
      ${code}`;
    const words = ['-c', `${prefix}exec "$0" main.mjs`, process.execPath];
    const started = start('sh', words, { cwd: folderWith({ 'main.mjs': script }), input: null });
    afterTest(() => started.child.kill());
    const nextPeer = async () => (await once(server, 'connection'))[0];
    const [peer] = await Promise.all([nextPeer(), started.sees(/closed/)]);
    return { ...started, peer, nextPeer };
  }

  it('is not started for a short reply', async () => {
    const { child, peer } = await program('reply(100);');
    expect(childrenOf(child.pid)).to.deep.equal([]);
    expect(await outcome(peer)).to.deep.equal([100, 'end']);
  });

  it("is not started for bytes that only Nagle's algorithm holds back", async () => {
    const code = `open "s":listen="127.0.0.1:0:TCP"::"SOCKET"
      open "c":connect="127.0.0.1:"_$zsocket("s","LOCALPORT",0)_":TCP":5:"SOCKET"
      use "s" write /wait(5) use "s":options="TCP_QUICKACK=0"
      use "c" write "one" write "two" close "c" write "closed",! read x`;
    const { child, sees } = startZsocket(['exec', code], { input: null });
    afterTest(() => child.kill());
    await sees(/closed/);
    expect(childrenOf(child.pid)).to.deep.equal([]);
  });

  it('outlives a parent that is killed, holds none of its streams, and ends with its work', async () => {
    const { child, ended, peer } = await program(`reply(${SIZE});`);
    const [{ pid }] = await until(() => keepersOf(child.pid).length > 0 && keepersOf(child.pid));
    child.kill('SIGKILL');
    await ended;
    await sent(peer, 'a late word');
    expect(await outcome(peer)).to.deep.equal([SIZE, 'end']);
    await until(() => hasEnded(pid));
  });

  it('retires without leaving a zombie, and another takes its place', async () => {
    const { child, peer, nextPeer, sees } = await program(
      `reply(${SIZE}); process.stdin.on('data', () => reply(${SIZE}));`,
    );
    expect(childrenOf(child.pid)).to.have.length(1);
    await outcome(peer);
    await until(() => childrenOf(child.pid).length === 0);
    child.stdin.write('again');
    const [second] = await Promise.all([nextPeer(), sees(/closed\nclosed/)]);
    await sent(second, 'a late word');
    expect(await outcome(second)).to.deep.equal([SIZE, 'end']);
  });

  it('is missed aloud by a process that has no descriptor left', async () => {
    const exhaust = "() => { try { for (;;) openSync('/dev/null'); } catch {} }";
    const { child, ended } = await program(`process.stdout; reply(${SIZE}, ${exhaust});`, 'ulimit -n 200; ');
    child.stdin.end();
    const { status, stderr } = await ended;
    expect(status).to.equal(0);
    expect(stderr).to.match(/^zsocket: CLOSE may lose the end of a reply.*Too many open files\n$/);
  });
});
