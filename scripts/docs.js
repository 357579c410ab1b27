// npm run docs: rewrites the tables in docs/ that come from the code's. With --check it only reports stale ones.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { SOCKET_OPTIONS } from '../dist/os/option-table.js';
import { RULES } from '../dist/tools/check/rules.js';
import { DEVICEPARAMETERS } from './deviceparameters.js';
import { DIALECTS } from './dialects.js';
import { SUPPORT } from './support.js';

const options = Object.entries(SOCKET_OPTIONS);
const OPTION_TABLE = [
  ['option', 'type', 'access', 'meaning'],
  ...options.map(([name, [, , { label }, access, meaning]]) => [`\`${name}\``, label, access, meaning]),
];
const RULE_TABLE = [
  ['rule', 'severity', 'when'],
  ...Object.entries(RULES).map(([rule, row]) => [`\`${rule}\``, ...row]),
];

/** What follows the marker on each page: paragraphs, and tables as lists of rows. */
const PAGES = {
  'deviceparameters.md': DEVICEPARAMETERS,
  'dialects.md': DIALECTS,
  'host.md': SUPPORT,
  'socket-options.md': [OPTION_TABLE],
  'tls-check.md': [RULE_TABLE],
};

const tableOf = ([heading, ...rows]) =>
  [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

for (const [name, parts] of Object.entries(PAGES)) {
  const path = new URL(`../docs/${name}`, import.meta.url).pathname;
  const rest = parts.map((part) => (typeof part === 'string' ? part : tableOf(part))).join('\n\n');
  const present = readFileSync(path, 'utf8');
  const replaced = present.replace(
    /(<!-- npm run docs writes the rest -->)[^]*/,
    (_, marker) => `${marker}\n\n${rest}\n`,
  );
  const wanted = await format(replaced, { ...(await resolveConfig(path)), filepath: path });
  if (wanted === present) continue;
  if (!process.argv.includes('--check')) writeFileSync(path, wanted);
  else {
    console.error(`docs/${name} is out of step with the code: run npm run docs`);
    process.exitCode = 1;
  }
}
