// What the command's bundles and the library's have in common.
import { build } from 'esbuild';

/** A user's bundler may turn the result into an ES module, where `require` cannot load Node's own modules. */
export const builtinsWithoutRequire = {
  name: 'builtins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
  },
};

const { outputFiles } = await build({
  entryPoints: ['src/os/keeper.ts'],
  bundle: true,
  minify: true,
  platform: 'node',
  target: 'node20',
  // It has no file of its own, and looks for koffi from where its parent did.
  define: { 'import.meta.url': 'process.env.ZSOCKET_LIBRARY' },
  plugins: [builtinsWithoutRequire],
  format: 'iife',
  write: false,
});

/** For esbuild's `define`: the script that src/os/linger.ts gives to a new process. */
export const KEEPER = { KEEPER_SCRIPT: JSON.stringify(outputFiles[0].text) };
