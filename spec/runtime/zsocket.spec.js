import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import { setSocketOption } from 'zsocket';
import { afterTest, descriptorOf, listen, netServer, pair, runtime } from '../support/runtimes.js';

describe('$ZSOCKET', () => {
  it('gives "user;system" once an option is changed behind its back', () => {
    const { client } = pair({ options: 'KEEPIDLE=50' });
    expect(client.zsocket('client', 'KEEPIDLE')).to.equal('50');
    setSocketOption(descriptorOf(client), 'TCP_KEEPIDLE', 77);
    expect(client.zsocket('client', 'KEEPIDLE')).to.equal('50;77');
    expect(client.describe('client').sockets[0].keepIdle).to.deep.equal({ user: 50, system: 77 });
  });

  it('has 28 keywords, each of which describe() gives as a typed value', () => {
    const { client, server } = pair({ delimiter: ['\n', ';'], zff: 'F', morereadtime: 20, ioerror: 'TRAP' });
    const { sockets, ...device } = client.describe('client');
    const keywords = [...Object.keys(device), ...Object.keys(sockets[0])];
    expect(keywords).to.have.length(28);
    for (const keyword of keywords) expect(client.zsocket('client', keyword.toUpperCase())).to.be.a('string');
    expect(device).to.deep.equal({ number: 1, currentIndex: 0 });
    expect(sockets[0]).to.deep.include({
      state: 'CONNECTED',
      howCreated: 'CONNECT',
      protocol: 'TCP',
      remoteAddress: '127.0.0.1',
      localPort: server.describe('server').sockets[0].remotePort,
      delimiter: ['\n', ';'],
      zff: 'F',
      moreReadTime: 20,
      ioError: true,
      blocking: true,
      tls: undefined,
    });
  });

  it('names the nearest keyword to a misspelt one', () => {
    const { client } = pair();
    expect(() => client.zsocket('client', 'REMOTPORT')).to.throw(/ZSOCKETATTR.*did you mean REMOTEPORT/);
    expect(() => client.zsocket('client', 'junk')).to.throw(/ZSOCKETATTR.*lists the keywords/);
  });

  it('reads OPTIONS back whole, in a form that can be given again', () => {
    const options = pair({ options: 'KEEPCNT=3,KEEPALIVE=1,SO_LINGER=1 30,KEEPIDLE=50' }).client.zsocket('', 'OPTIONS');
    expect(options).to.equal('KEEPALIVE=1,KEEPIDLE=50,KEEPCNT=3,SO_LINGER=1 30');
    const { client } = pair({ options });
    expect(['KEEPCNT', 'SO_LINGER', 'OPTIONS'].map((keyword) => client.zsocket('', keyword))).to.deep.equal([
      '3',
      '1 30',
      options,
    ]);
  });

  it('inspects a net.Server and a net.Socket that it adopts, and leaves them working', async () => {
    const server = await netServer((socket) => socket.end('hello'));
    const m = runtime();
    m.adopt('node', server, 'door');
    expect(m.describe('node').sockets[0]).to.include({ state: 'LISTENING', localPort: server.address().port });
    const socket = connect(server.address().port, '127.0.0.1').setKeepAlive(true, 7000);
    afterTest(() => socket.destroy());
    await once(socket, 'connect');
    m.adopt('node', socket);
    expect([m.zsocket('node', 'KEEPIDLE'), m.zsocket('node', 'LOCALPORT')]).to.deep.equal([
      '7',
      String(socket.localPort),
    ]);
    m.close('node');
    expect(String(await once(socket, 'data'))).to.equal('hello');
  });

  it('takes its limit from gtm_max_sockets, or ydb_max_sockets before it', () => {
    const m = runtime({ env: { gtm_max_sockets: '9', ydb_max_sockets: '1' } });
    listen(m, 's');
    expect(() => listen(m, 's')).to.throw(/SOCKMAX.*\(1\)/);
    expect(runtime({ env: { gtm_max_sockets: '9' } }).maxSockets).to.equal(9);
  });
});
