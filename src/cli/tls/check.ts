// zsocket tls check

import { statSync } from 'node:fs';
import { nearest } from '../../common/text.js';
import { checkTlsConfig, type CheckOptions, type Fix } from '../../index.js';
import { isRule, RULE_NAMES } from '../../tools/check/rules.js';
import { MAX_FILE_SIZE } from '../../tls/config-file.js';
import { configPath } from '../../tls/plugin.js';
import { lastValue, type Command, type Given } from '../command.js';
import { describeFix, FORMATS, type Report } from './findings.js';
import { readUpTo } from '../../common/read-some.js';
import { print, UsageError, warn } from '../output.js';

const STANDARD_INPUT = '-';

export const check: Command = {
  summary: 'say whether configurations work on GT.M, and do what was meant',
  operands: '[FILE...]',
  details: `Without FILE it checks $gtmcrypt_config, and "-" is standard input.
A comment such as "# zsocket-ignore unknown-key" silences a rule on its own line, or alone on a line, on the next.
The exit status is 1 if there are errors, and 2 for wrong usage.`,
  flags: {
    pair: { value: 'SERVER_ID:CLIENT_ID', meaning: 'tlsids that must be able to shake hands; may be repeated' },
    'no-files': { meaning: 'check all that needs no certificate, key or password' },
    root: { value: 'DIR', meaning: 'find absolute paths under DIR, as in an image or a chroot' },
    ignore: { value: 'RULE', meaning: 'leave out the findings of a rule; may be repeated' },
    fix: { meaning: 'make the changes that have one right answer, and print each' },
    strict: { meaning: 'exit with 1 for warnings too' },
    format: { value: 'FORMAT', meaning: `one of ${Object.keys(FORMATS).join(', ')}` },
    json: { meaning: 'the same as --format json' },
  },
  run: checkFiles,
};

function checkFiles(given: Given): number {
  const [format, options, files] = [formatOf(given), optionsOf(given), filesOf(given)];
  // Only text has room for the changes; beside the other formats they go to stderr.
  const onFix = (fix: Fix): void => (format === 'text' ? print : warn)(describeFix(fix));
  const reports = files.map((file): Report => {
    if (file !== STANDARD_INPUT) return { file, findings: checkTlsConfig(file, process.env, { ...options, onFix }) };
    const text = readUpTo(0, MAX_FILE_SIZE + 1);
    return { file: '<stdin>', findings: checkTlsConfig('<stdin>', process.env, { ...options, text }) };
  });
  print(FORMATS[format](reports));
  const failing = given.flags.has('strict') ? ['error', 'warning'] : ['error'];
  return reports.some(({ findings }) => findings.some(({ severity }) => failing.includes(severity))) ? 1 : 0;
}

function filesOf({ operands, flags }: Given): string[] {
  const files = operands.length > 0 ? operands : [configPath(process.env) ?? ''].filter(Boolean);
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
  const root = lastValue(given, 'root');
  if (root !== undefined && !statSync(root, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--root ${root} is not a folder`);
  return { pairs, ignore, root, files: !flags.has('no-files'), fix: flags.has('fix') };
}
