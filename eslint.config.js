import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import noImportCycles from './scripts/no-import-cycles.js';

// Imports point down this list only. `dialect/`, `errors.ts` and `common/` lie below them all.
const LAYERS = ['cli', 'interpreter', 'testing', 'index', 'tools', 'runtime', 'devices', 'tls', 'os'];
const BELOW_THE_API = LAYERS.slice(LAYERS.indexOf('index') + 1);

// What each folder of the host may import from the others.
const HOST_FOLDERS = {
  admin: ['syntax', 'store', 'system', 'values', 'os'],
  compile: ['machine', 'syntax', 'store', 'system', 'values'],
  machine: ['store', 'system', 'values'],
  syntax: ['values'],
  store: ['values', 'os'],
  system: ['values', 'os'],
  values: [],
};

// The other folders may hold a pointer as a handle, but may not declare a C function or reach native memory.
const FFI = [
  { regex: '^(koffi|@koromix)(/|$)' },
  { regex: '/os/ffi\\.js$', allowImportNames: ['SystemError', 'asSystemError', 'hasFfi', 'requireNode', 'Pointer'] },
].map((pattern) => ({ ...pattern, message: 'Only os/ touches FFI.' }));

// A layer is a folder or a file, and the name of one may be a regular expression.
function forbid(files, layers, message) {
  const pattern = (layer) => `(\\./|(\\.\\./)+)${layer}/.*|(\\.\\./)+${layer}\\.js`;
  const patterns = [{ regex: `^(${layers.map(pattern).join('|')})$`, message }];
  if (!files.includes('/os/')) patterns.push(...FFI);
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const DOWNWARD = 'Imports point down the layers: see docs/architecture.md.';
const OUTSIDE_THE_HOST = ['cli', 'testing', ...BELOW_THE_API];
const importDirection = [
  forbid(
    'src/cli/**',
    ['interpreter(?!/(host|admin)\\.js$)'],
    'The command reaches the host through host.ts and admin.ts alone.',
  ),
  ...LAYERS.slice(2).map((layer) =>
    forbid(layer === 'index' ? 'src/index.ts' : `src/${layer}/**`, LAYERS.slice(0, LAYERS.indexOf(layer)), DOWNWARD),
  ),
  forbid('src/{common/**,dialect/**,error*.ts}', LAYERS, DOWNWARD),
  forbid('src/interpreter/*.ts', OUTSIDE_THE_HOST, 'The host reaches the device through the public API alone.'),
  ...Object.entries(HOST_FOLDERS).map(([folder, allowed]) => {
    const others = ['host', ...Object.keys(HOST_FOLDERS), ...OUTSIDE_THE_HOST];
    const forbidden = others.filter((other) => other !== folder && !allowed.includes(other));
    return forbid(`src/interpreter/${folder}/**`, forbidden, DOWNWARD);
  }),
];

// A dialect's name, or a column that only repeats it, must not stand in for a switch.
const NAME = '[value=/^(gtm-7\\.\\d|YottaDB r\\d.*|GT\\.M V7.\\d-\\d+)$/]';
const NAME_OF_A_DIALECT =
  'MemberExpression[property.name=/^(name|program)$/]:matches([object.name=/dialect$/i], [object.property.name=/dialect$/i])';
const COMPARING = [
  `Literal${NAME}`,
  `:matches(BinaryExpression, SwitchCase) > Literal[value='yottadb']`,
  `:matches(BinaryExpression[operator=/^[=!]=/], SwitchStatement, IfStatement, UnaryExpression) > ${NAME_OF_A_DIALECT}`,
  `:matches(ConditionalExpression > .test, LogicalExpression > .left, MemberExpression > *):matches(${NAME_OF_A_DIALECT})`,
  `CallExpression[callee.property.name=/^(includes|has|test)$/] > ${NAME_OF_A_DIALECT}`,
];
const switchesOnly = {
  files: ['src/**/*.ts'],
  ignores: ['src/dialect/**'],
  rules: {
    'no-restricted-syntax': [
      'error',
      ...COMPARING.map((selector) => ({
        selector,
        message: 'Ask the dialect for a switch, and never compare its name.',
      })),
    ],
  },
};

export default defineConfig(
  { ignores: ['dist', '.*/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['spec/**', '**/*.spec.js'], languageOptions: { globals: globals.mocha } },
  { files: ['examples/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'local/no-import-cycles': 'error',
    },
  },
  importDirection,
  switchesOnly,
);
