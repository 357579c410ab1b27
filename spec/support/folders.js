// Places on disk: the project's own, and scratch folders that are removed when the tests end.

import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const FIXTURES = join(ROOT, 'fixtures');
export const BIN = process.env.ZSOCKET_BIN ?? join(ROOT, 'dist/zsocket.cjs');

const scratch = mkdtempSync(join(tmpdir(), 'zs-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A new folder that holds these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(scratch, 'c'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

let certificates;

/** The certificates that the TLS fixtures name. */
export function pki() {
  if (!certificates) execFileSync(join(FIXTURES, 'make-pki'), [(certificates = join(scratch, 'pki'))]);
  return certificates;
}

export function folderWithPki(files) {
  const folder = folderWith(files);
  symlinkSync(pki(), join(folder, 'pki'));
  return folder;
}
