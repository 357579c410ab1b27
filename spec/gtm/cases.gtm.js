import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { allCases, casesIn, loadCase, runOnGtm, runOnZsocket } from '../support/cases.js';
import { hasRecording } from '../support/dialects.js';
import { FIXTURES, ROOT } from '../support/folders.js';
import { allTables } from '../support/sweep.js';

const dialects = casesIn(join(FIXTURES, 'dialects')).filter((testCase) => hasRecording(testCase, 'gtm-7.0'));

for (const [group, cases] of [...allCases(), ['dialects', dialects], ['sweep', allTables()]]) {
  describe(`real GT.M still prints what was recorded: ${group}`, () => {
    for (const testCase of cases.filter(({ differs }) => !differs)) {
      it(testCase.name, async () => {
        const { stdout, stderr } = await runOnGtm(testCase);
        expect(stdout, stderr).to.equal(readFileSync(testCase.recording, 'latin1'));
      });
    }
  });
}

describe('the first example', () => {
  it('prints on real GT.M what it prints here, but for the ports and handles', async () => {
    const hello = loadCase(join(ROOT, 'examples/hello.m'));
    const runs = await Promise.all([runOnGtm(hello), runOnZsocket(hello)]);
    const [real, ours] = runs.map(({ stdout }) => stdout.replace(/^( +(?:\w+PORT|SOCKETHANDLE|SNDBUF)) .*/gm, '$1'));
    expect(real).to.equal(ours).and.to.contain('hello yourself');
  });
});
