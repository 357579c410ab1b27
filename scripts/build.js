// Builds dist/: the command, the library and its types.
//
// The specs also load single modules as the compiler leaves them. Those are not part of the package.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';

const REFERENCES = '/// <reference types="node" />\n/// <reference lib="esnext.disposable" />\n';

/** Like the code, the types exist once, as CommonJS, so a class is one type however it was imported. */
function writeTypes() {
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
  for (const extension of ['d.ts', 'd.cts']) {
    writeFileSync(`dist/index.${extension}`, `${REFERENCES}export * from './types/index.js';\n`);
    writeFileSync(`dist/testing/index.${extension}`, `${REFERENCES}export * from '../types/testing/index.js';\n`);
  }
}

rmSync('dist', { recursive: true, force: true });
execFileSync('tsc', ['--declarationDir', 'dist/types'], { stdio: 'inherit' });
writeTypes();
await import('./bundle.js');
