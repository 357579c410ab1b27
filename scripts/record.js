// node scripts/record.js FILE...: writes what real GT.M gives for each case (.m) or transcript (.txt) to FILE.out.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { loadCase, runOnGtm } from '../spec/support/cases.js';
import { loadRuns, transcribeGtm } from '../spec/support/transcripts.js';

async function recordCase(file) {
  const testCase = loadCase(resolve(file));
  if (testCase.differs) throw new Error(`${file} differs from GT.M on purpose`);
  const { status, stdout, stderr } = await runOnGtm(testCase);
  if (status !== 0 || stdout.includes('GTM>')) throw new Error(`${file} failed on GT.M:\n${stdout}${stderr}`);
  return stdout;
}

async function recordRuns(file) {
  let recording = '';
  for (const run of loadRuns(file)) recording += `== ${run.title}\n${await transcribeGtm(run)}`;
  return recording;
}

for (const file of process.argv.slice(2)) {
  const recording = await (file.endsWith('.txt') ? recordRuns(file) : recordCase(file));
  writeFileSync(file.replace(/\.\w+$/, '.out'), recording, 'latin1');
}
