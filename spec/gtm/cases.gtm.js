import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { allCases, runOnGtm } from '../support/cases.js';
import { allTables } from '../support/sweep.js';

for (const [group, cases] of [...allCases(), ['sweep', allTables()]]) {
  describe(`real GT.M still prints what was recorded: ${group}`, () => {
    for (const testCase of cases.filter(({ differs }) => !differs)) {
      it(testCase.name, async () => {
        const { stdout, stderr } = await runOnGtm(testCase);
        expect(stdout, stderr).to.equal(readFileSync(testCase.recording, 'latin1'));
      });
    }
  });
}
