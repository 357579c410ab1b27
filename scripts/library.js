// Bundles the library's entry points.
//
// The code exists once, as CommonJS, which is all that jest can load. The ES modules only pass its exports on, so
// `import` and `require` get the same classes.
import { copyFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { LIBRARY_GUARD } from '../dist/common/old-node.js';
import { builtinsWithoutRequire, KEEPER } from './bundling.js';

/** The test helpers take the public API from its own bundle. So they do MError, however they come to import it. */
const sharedApi = {
  name: 'shared',
  setup({ onResolve }) {
    const shared = ['src/index.js', 'src/errors.js'].map((path) => resolve(path));
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) =>
      shared.includes(resolve(resolveDir, path)) ? { path: '../index.cjs', external: true } : undefined,
    );
  },
};

const bundle = (name, ...plugins) =>
  build({
    entryPoints: [`src/${name}.ts`],
    outfile: `dist/${name}.cjs`,
    bundle: true,
    platform: 'node',
    target: 'node20',
    banner: { js: `'use strict';\n${LIBRARY_GUARD}` },
    define: KEEPER,
    inject: ['scripts/own-file.js'],
    plugins: [builtinsWithoutRequire, ...plugins],
  });

function writeModule(name) {
  const names = Object.keys(createRequire(import.meta.url)(`../dist/${name}.cjs`));
  writeFileSync(`dist/${name}.js`, `export { ${names.join(', ')} } from './index.cjs';\n`);
}

await Promise.all([bundle('index'), bundle('testing/index', sharedApi), bundle('testing/reaper', sharedApi)]);
writeModule('index');
writeModule('testing/index');
copyFileSync('src/testing/_zsocket.m', 'dist/testing/_zsocket.m');
