// The package as users get it.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, ROOT } from './folders.js';

/** Gives all that the program printed, and throws that if it fails. */
export function run(cwd, file, ...words) {
  const env = { ...process.env, NO_COLOR: '1' };
  const { status, stdout, stderr, error } = spawnSync(file, words, { cwd, env, encoding: 'utf8', timeout: 500_000 });
  if (status !== 0) throw error ?? new Error(`${file} ended with ${status}:\n${stdout}${stderr}`);
  return stdout + stderr;
}

let packed;

/** The path of what `npm pack` makes. */
export function tarball() {
  if (packed) return packed;
  const folder = folderWith();
  run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  return (packed = join(folder, readdirSync(folder)[0]));
}

/** The body of a function that gives 500000 only if CLOSE could start its keeper. It needs `Runtime`. */
export const KEPT_REPLY = `const [one, other] = [new Runtime(), new Runtime()];
  one.open('s', { listen: '127.0.0.1:0:TCP' });
  other.open('c', { connect: '127.0.0.1:' + one.zsocket('s', 'LOCALPORT') + ':TCP', wrap: false }, { timeout: 20 });
  one.use('s');
  one.wait({ timeout: 20 });
  other.use('c');
  other.write('x'.repeat(500000));
  other.close('c');
  // A keeper that cannot run has ended by then.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
  one.write('a late word');
  let count = 0;
  while (!one.zeof) count += one.read({ length: 65536, timeout: 20 }).length;
  return String(count);`;
