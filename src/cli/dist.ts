// zsocket dist: writes a folder that stands in for GT.M's $gtm_dist.

import { chmodSync, existsSync, lstatSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { shellWord } from '../common/shell.js';
import { defaultDialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import { lastValue, type Command } from './command.js';
import { print, warn } from './output.js';
import { PROGRAMS, programText, providePlugin, SIGNATURE } from './dist-programs.js';

export const dist: Command = {
  summary: 'write a folder with mumps, mupip and lke, for $gtm_dist',
  operands: 'DIR',
  details: 'They run this zsocket with this Node, so write the folder again if either moves.',
  flags: {
    db: { value: 'DIR', meaning: 'the store that they use unless ZSOCKET_DB names another' },
    force: { meaning: 'replace files that zsocket did not write' },
  },
  run(given) {
    const folder = resolve(given.operands[0]!);
    const store = given.flags.has('db') ? resolve(lastValue(given, 'db')!) : undefined;
    const foreign = Object.keys(PROGRAMS).find((name) => isForeign(`${folder}/${name}`));
    if (foreign && !given.flags.has('force'))
      throw new Error(`${folder}/${foreign} was not written by zsocket: name another folder, or give --force`);
    writeFolder(folder, store);
    print(`Wrote mumps, mupip and lke in ${folder}. To use them:\nexport gtm_dist=${shellWord(folder)}`);
    if (store === undefined) warn('Globals last only for one run, unless ZSOCKET_DB names a store.');
    warnOfPasswords(folder);
    return 0;
  },
};

/** An empty file is one that was made only to mask passwords with. */
function isForeign(path: string): boolean {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) return false;
  return !found.isFile() || (found.size > 0 && !readFileSync(path, 'latin1').includes(SIGNATURE));
}

function writeFolder(folder: string, store: string | undefined): void {
  // The first line of a script cannot name a path that has a space in it.
  const node = /\s/.test(process.execPath) ? undefined : process.execPath;
  const bin = realpathSync(process.argv[1]!);
  for (const name of Object.keys(PROGRAMS)) {
    const path = `${folder}/${name}`;
    mkdirSync(dirname(path), { recursive: true });
    // Writing through a link would damage what it points to, which may be GT.M.
    if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) rmSync(path);
    // In place, since the mask of a password depends on the inode of mumps.
    writeFileSync(path, programText(name, { node, bin, store }));
    chmodSync(path, 0o755);
  }
  providePlugin(folder);
  // In UTF-8 mode, GT.M's gtm_dist is this subfolder.
  mkdirSync(`${folder}/utf8`, { recursive: true });
  for (const name of new Set(Object.keys(PROGRAMS).map((path) => path.split('/', 1)[0]!)))
    if (!existsSync(`${folder}/utf8/${name}`)) symlinkSync(`../${name}`, `${folder}/utf8/${name}`);
}

function warnOfPasswords(folder: string): void {
  const env = new EnvironmentVariables(defaultDialect(), process.env);
  const present = env.text('dist');
  const hasPasswords = Object.keys(process.env).some((name) => /^(?:gtmtls|ydb_tls)_passwd_/.test(name));
  if (hasPasswords && present && resolve(present) !== folder && !env.text('obfuscation_key'))
    warn(
      `Passwords that were masked for ${present} open while gtm_dist names that folder, so keep it or mask them again.`,
    );
}
