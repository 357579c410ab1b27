// Where the kernel has no SCTP these are skipped; scripts/test-sctp runs them in a kernel that has it.

import { closeSync } from 'node:fs';
import { expect } from 'chai';
import koffi from 'koffi';
import { getSocketOption, Runtime, setSocketOption } from 'zsocket';
import { createSandbox } from 'zsocket/testing';
import { afterTest, descriptorOf, listen, runtime } from '../support/runtimes.js';

function failureOfSctp() {
  const m = new Runtime();
  try {
    listen(m, 's', {}, 'SCTP');
    return undefined;
  } catch (error) {
    return error;
  } finally {
    m.dispose();
  }
}

describe('SCTP', () => {
  const failure = failureOfSctp();
  let server, client, fd, peer;

  beforeEach(function () {
    if (failure && !process.env.REQUIRE_SCTP) this.skip();
    [server, client] = [runtime(), runtime()];
    const connect = listen(server, 's', { delimiter: '\n' }, 'SCTP');
    client.open('c', { connect, delimiter: '\n', wrap: false }, { timeout: 5 });
    client.use('c');
    server.wait({ timeout: 5 });
    [fd, peer] = [descriptorOf(client), connect.replace(':SCTP', '')];
  });

  it("is found by a sandbox's listening()", async () => {
    const m = await createSandbox({ timeout: 55 });
    try {
      const started = await m.start('%XCMD', { args: ['open "s":listen="127.0.0.1:0:SCTP"::"SOCKET" hang 100'] });
      expect(String(await started.listening())).to.equal(await started.zsocket('s', 'LOCALPORT', 0));
    } finally {
      await m.dispose();
    }
  });

  it('carries lines, a large message and the end of the stream', async () => {
    const long = 'x'.repeat(600_000);
    const [, ...lines] = await Promise.all([
      client.async.write(`one\n${long}\n`),
      (async () => [await server.async.read(), await server.async.read()])(),
    ]);
    expect(lines[0]).to.deep.equal(['one', long]);
    expect([server.zsocket('s', 'PROTOCOL'), client.zsocket('c', 'SO_PROTOCOL')]).to.deep.equal(['SCTP', '132']);
    client.close('c');
    expect([server.read({ timeout: 5 }), server.zeof]).to.deep.equal(['', true]);
  });

  it('works over IPv6', () => {
    server.open('six', { listen: '[::1]:0:SCTP' });
    expect(
      client.open('six', { connect: `[::1]:${server.zsocket('six', 'LOCALPORT')}:SCTP` }, { timeout: 5 }),
    ).to.equal(true);
    expect(client.describe('six').sockets[0]).to.include({
      protocol: 'SCTP6',
      remoteAddress: '::1',
      keepIdle: undefined,
    });
  });

  const CHANGES = {
    SCTP_RTOINFO: { initial: 2500, max: 9000, min: 500 },
    SCTP_ASSOCINFO: { maxRetransmits: 7, cookieLife: 30_000 },
    SCTP_DEFAULT_SEND_PARAM: { stream: 3, ppid: 0xdeadbeef, context: 5, timeToLive: 900 },
    SCTP_PEER_ADDR_PARAMS: { heartbeatInterval: 4000, maxRetransmits: 3, flags: 1 },
  };
  for (const [name, { flags, ...change }] of Object.entries(CHANGES)) {
    it(`sets ${name} for an association and reads it back`, () => {
      const { association } = getSocketOption(fd, 'SCTP_STATUS');
      setSocketOption(fd, name, { ...change, ...(flags && { flags }), association });
      expect(getSocketOption(fd, name, { association })).to.include(change);
    });
  }

  it('sets SCTP_NODELAY by its name and by ZDELAY', () => {
    setSocketOption(fd, 'SCTP_NODELAY', true);
    expect(getSocketOption(fd, 'SCTP_NODELAY')).to.equal(true);
    client.use('c', { zdelay: true });
    expect(getSocketOption(fd, 'SCTP_NODELAY')).to.equal(false);
  });

  it("shows SCTP_STATUS and the peer's address in SCTP_GET_PEER_ADDR_INFO and SCTP_PRIMARY_ADDR", () => {
    expect(getSocketOption(fd, 'SCTP_STATUS')).to.include({
      state: 'ESTABLISHED',
      primaryAddress: peer,
      primaryState: 'ACTIVE',
    });
    expect(getSocketOption(fd, 'SCTP_GET_PEER_ADDR_INFO')).to.include({ address: peer, state: 'ACTIVE' });
    expect(() => getSocketOption(fd, 'SCTP_GET_PEER_ADDR_INFO', { address: '127.0.0.9:1' })).to.throw(
      /SCTP_GET_PEER_ADDR_INFO/,
    );
    setSocketOption(fd, 'SCTP_PRIMARY_ADDR', { address: peer });
    expect(getSocketOption(fd, 'SCTP_PRIMARY_ADDR').address).to.equal(peer);
  });

  it('is open to M by the full names', () => {
    client.use('c', { options: 'SCTP_RTOINFO=2500 9000 500' });
    expect(client.zsocket('c', 'SCTP_RTOINFO')).to.match(/^2500 9000 500 \d+$/);
    expect(client.zsocket('c', 'SCTP_STATUS')).to.match(/^state=ESTABLISHED /);
  });

  describe('on a one-to-many socket with two associations', () => {
    const [AF_INET, SOCK_SEQPACKET, IPPROTO_SCTP] = [2, 5, 132];
    let many, peers, ids;

    beforeEach(() => {
      const libc = koffi.load(null);
      many = libc.func('int socket(int, int, int)')(AF_INET, SOCK_SEQPACKET, IPPROTO_SCTP);
      afterTest(() => closeSync(many));
      peers = ['one', 'two'].map((name) => {
        const address = listen(server, name, {}, 'SCTP').replace(':SCTP', '');
        const port = Number(address.split(':')[1]);
        const struct = Buffer.concat([Buffer.from([AF_INET, 0, port >> 8, port & 255, 127, 0, 0, 1])], 16);
        expect(libc.func('int connect(int, void *, int)')(many, struct, struct.length)).to.equal(0);
        return address;
      });
      ids = getSocketOption(many, 'SCTP_GET_ASSOC_ID_LIST').sort((a, b) => a - b);
    });

    it('gives each its own status, primary address and path', () => {
      const each = (name, member) => ids.map((association) => getSocketOption(many, name, { association })[member]);
      expect(each('SCTP_STATUS', 'association')).to.have.length(2).and.deep.equal(ids);
      expect(each('SCTP_STATUS', 'primaryAddress')).to.deep.equal(peers);
      expect(each('SCTP_PRIMARY_ADDR', 'address')).to.deep.equal(peers);
      expect(each('SCTP_GET_PEER_ADDR_INFO', 'address')).to.deep.equal(peers);
      expect(getSocketOption(many, 'SCTP_GET_PEER_ADDR_INFO', { address: peers[1] }).association).to.equal(ids[1]);
    });

    for (const [name, { flags, ...change }] of Object.entries(CHANGES)) {
      it(`sets ${name} for one, and leaves the other and the default alone`, () => {
        const others = () => [ids[0], 0].map((association) => getSocketOption(many, name, { association }));
        const before = others();
        setSocketOption(many, name, { ...change, ...(flags && { flags }), association: ids[1] });
        expect(getSocketOption(many, name, { association: ids[1] })).to.include({ ...change, association: ids[1] });
        expect(others()).to.deep.equal(before);
      });
    }

    it("takes only an association's own address as its primary", () => {
      setSocketOption(many, 'SCTP_PRIMARY_ADDR', { address: peers[1], association: ids[1] });
      expect(() => setSocketOption(many, 'SCTP_PRIMARY_ADDR', { address: peers[0], association: ids[1] })).to.throw(
        /SCTP_PRIMARY_ADDR: Invalid argument/,
      );
    });

    it('refuses an id that it does not have', () => {
      expect(() => getSocketOption(many, 'SCTP_STATUS', { association: ids[1] + 100 }))
        .to.throw(/SCTP_STATUS/)
        .with.property('code', 'EINVAL');
    });
  });
});

describe('SCTP on a kernel without it', () => {
  it('says that the protocol is not supported', function () {
    const failure = failureOfSctp();
    if (!failure) this.skip();
    expect(failure.text).to.match(/^%GTM-E-PROTNOTSUP, Protocol SCTP not supported/);
  });
});
