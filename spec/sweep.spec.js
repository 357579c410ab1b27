import { expect } from 'chai';
import { runOnZsocket } from './support/cases.js';
import { allTables, surprises } from './support/sweep.js';

describe("the sweep of GT.M's lists", () => {
  for (const table of allTables()) {
    it(table.title, async () => {
      const { status, stdout, stderr } = await runOnZsocket(table);
      expect(surprises(table, stdout), stderr).to.deep.equal([]);
      expect(status, stderr).to.equal(0);
    });
  }
});
