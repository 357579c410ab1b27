// Compiles the library to dist/, and bundles the command into one file, which Node starts much faster than many.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
execFileSync('tsc', { stdio: 'inherit' });
buildSync({
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/zsocket.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  define: { 'import.meta.url': '__filename' },
  banner: { js: '#!/usr/bin/env node' },
});
