// zsocket tls check | show | explain | try | init | maskpass

import { parseArgs } from 'node:util';
import { builtin } from '../common/builtin.js';
import { nearest, toBuffer } from '../common/text.js';
import { checkTlsConfig, explainTls, initTlsFolder, maskPassword, showTlsConfig, tryTlsConfig } from '../index.js';
import type { EffectiveConfig, EffectiveSetting } from '../index.js';
import { configPath } from '../tls/plugin.js';
import { printFindings } from './findings.js';
import { linesOf } from './input.js';
import { columns, print, UsageError, visible, warn, writeAll } from './output.js';

type Subcommand = readonly [usage: string, run: (...words: string[]) => number | Promise<number>];

const SUBCOMMANDS = new Map<string, Subcommand>([
  ['show', ['FILE [TLSID]', show]],
  ['explain', ["'STRING'", explain]],
  ['try', ['FILE SERVER_ID CLIENT_ID', attempt]],
  ['init', ['DIR', init]],
  ['maskpass', ['', maskpass]],
]);

export function tls([name = '', ...words]: readonly string[]): number | Promise<number> {
  if (name === 'check') return check(words);
  const names = ['check', ...SUBCOMMANDS.keys()];
  const [usage, run] = SUBCOMMANDS.get(name) ?? [];
  if (usage === undefined || !run) {
    throw new UsageError(
      name === ''
        ? `tls takes ${names.join(', ')}`
        : `tls ${name} is not a command; did you mean ${nearest(name, names)}?`,
    );
  }
  const operands = usage.split(' ').filter((word) => word !== '');
  const fits =
    words.length <= operands.length && words.length >= operands.filter((word) => !word.startsWith('[')).length;
  if (!fits || words.some((word) => word.startsWith('-'))) throw new UsageError(`usage: zsocket tls ${name} ${usage}`);
  return run(...words);
}

function check(args: string[]): number {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { json: { type: 'boolean' }, strict: { type: 'boolean' } },
  });
  const [file = configPath(process.env), ...extra] = positionals;
  if (!file || extra.length > 0)
    throw new UsageError('tls check needs one FILE, or gtmcrypt_config in the environment');
  const findings = checkTlsConfig(file);
  printFindings(file, findings, values.json ?? false);
  return findings.some(({ severity }) => severity === 'error' || (severity === 'warning' && values.strict)) ? 1 : 0;
}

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

const LABELS: Readonly<Record<string, string>> = {
  id: 'tlsid',
  options: 'ssl-options',
  verifyMode: 'verify-mode',
  secureRenegotiation: 'secure renegotiation',
  sessionId: 'session id',
  sessionExpires: 'session expires',
};

function explain(status: string): number {
  const rows = Object.entries(explainTls(status)).flatMap(([name, value]) => {
    const lines = Array.isArray(value)
      ? (value as string[])
      : [typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value)];
    return (lines.length > 0 ? lines : ['none']).map((line, index) => [
      index > 0 ? '' : (LABELS[name] ?? name),
      visible(line),
    ]);
  });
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
  const password = linesOf(0).next().value?.replace(/\r$/, '') ?? '';
  echo('echo');
  print(maskPassword(toBuffer(password)));
  return 0;
}
