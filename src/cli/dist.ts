// zsocket dist: writes a folder that stands in for GT.M's $gtm_dist, or YottaDB's $ydb_dist.

import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { DIALECT_NAMES } from '../dialect/columns.js';
import { dialectNamed, type Dialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import { lastValue, type Command } from './command.js';
import { filesOf, isLibrary, SIGNATURE, writeFiles } from './dist-programs.js';
import { commandDialect } from './messages.js';
import { print, printableWord, warn } from './output.js';
import { DIALECT_FLAGS } from './run.js';

export const dist: Command = {
  summary: 'write a folder with mumps, mupip and lke, for $gtm_dist',
  operands: 'DIR',
  details: `They run this zsocket with this Node, so write the folder again if either moves.
If it is written in a dialect they always are that dialect, and otherwise they follow ZSOCKET_DIALECT.`,
  flags: {
    ...DIALECT_FLAGS,
    db: { value: 'DIR', meaning: 'the store that they use unless ZSOCKET_DB names another' },
    force: { meaning: 'replace files that zsocket did not write' },
  },
  run(given) {
    const dialect = commandDialect();
    const folder = resolve(given.operands[0]!);
    const store = given.flags.has('db') ? resolve(lastValue(given, 'db')!) : undefined;
    const foreign = filesOf(dialect).find((name) => !isLibrary(name) && isForeign(`${folder}/${name}`));
    if (foreign && !given.flags.has('force'))
      throw new Error(`${folder}/${foreign} was not written by zsocket: name another folder, or give --force`);
    writeFolder(folder, dialect, store);
    print(
      `Wrote mumps, mupip and lke${dialect.hasOwnFolder ? ` of ${dialect.program}` : ''} in ${folder}. To use them:`,
    );
    print(`export ${dialect.setsYdbVariables ? 'ydb_dist' : 'gtm_dist'}=${printableWord(folder)}`);
    if (store === undefined) warn('Globals last only for one run, unless ZSOCKET_DB names a store.');
    warnOfPasswords(folder, dialect);
    return 0;
  },
};

/** An empty file is one that was made only to mask passwords with. */
function isForeign(path: string): boolean {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) return false;
  return !found.isFile() || (found.size > 0 && !readFileSync(path, 'latin1').includes(SIGNATURE));
}

function writeFolder(folder: string, dialect: Dialect, store: string | undefined): void {
  // The first line of a script cannot name a path that has a space in it.
  const node = /\s/.test(process.execPath) ? undefined : process.execPath;
  removeOtherDialects(folder, dialect);
  writeFiles(folder, { dialect, node, bin: realpathSync(process.argv[1]!), store });
  // In UTF-8 mode, GT.M's gtm_dist is utf8. Start scripts put the other two in their search paths.
  for (const name of ['utf8', 'plugin/r', 'plugin/o/utf8']) mkdirSync(`${folder}/${name}`, { recursive: true });
  for (const name of new Set(filesOf(dialect).map((path) => path.split('/', 1)[0]!)))
    if (!existsSync(`${folder}/utf8/${name}`)) symlinkSync(`../${name}`, `${folder}/utf8/${name}`);
}

/** Scripts tell the programs apart by these files, so none may stay from an earlier `zsocket dist`. */
function removeOtherDialects(folder: string, dialect: Dialect): void {
  const all = DIALECT_NAMES.flatMap((name) => filesOf(dialectNamed(name, 'dialect')));
  for (const name of all.filter((each) => !filesOf(dialect).includes(each))) {
    if (isForeign(`${folder}/${name}`)) continue;
    rmSync(`${folder}/${name}`, { force: true });
    if (!existsSync(`${folder}/utf8/${name}`)) rmSync(`${folder}/utf8/${name}`, { force: true });
  }
}

function warnOfPasswords(folder: string, dialect: Dialect): void {
  const env = new EnvironmentVariables(dialect, process.env);
  const present = env.text('dist');
  const prefixes = env.spellings('tls_passwd_');
  const hasPasswords = Object.keys(process.env).some((name) => prefixes.some((prefix) => name.startsWith(prefix)));
  if (hasPasswords && present && resolve(present) !== folder && !env.text('obfuscation_key'))
    warn(
      `Passwords that were masked for ${present} open while gtm_dist names that folder, so keep it or mask them again.`,
    );
}
