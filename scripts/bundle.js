// Makes the command: dist/zsocket.cjs, and the bundles that it loads, each with its bytecode for this Node;
// and dist/gtm and a folder for each dialect, which are $gtm_dist where none is set.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { writeFiles } from '../dist/cli/dist-programs.js';
import { COMMAND_GUARD } from '../dist/common/old-node.js';
import { TEMPLATE_FLAGS } from '../dist/common/template-flags.js';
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
    minify: true,
    lineLimit: 160,
    write: false,
  }).outputFiles;
  writeFileSync(`dist/bundles/${name}.js`, text);
}

rmSync('dist/bundles', { recursive: true, force: true });
mkdirSync('dist/bundles');
bundle('main');
bundle('host');
copyFileSync('node_modules/get-east-asian-width/license', 'dist/bundles/get-east-asian-width.license');
buildSync({
  ...FOR_NODE,
  entryPoints: ['src/cli/start.ts'],
  outfile: 'dist/zsocket.cjs',
  banner: { js: `#!/usr/bin/env node\n'use strict';\n${COMMAND_GUARD}` },
});

// Each of these leaves bytecode for the next.
for (const [flags, ...words] of [[[]], [[], 'run'], [TEMPLATE_FLAGS, 'run']]) {
  const env = { ...process.env, NODE_OPTIONS: undefined };
  execFileSync(process.execPath, [...flags, 'dist/zsocket.cjs', ...words, '--help'], { env });
}

for (const dialect of [defaultDialect(), ...DIALECT_NAMES.map((name) => dialectNamed(name, 'dialect'))]) {
  const folder = `dist/${dialect.name ?? 'gtm'}`;
  writeFiles(folder, { dialect, bin: '../zsocket.cjs' });
  // Node starts CommonJS sooner than a module.
  writeFileSync(`${folder}/package.json`, '{ "type": "commonjs" }\n');
  writeFileSync(`${folder}/built-in`, 'This folder comes with zsocket, so no password is masked with it.\n');
}

await import('./library.js');
