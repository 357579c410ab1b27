import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { allCases, runOnZsocket } from './support/cases.js';

for (const [group, cases] of allCases()) {
  describe(`conformance cases: ${group}`, () => {
    for (const testCase of cases) {
      it(testCase.title, async () => {
        const { status, stdout, stderr } = await runOnZsocket(testCase);
        expect(stdout, stderr).to.equal(readFileSync(testCase.recording, 'latin1'));
        expect(status, stderr).to.equal(0);
      });
    }
  });
}
