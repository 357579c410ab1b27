import { expect } from 'chai';
import { allTranscripts, transcribeZsocket } from './support/transcripts.js';

for (const [name, runs] of allTranscripts()) {
  describe(`transcripts: ${name}`, () => {
    for (const run of runs) it(run.title, async () => expect(await transcribeZsocket(run)).to.equal(run.recording));
  });
}
