// node scripts/record.js FILE.m...: writes what real GT.M prints for each case to FILE.out.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { loadCase, runOnGtm } from '../spec/support/cases.js';

for (const file of process.argv.slice(2)) {
  const testCase = loadCase(resolve(file));
  if (testCase.differs) throw new Error(`${file} differs from GT.M on purpose`);
  const { status, stdout, stderr } = await runOnGtm(testCase);
  if (status !== 0 || stdout.includes('GTM>')) throw new Error(`${file} failed on GT.M:\n${stdout}${stderr}`);
  writeFileSync(testCase.recording, stdout, 'latin1');
}
