import { get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { ROOT } from '../support/folders.js';
import { descriptorsOf, hasEnded, loneSpareOf, until } from '../support/processes.js';
import { startZsocket } from '../support/programs.js';

const [CONNECTIONS, AT_A_TIME] = [1000, 20];

describe('the HTTP example', () => {
  it('serves 1,000 separate connections, loses none, and leaves no process or descriptor', async () => {
    const { child, sees, ended } = startZsocket(['run', join(ROOT, 'examples/http.m'), '0'], { timeout: 500_000 });
    try {
      const [url] = await sees(/http:\S+\/(?=\n)/);
      const request = (path) =>
        new Promise((resolve, reject) => get(url + path, { agent: false }, resolve).on('error', reject)).then(text);
      await request('total');
      await loneSpareOf(child.pid);
      const descriptors = descriptorsOf(child.pid);

      const counts = [];
      const client = async () => {
        for (let turn = 0; turn < CONNECTIONS / AT_A_TIME; turn++) counts.push(Number(await request('count')));
      };
      await Promise.all(Array.from({ length: AT_A_TIME }, client));
      expect(counts.sort((a, b) => a - b)).to.deep.equal(Array.from({ length: CONNECTIONS }, (_, index) => index + 1));

      const spare = await loneSpareOf(child.pid);
      // In place of one spare it now has a template, and up to four.
      expect(descriptorsOf(child.pid)).to.be.within(descriptors + 1, descriptors + 4);
      child.kill();
      await ended;
      await until(() => hasEnded(spare));
    } finally {
      child.kill();
    }
  });
});
