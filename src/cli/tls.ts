// zsocket tls: its table, and the short subcommands.

import { builtin } from '../common/builtin.js';
import { toBuffer } from '../common/text.js';
import { writeAll } from '../common/write-all.js';
import { initTlsFolder, maskPassword } from '../index.js';
import type { Command, Group } from './command.js';
import { inputLines } from './input.js';
import { print, printableWord, visible, warn } from './output.js';
import { check } from './tls/check.js';
import { explain } from './tls/explain.js';
import { probe } from './tls/probe.js';
import { show } from './tls/show.js';
import { trial } from './tls/try.js';

function simple(summary: string, operands: string, run: (...words: string[]) => number | Promise<number>): Command {
  return { summary, operands, run: (given) => run(...given.operands) };
}

export const tls: Group = {
  summary: "check, try and make configurations for GT.M's TLS plugin (gtmcrypt_config)",
  commands: {
    check,
    show,
    try: trial,
    probe,
    explain,
    init: simple('make a CA, two certificates and a configuration', 'DIR', init),
    maskpass: simple('read a password, and print it obfuscated for gtmtls_passwd_<id>', '', maskpass),
  },
};

function init(folder: string): number {
  const { env } = initTlsFolder(folder);
  warn(`Made a CA and the tlsids "server" and "client" in ${visible(folder)}. To use them:`);
  for (const [name, value] of Object.entries(env)) print(`export ${name}=${printableWord(value)}`);
  return 0;
}

/** Prints what GT.M's maskpass prints, since scripts cut the value out of that. */
function maskpass(): number {
  const echo = (setting: string): unknown =>
    builtin('node:child_process').spawnSync('stty', [setting], { stdio: [0, 'ignore', 'ignore'] });
  maskPassword('any'); // Fails before the question if the environment will not do.
  writeAll(1, 'Enter Passphrase: ');
  echo('-echo');
  const password = inputLines.next().value?.replace(/\r$/, '') ?? '';
  echo('echo');
  print(maskPassword(toBuffer(password)));
  return 0;
}
