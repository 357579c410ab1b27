// zsocket tls: its table, and the short subcommands.

import { builtin } from '../common/builtin.js';
import { toBuffer } from '../common/text.js';
import { explainTls, initTlsFolder, maskPassword, showTlsConfig, tryTlsConfig } from '../index.js';
import type { EffectiveConfig, EffectiveSetting } from '../index.js';
import { check } from './check.js';
import type { Command, Group } from './command.js';
import { explanationRows } from './explanation.js';
import { inputLines } from './input.js';
import { writeAll } from '../common/write-all.js';
import { columns, print, visible, warn } from './output.js';
import { probe } from './probe.js';

function simple(summary: string, operands: string, run: (...words: string[]) => number | Promise<number>): Command {
  return { summary, operands, run: (given) => run(...given.operands) };
}

export const tls: Group = {
  summary: "check, try and make configurations for GT.M's TLS plugin (gtmcrypt_config)",
  commands: {
    check,
    show: simple('print the settings in effect, and where each comes from', 'FILE [TLSID]', show),
    try: simple('shake hands between two tlsids of a file, over loopback', 'FILE SERVER_ID CLIENT_ID', attempt),
    probe,
    explain: simple('decode a $ZSOCKET TLS string', "'STRING'", explain),
    init: simple('make a CA, two certificates and a configuration', 'DIR', init),
    maskpass: simple('read a password, and print it obfuscated for gtmtls_passwd_<id>', '', maskpass),
  },
};

function show(file: string, id?: string): number {
  const origin = ({ scope, file, line, isIgnoredByGtm }: EffectiveSetting): string =>
    scope === 'default' ? scope : `${scope}, ${file}:${line}${isIgnoredByGtm ? ' (GT.M V7.0-005 ignores it)' : ''}`;
  const describe = ({ id, settings, mask, options, verifyMode }: EffectiveConfig): string =>
    [
      id === undefined ? 'tls level' : `tlsid ${id}`,
      columns(settings.map((setting) => [`  ${setting.key}`, visible(origin(setting)), visible(setting.value)])),
      `  O:${mask}`,
      ...[...options, ...verifyMode].map((name) => `    ${name}`),
    ].join('\n');
  print(showTlsConfig(file, id).map(describe).join('\n\n'));
  return 0;
}

function explain(status: string): number {
  const rows = explanationRows(explainTls(status));
  print(rows.length > 0 ? columns(rows) : 'The socket does not use TLS.');
  return 0;
}

async function attempt(file: string, serverId: string, clientId: string): Promise<number> {
  const { succeeded, server, client } = await tryTlsConfig(file, serverId, clientId);
  for (const [role, { status, failure }] of Object.entries({ server, client }))
    print(visible(`${role}: ${status ?? `failed: ${failure}`}`));
  return succeeded ? 0 : 1;
}

function init(folder: string): number {
  const { env } = initTlsFolder(folder);
  const quoted = (value: string): string => (/^[\w./-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`);
  warn(`Made a CA and the tlsids "server" and "client" in ${visible(folder)}. To use them:`);
  for (const [name, value] of Object.entries(env)) print(`export ${name}=${quoted(value)}`);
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
