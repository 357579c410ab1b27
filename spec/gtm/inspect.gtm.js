import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { inspectSockets } from 'zsocket';
import { folderWith } from '../support/folders.js';
import { gtmEnvironment, start, zsocket } from '../support/programs.js';

const NAMES = `descriptor protocol state localAddress localPort remoteAddress remotePort keepAlive keepIdle keepIntvl
  keepCnt sndBuf zibfSize zDelay`.split(/\s+/);

// It accepts a connection, prints both sockets' keywords, and reads the connection only when told to.
const SERVER = `r open "s":listen="0:TCP":5:"SOCKET" write "port ",$zsocket("s","LOCALPORT",0),!
 use "s" write /listen(4),/wait(20)
 use "s":(options="KEEPALIVE=1,KEEPIDLE=41,KEEPINTVL=7,KEEPCNT=3,SNDBUF=20000":zibfsize=9000)
 use $principal set names="${NAMES.join(' ')}"
 for index=0,1 write "socket" do  write !
 . for n=1:1:$length(names," ") write "|",$zsocket("s",$piece(names," ",n),index)
 write "ready",! read x
 use "s" read x#6:20 use $principal write "got ",x,!
`;

describe('zsocket inspect on real GT.M', () => {
  let server, client, pid, port, sockets, flagsBefore;
  const flags = () =>
    sockets.map(({ descriptor }) => /flags:.*/.exec(readFileSync(`/proc/${pid}/fdinfo/${descriptor}`, 'latin1'))[0]);
  let keywords;

  before(async () => {
    const env = gtmEnvironment();
    server = start(`${env.gtm_dist}/mumps`, ['-run', 'r'], { cwd: folderWith({ 'r.m': SERVER }), env, input: null });
    ({ pid } = server.child);
    port = Number((await server.sees(/port (\d+)\n/))[1]);
    await once((client = connect(port, '127.0.0.1')), 'connect');
    const { input } = await server.sees(/ready\n/);
    keywords = input.match(/(?<=^socket\|).*/gm).map((line) => line.split('|'));
    sockets = keywords.map(([descriptor]) => ({ descriptor }));
    flagsBefore = flags();
    client.write('unread');
    while (!inspectSockets(pid).some(({ receiveQueue }) => receiveQueue === 6)) await setTimeout(5);
    const all = JSON.parse((await zsocket(['inspect', `${pid}`, '--json'])).stdout).sockets;
    sockets = all.filter(({ localPort }) => localPort === port);
  });

  after(() => {
    client?.destroy();
    server?.child.kill();
  });

  it("agrees with the process's own $ZSOCKET", () => {
    const text = (value = '') => (value === '::' ? '' : typeof value === 'string' ? value : `${Number(value)}`);
    // Of "user;system", the second is the kernel's.
    const kernels = keywords.map((values) => values.map((value) => value.replace(/.*;/, '')));
    expect(sockets.map((socket) => NAMES.map((name) => text(socket[name])))).to.deep.equal(kernels);
    expect(sockets[1]).to.include({ keepAlive: true, keepIdle: 41 });
  });

  it('agrees with ss', () => {
    const report = execFileSync('ss', ['-HOtanpmio', `sport = :${port}`], { encoding: 'utf8' }).split('\n');
    const [listener, connection] = sockets;
    const lineOf = ({ descriptor }) => report.find((line) => line.includes(`pid=${pid},fd=${descriptor})`));
    const columns = (socket) => lineOf(socket).split(/\s+/, 5);
    const { receiveQueue, sendQueue, localAddress, remoteAddress, remotePort, zibfSize, sndBuf, rtt } = connection;
    expect(columns(listener).slice(0, 3)).to.deep.equal(['LISTEN', `${listener.pending}`, `${listener.backlog}`]);
    expect(columns(connection)).to.deep.equal([
      'ESTAB',
      `${receiveQueue}`,
      `${sendQueue}`,
      `[${localAddress}]:${port}`,
      `[${remoteAddress}]:${remotePort}`,
    ]);
    for (const part of [`,rb${zibfSize},`, `,tb${sndBuf},`, ` rtt:${rtt}/`, 'timer:(keepalive'])
      expect(lineOf(connection)).to.include(part);
  });

  it('has left its flags and its data alone', async () => {
    expect(flags()).to.deep.equal(flagsBefore);
    server.child.stdin.write('\n');
    expect((await server.ended).stdout).to.include('got unread\n');
  });
});
