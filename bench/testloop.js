// node bench/testloop.js [GTM_DIST]: what a tester waits for, on zsocket's host or on a real one. Prints the mean
// milliseconds of 20 small tests, each with a sandbox of its own, the first included; and then those of single steps.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSandbox, temporaryPki } from 'zsocket/testing';

const [TESTS, STEPS, WARM_UP] = [20, 1000, 3000];
const ROUTINE = `kv open "door":(listen="0:TCP":delimiter=$char(10)):5:"SOCKET" use "door" write /wait(30)
 for  read key quit:$zeof  write $get(^kv(key)),!
 quit
add(a,b) quit a+b
`;

const folder = mkdtempSync(join(tmpdir(), 'zs-testloop-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, 'kv.m'), ROUTINE);
const options = { routines: [folder], gtmDist: process.argv[2] };

async function mean(count, work) {
  const start = performance.now();
  for (let index = 0; index < count; index++) await work(`value ${index}`);
  return ((performance.now() - start) / count).toPrecision(3);
}

async function test(value) {
  const m = await createSandbox(options);
  if ((await m.get('^kv', ['a'])) !== undefined) throw new Error('the database was not empty');
  await m.set('^kv', ['a'], value);
  if ((await m.call('add^kv', [1, 2])) !== '3') throw new Error('wrong sum');
  const client = await (await m.start('kv')).connect();
  await client.send('a\n');
  if ((await client.until('\n')) !== `${value}\n`) throw new Error('wrong answer');
  await m.dispose();
}

const figures = [`a test ${await mean(TESTS, test)} ms`];
const m = await createSandbox(options);
const shell = await m.shell();
const steps = { get: () => m.get('^kv', ['a']), 'shell.call': () => shell.call('add^kv', [1, 2]) };
for (const [name, step] of Object.entries(steps)) {
  const first = await mean(STEPS, step);
  await mean(WARM_UP, step);
  figures.push(`${name} ${first} ms at first and ${await mean(STEPS, step)} ms warm`);
}
await m.dispose();
if (!options.gtmDist) figures.push(`temporaryPki ${await mean(TESTS, () => temporaryPki().dispose())} ms`);
console.log(figures.join(', '));
