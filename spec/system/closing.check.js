import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import { startZsocket } from '../support/programs.js';

describe('CLOSE with bytes that the peer has had no room for', () => {
  it('ends in a reset for a peer that only ever writes', async function () {
    this.timeout(190_000); // The minute of patience, and then the peer's next retransmission.
    const code = `open "s":(listen="127.0.0.1:0:TCP":nowrap)::"SOCKET" write $zsocket("s","LOCALPORT",0),! use "s" write /wait read x#10 write $justify("",500000) close "s"`;
    const [port] = await startZsocket(['exec', code]).sees(/\d+(?=\n)/);
    const peer = connect(Number(port), '127.0.0.1').pause();
    peer.write(Buffer.alloc(30_000_000));
    const [error] = await once(peer, 'error');
    expect(error.code).to.be.oneOf(['ECONNRESET', 'EPIPE']);
  });
});
