// The files of a folder that stands in for $gtm_dist. Its programs are scripts for Node and not for a shell, which would
// drop variables such as gtmtls_passwd_my-server.

import { chmodSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { COMMAND_GUARD } from '../common/old-node.js';
import type { Dialect } from '../dialect/dialect.js';
import { MError } from '../errors.js';

export const SIGNATURE = 'Written by zsocket';

/** By path: the command of zsocket that each one is. */
const PROGRAMS: Readonly<Record<string, readonly string[]>> = {
  mumps: ['mumps'],
  yottadb: ['mumps'],
  mupip: ['mupip'],
  lke: ['lke'],
  'plugin/gtmcrypt/maskpass': ['tls', 'maskpass'],
};

/** Programs offer TLS only if they find the plugin's libraries. */
const COMMON_FILES = [
  ...['mumps', 'mupip', 'lke', 'plugin/gtmcrypt/maskpass'],
  ...['plugin/libgtmcrypt.so', 'plugin/libgtmcryptutil.so', 'plugin/libgtmtls.so'],
];

export interface Installation {
  readonly dialect: Dialect;
  /** Default: the one in PATH. */
  readonly node?: string | undefined;
  /** The path of zsocket.cjs, which may start from the folder. */
  readonly bin: string;
  readonly store?: string | undefined;
}

export const filesOf = ({ extraDistFiles }: Dialect): string[] => [...COMMON_FILES, ...extraDistFiles];

/** Nothing loads one, so a real one may stay. */
export const isLibrary = (name: string): boolean => name.endsWith('.so');

export function writeFiles(folder: string, installation: Installation): void {
  for (const name of filesOf(installation.dialect)) {
    const path = `${folder}/${name}`;
    const found = lstatSync(path, { throwIfNoEntry: false });
    mkdirSync(dirname(path), { recursive: true });
    if (isLibrary(name)) {
      if (!found) writeFileSync(path, `${SIGNATURE}, which needs no such library, for programs that look for it.\n`);
      continue;
    }
    // Writing through a link would damage what it points to, which may be GT.M.
    if (found?.isSymbolicLink()) rmSync(path);
    // In place, since the mask of a password depends on the inode of mumps.
    writeFileSync(path, programText(name, installation));
    chmodSync(path, 0o755);
  }
}

/** It works as CommonJS and as a module, since a package.json above the folder may make it either. */
function programText(name: string, { dialect, node = '/usr/bin/env node', bin, store }: Installation): string {
  const quote = JSON.stringify;
  const lines = [
    `#!${node}`,
    `// ${SIGNATURE}, to stand in for the ${name} of ${dialect.program}.`,
    COMMAND_GUARD,
    'const { argv, env, getBuiltinModule } = process;',
    "const { resolve } = getBuiltinModule('node:path');",
    `const folder = resolve(getBuiltinModule('node:fs').realpathSync(argv[1]), ${quote(name.replace(/[^/]+/g, '..'))});`,
    `const bin = resolve(folder, ${quote(bin)});`,
    // An installation is one program, whatever started it.
    dialect.hasOwnFolder && `env.ZSOCKET_DIALECT = ${quote(dialect.name)};`,
    distStatement(name, dialect),
    store !== undefined && `if (!env.ZSOCKET_TEMPORARY_DB) env.ZSOCKET_DB ||= ${quote(store)};`,
    // Without words, these two read their commands.
    ['mupip', 'lke'].includes(name) && "if (argv.length === 2) argv.push('-');",
    `argv.splice(1, 1, bin, ...${quote(PROGRAMS[name])});`,
    "getBuiltinModule('node:module').createRequire(bin)(bin);",
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}

/** What a program does about the variable that names its folder. */
function distStatement(name: string, { needsDistVariable, readsYdbVariables, setsYdbVariables }: Dialect): string {
  if (setsYdbVariables) return 'env.ydb_dist ||= folder;';
  // A folder without a dialect runs in whichever one it inherits.
  if (readsYdbVariables) return 'env.gtm_dist ||= (!env.ZSOCKET_DIALECT && env.ydb_dist) || folder;';
  if (!needsDistVariable || name.startsWith('plugin/')) return 'env.gtm_dist ||= folder;';
  const { text, number } = new MError('GTMDISTUNDEF');
  return `if (!env.gtm_dist) {
  getBuiltinModule('node:fs').writeSync(2, ${JSON.stringify(`${text}\n\t\t(set it to `)} + folder + ')\\n');
  process.exit(${number & 0xff});
}`;
}
