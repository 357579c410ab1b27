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
