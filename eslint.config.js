import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point down this list only. `errors.ts` and `common/` lie below them all.
const LAYERS = ['cli', 'interpreter', 'testing', 'index', 'runtime', 'devices', 'tls', 'os'];
const BELOW_THE_API = LAYERS.slice(LAYERS.indexOf('index') + 1);

function forbid(files, layers, message) {
  const pattern = (layer) => (layer === 'index' ? '(\\.\\./)+index\\.js' : `(\\./|(\\.\\./)+)${layer}/.*`);
  const patterns = [{ regex: `^(${layers.map(pattern).join('|')})$`, message }];
  const paths = files.includes('/os/') ? [] : [{ name: 'koffi', message: 'Only os/ touches FFI.' }];
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns, paths }] } };
}

const DOWNWARD = 'Imports point down the layers: see docs/architecture.md.';
const importDirection = [
  ...LAYERS.slice(2).map((layer) =>
    forbid(layer === 'index' ? 'src/index.ts' : `src/${layer}/**`, LAYERS.slice(0, LAYERS.indexOf(layer)), DOWNWARD),
  ),
  forbid('src/{common/**,error*.ts}', LAYERS, DOWNWARD),
  forbid('src/interpreter/**', ['cli', 'testing', ...BELOW_THE_API], 'The host uses the public API alone.'),
];

export default defineConfig(
  { ignores: ['dist', '.*/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['spec/**', '**/*.spec.js'], languageOptions: { globals: globals.mocha } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  importDirection,
);
