// Makes the command: dist/zsocket.cjs, and the bundles that it loads, each with its bytecode for this Node;
// and dist/gtm, which is $gtm_dist where none is set.
import { mkdirSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { dirname } from 'node:path';
import { Script } from 'node:vm';
import { buildSync } from 'esbuild';
import { PROGRAMS, programText, providePlugin } from '../dist/cli/dist-programs.js';
import { COMMAND_GUARD } from '../dist/common/old-node.js';
import { KEEPER } from './bundling.js';

const FOR_NODE = { bundle: true, platform: 'node', target: 'node20', packages: 'external' };

function bundle(name) {
  const [{ text }] = buildSync({
    ...FOR_NODE,
    entryPoints: [`src/cli/${name}.ts`],
    define: { ...KEEPER, 'import.meta.url': '__filename' },
    // A function's value, which start.ts calls. Node's way to load a file takes no bytecode.
    banner: { js: '(function (require, __filename) {' },
    footer: { js: '})' },
    write: false,
  }).outputFiles;
  writeFileSync(`dist/bundles/${name}.js`, text);
  // V8 would leave each function until its first call. It takes bytecode only under the flags that made it.
  setFlagsFromString('--no-lazy');
  const script = new Script(text, { filename: `${name}.js` });
  setFlagsFromString('--lazy');
  writeFileSync(`dist/bundles/${name}.${process.arch}-${process.versions.v8}.cache`, script.createCachedData());
}

mkdirSync('dist/bundles', { recursive: true });
bundle('main');
bundle('spare');
buildSync({
  ...FOR_NODE,
  entryPoints: ['src/cli/start.ts'],
  outfile: 'dist/zsocket.cjs',
  banner: { js: `#!/usr/bin/env node\n'use strict';\n${COMMAND_GUARD}` },
});

for (const name of Object.keys(PROGRAMS)) {
  mkdirSync(dirname(`dist/gtm/${name}`), { recursive: true });
  writeFileSync(`dist/gtm/${name}`, programText(name, { bin: '../zsocket.cjs' }), { mode: 0o755 });
}
providePlugin('dist/gtm');
// Node starts CommonJS sooner than a module.
writeFileSync('dist/gtm/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/gtm/built-in', 'This folder comes with zsocket, so no password is masked with it.\n');

await import('./library.js');
