// zsocket tls check

import { readUpTo } from '../../common/read-some.js';
import { nearest } from '../../common/text.js';
import { DIALECT_NAMES, type DialectName } from '../../dialect/columns.js';
import { chooseDialect, dialectNamed } from '../../dialect/dialect.js';
import type { CheckOptions, Fix } from '../../index.js';
import { MAX_FILE_SIZE } from '../../tls/config-file.js';
import { configPath } from '../../tls/plugin.js';
import { isFolder } from '../../tools/check/arguments.js';
import { DEFAULT_HORIZON } from '../../tools/check/check.js';
import { checkTogether } from '../../tools/check/fragments.js';
import { PROFILES } from '../../tools/check/hardening.js';
import { isRule, RULE_NAMES } from '../../tools/check/rules.js';
import { lastValue, onlyValue, type Command, type Given } from '../command.js';
import { print, sentenceOf, UsageError, warn } from '../output.js';
import { describeFix, FORMATS } from './findings.js';

/** The flags that mean nothing without another. */
const NEEDS = { peer: 'pair', replication: 'pair', 'peer-root': 'peer' };
const STANDARD_INPUT = '-';

export const check: Command = {
  summary: 'say whether configurations work on GT.M, and do what was meant',
  operands: '[FILE...]',
  details: `Without FILE it checks $gtmcrypt_config, and "-" is standard input.
A comment such as "# zsocket-ignore unknown-key" silences a rule on its own line, or alone on a line, on the next.
The exit status is 1 if there are errors, and 2 for wrong usage.`,
  flags: {
    pair: { value: 'SERVER_ID:CLIENT_ID', meaning: 'tlsids that must be able to shake hands; may be repeated' },
    peer: { value: 'FILE', meaning: "take each pair's client from this configuration" },
    replication: { meaning: 'judge each pair as a receiver and a source of replication' },
    dialect: { value: 'NAME', meaning: `check for ${DIALECT_NAMES.join(', ')}; repeat it to compare them` },
    profile: { value: 'NAME', meaning: `warn of what falls short of ${PROFILES.join(' or ')}` },
    'expires-within': {
      value: 'DAYS',
      meaning: `warn of certificates that expire so soon; the default is ${DEFAULT_HORIZON}`,
    },
    'no-files': { meaning: 'check all that needs no certificate, key or password' },
    root: { value: 'DIR', meaning: 'find absolute paths under DIR, as in an image or a chroot' },
    'peer-root': { value: 'DIR', meaning: 'the same for the paths of --peer, if not under --root' },
    ignore: { value: 'RULE', meaning: 'leave out the findings of a rule; may be repeated' },
    fix: { meaning: 'make the changes that have one right answer, and print each' },
    strict: { meaning: 'exit with 1 for warnings too' },
    format: { value: 'FORMAT', meaning: `one of ${Object.keys(FORMATS).join(', ')}` },
    json: { meaning: 'the same as --format json' },
  },
  run: checkFiles,
};

function checkFiles(given: Given): number {
  const [format, dialects, options] = [formatOf(given), dialectsOf(given), optionsOf(given)];
  const operands = filesOf(given, dialects);
  const files = operands.map((file) => (file === STANDARD_INPUT ? '<stdin>' : file));
  const texts = new Map(operands.includes(STANDARD_INPUT) ? [['<stdin>', readUpTo(0, MAX_FILE_SIZE + 1)]] : []);
  // Only text has room for the changes; beside the other formats they go to stderr.
  const onFix = (fix: Fix): void => (format === 'text' ? print : warn)(describeFix(fix));
  const dialect = dialects.length > 0 ? dialects : undefined;
  const reports = checkTogether(files, texts, process.env, { ...options, dialect, onFix });
  FORMATS[format](reports, dialects.length > 1 ? dialects : []);
  const failing = given.flags.has('strict') ? ['error', 'warning'] : ['error'];
  return reports.some(({ findings }) => findings.some(({ severity }) => failing.includes(severity))) ? 1 : 0;
}

function filesOf({ operands, flags }: Given, dialects: readonly DialectName[]): string[] {
  // Each dialect has its own spellings of the variable.
  const named = (dialects.length > 0 ? dialects : [undefined]).map(
    (name) => configPath(process.env, chooseDialect(name, process.env)) ?? '',
  );
  const files = operands.length > 0 ? operands : named.filter(Boolean);
  if (files.length === 0) throw new UsageError('tls check needs a FILE, or gtmcrypt_config in the environment');
  if (flags.has('fix') && files.includes(STANDARD_INPUT)) throw new UsageError('--fix cannot change standard input');
  return [...new Set(files)];
}

function formatOf(given: Given): keyof typeof FORMATS {
  const format = lastValue(given, 'format') ?? (given.flags.has('json') ? 'json' : 'text');
  if (!Object.hasOwn(FORMATS, format))
    throw new UsageError(`--format takes ${Object.keys(FORMATS).join(', ')}, and not ${format}`);
  if (given.flags.has('json') && format !== 'json') throw new UsageError(`--json contradicts --format ${format}`);
  return format as keyof typeof FORMATS;
}

function optionsOf(given: Given): CheckOptions {
  const { flags } = given;
  const pairs = flags.get('pair')?.map((pair) => {
    const [, server, client] = /^([^:]+):([^:]+)$/.exec(pair) ?? [];
    if (!server || !client) throw new UsageError(`--pair takes SERVER_ID:CLIENT_ID, and not ${pair}`);
    return [server, client] as const;
  });
  const ignore = flags.get('ignore')?.flatMap((list) => list.split(','));
  const unknown = ignore?.find((rule) => !isRule(rule));
  if (unknown !== undefined)
    throw new UsageError(`${unknown} is not a rule; did you mean ${nearest(unknown, RULE_NAMES)}?`);
  const [root, peerRoot] = ['root', 'peer-root'].map((name) => {
    const folder = lastValue(given, name);
    if (folder !== undefined && !isFolder(folder)) throw new UsageError(`--${name} ${folder} is not a folder`);
    return folder;
  });
  for (const [name, needed] of Object.entries(NEEDS))
    if (flags.has(name) && !flags.has(needed)) throw new UsageError(`--${name} needs --${needed}`);
  const peer = onlyValue(given, 'peer');
  if (peer === STANDARD_INPUT) throw new UsageError('--peer takes a file, and not standard input');
  const profile = PROFILES.find((name) => name === lastValue(given, 'profile'));
  if (flags.has('profile') && !profile) throw new UsageError(`--profile takes ${PROFILES.join(' or ')}`);
  return {
    pairs,
    ignore,
    root,
    peerRoot,
    profile,
    peer,
    replication: flags.has('replication'),
    expiresWithin: daysOf(given),
    files: !flags.has('no-files'),
    fix: flags.has('fix'),
  };
}

function daysOf(given: Given): number | undefined {
  const days = lastValue(given, 'expires-within');
  if (days === undefined) return undefined;
  if (!/^\d{1,6}(?:\.\d+)?$/.test(days))
    throw new UsageError(`--expires-within takes a number of days, and not ${days}`);
  if (given.flags.has('no-files'))
    throw new UsageError('--expires-within needs the certificates, which --no-files skips');
  return Number(days);
}

function dialectsOf({ flags }: Given): DialectName[] {
  try {
    return [...new Set(flags.get('dialect'))].map((name) => dialectNamed(name, '--dialect').name!);
  } catch (error) {
    throw new UsageError(sentenceOf(error));
  }
}
