// The programs of a folder that stands in for $gtm_dist. They are scripts for Node and not for a shell, which would
// drop variables such as gtmtls_passwd_my-server.

import { lstatSync, writeFileSync } from 'node:fs';
import { COMMAND_GUARD } from '../common/old-node.js';

export const SIGNATURE = 'Written by zsocket';

/** By path: the command of zsocket that each one is. */
export const PROGRAMS: Readonly<Record<string, readonly string[]>> = {
  mumps: ['mumps'],
  mupip: ['mupip'],
  lke: ['lke'],
  'plugin/gtmcrypt/maskpass': ['tls', 'maskpass'],
};

const PLUGIN_LIBRARIES = ['libgtmcrypt.so', 'libgtmcryptutil.so', 'libgtmtls.so'];

/** Programs offer TLS only if they find these files. Nothing loads them, so a real one may stay. */
export function providePlugin(folder: string): void {
  const note = `${SIGNATURE}, which has TLS built in, for programs that look for GT.M's plugin.\n`;
  for (const path of PLUGIN_LIBRARIES.map((name) => `${folder}/plugin/${name}`))
    if (!lstatSync(path, { throwIfNoEntry: false })) writeFileSync(path, note);
}

interface Installation {
  /** Default: the one in PATH. */
  readonly node?: string | undefined;
  /** The path of zsocket.cjs, which may start from the folder. */
  readonly bin: string;
  readonly store?: string | undefined;
}

/** It works as CommonJS and as a module, since a package.json above the folder may make it either. */
export function programText(name: string, { node = '/usr/bin/env node', bin, store }: Installation): string {
  const quote = JSON.stringify;
  const lines = [
    `#!${node}`,
    `// ${SIGNATURE}, to stand in for GT.M's ${name}.`,
    COMMAND_GUARD,
    'const { argv, env, getBuiltinModule } = process;',
    "const { resolve } = getBuiltinModule('node:path');",
    `const folder = resolve(getBuiltinModule('node:fs').realpathSync(argv[1]), ${quote(name.replace(/[^/]+/g, '..'))});`,
    `const bin = resolve(folder, ${quote(bin)});`,
    'env.gtm_dist ||= env.ydb_dist || folder;',
    store !== undefined && `if (!env.ZSOCKET_TEMPORARY_DB) env.ZSOCKET_DB ||= ${quote(store)};`,
    // Without words, these two read their commands.
    ['mupip', 'lke'].includes(name) && "if (argv.length === 2) argv.push('-');",
    `argv.splice(1, 1, bin, ...${quote(PROGRAMS[name])});`,
    "getBuiltinModule('node:module').createRequire(bin)(bin);",
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}
