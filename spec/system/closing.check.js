import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import { startZsocket } from '../support/programs.js';

describe('CLOSE with bytes that the peer has had no room for', () => {
  it('ends in a reset, after a minute, for a peer that only ever writes', async function () {
    this.timeout(150_000);
    const code = `open "s":(listen="127.0.0.1:0:TCP":nowrap)::"SOCKET" write $zsocket("s","LOCALPORT",0),! use "s" write /wait read x#10 write $justify("",500000) close "s"`;
    const [port] = await startZsocket(['exec', code]).sees(/\d+(?=\n)/);
    const peer = connect(Number(port), '127.0.0.1').pause();
    const talking = setInterval(() => peer.write('still talking'), 100);
    const [error] = await once(peer, 'error').finally(() => clearInterval(talking));
    expect(error.code).to.be.oneOf(['ECONNRESET', 'EPIPE']);
  });
});
