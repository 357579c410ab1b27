import { expect } from 'chai';
import { allTranscripts, transcribeGtm } from '../support/transcripts.js';

for (const [name, runs] of allTranscripts()) {
  describe(`real GT.M still gives the transcripts: ${name}`, () => {
    for (const run of runs) it(run.title, async () => expect(await transcribeGtm(run)).to.equal(run.recording));
  });
}
