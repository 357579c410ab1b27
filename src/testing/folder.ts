import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Makes a folder, and returns it with the way to remove it. */
export function temporaryFolder(): [path: string, remove: () => void] {
  const path = mkdtempSync(join(tmpdir(), 'zsocket-test-'));
  return [path, () => rmSync(path, { recursive: true, force: true })];
}
