import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of a file in the package's dist/, for another process to run. */
export function installedFile(name: string): string {
  const ownFile = import.meta.url.startsWith('file:') ? fileURLToPath(import.meta.url) : import.meta.url;
  const dist = dirname(dirname(ownFile));
  return join(existsSync(join(dist, 'testing/reaper.cjs')) ? dist : distOfPackage(), name);
}

/** A bundler has moved this code away from the package. */
function distOfPackage(): string {
  try {
    return join(dirname(createRequire(import.meta.url).resolve('zsocket/package.json')), 'dist');
  } catch (cause) {
    throw new Error('To run M from a bundle, the package zsocket must be installed beside it.', { cause });
  }
}
