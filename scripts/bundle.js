// Makes the command: dist/zsocket.cjs, and the bundles that it loads, each with its bytecode for this Node;
// and dist/gtm and a folder for each dialect, which are $gtm_dist where none is set.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { buildSync } from 'esbuild';
import { writeFiles } from '../dist/cli/dist-programs.js';
import { COMMAND_GUARD } from '../dist/common/old-node.js';
import { DIALECT_NAMES } from '../dist/dialect/columns.js';
import { defaultDialect, dialectNamed } from '../dist/dialect/dialect.js';
import { KEEPER } from './bundling.js';

const FOR_NODE = { bundle: true, platform: 'node', target: 'node20', packages: 'external' };

function bundle(name) {
  const [{ text }] = buildSync({
    ...FOR_NODE,
    entryPoints: [`src/cli/${name}.ts`],
    alias: { 'get-east-asian-width': './scripts/east-asian-width.js' },
    define: { ...KEEPER, 'import.meta.url': '__filename' },
    // A function's value, which start.ts calls. Node's way to load a file takes no bytecode.
    banner: { js: '(function (require, __filename) {' },
    footer: { js: '})' },
    // Every process reads this text, so its size counts.
    minifyWhitespace: true,
    lineLimit: 160,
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
copyFileSync('node_modules/get-east-asian-width/license', 'dist/bundles/get-east-asian-width.license');
buildSync({
  ...FOR_NODE,
  entryPoints: ['src/cli/start.ts'],
  outfile: 'dist/zsocket.cjs',
  banner: { js: `#!/usr/bin/env node\n'use strict';\n${COMMAND_GUARD}` },
});

for (const dialect of [defaultDialect(), ...DIALECT_NAMES.map((name) => dialectNamed(name, 'dialect'))]) {
  const folder = `dist/${dialect.name ?? 'gtm'}`;
  writeFiles(folder, { dialect, bin: '../zsocket.cjs' });
  // Node starts CommonJS sooner than a module.
  writeFileSync(`${folder}/package.json`, '{ "type": "commonjs" }\n');
  writeFileSync(`${folder}/built-in`, 'This folder comes with zsocket, so no password is masked with it.\n');
}

await import('./library.js');
