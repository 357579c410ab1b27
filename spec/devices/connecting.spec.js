import { expect } from 'chai';
import { listen, runtime } from '../support/runtimes.js';

describe('CONNECT to a listener whose queue is full', () => {
  /** The kernel drops further calls unanswered, as a firewall does. */
  function fullListener() {
    const [server, client] = [runtime(), runtime()];
    const connect = listen(server, 's');
    server.listen(1);
    let count = 0;
    while (client.open(`c${count}`, { connect }, { timeout: 0 })) count++;
    return { server, client, connect, count };
  }

  it('times out, and says so', () => {
    const { client, count } = fullListener();
    expect(count).to.be.above(0);
    expect([client.test, client.openFailure.code]).to.deep.equal([false, 'ETIMEDOUT']);
  });

  it('succeeds once there is room', async () => {
    const { server, client, connect } = fullListener();
    const opening = client.async.open('late', { connect }, { timeout: 60 });
    server.wait({ timeout: 20 });
    expect(await opening).to.equal(true);
  });
});
