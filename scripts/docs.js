// npm run docs: rewrites the tables in docs/ that come from the code's. With --check it only reports stale ones.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { SOCKET_OPTIONS } from '../dist/os/option-table.js';
import { RULES } from '../dist/tls/check/rules.js';

const options = Object.entries(SOCKET_OPTIONS);
const TABLES = {
  'socket-options.md': [
    ['option', 'type', 'access', 'meaning'],
    ...options.map(([name, [, , { label }, access, meaning]]) => [`\`${name}\``, label, access, meaning]),
  ],
  'tls-check.md': [
    ['rule', 'severity', 'when'],
    ...Object.entries(RULES).map(([rule, row]) => [`\`${rule}\``, ...row]),
  ],
};

for (const [name, [heading, ...rows]] of Object.entries(TABLES)) {
  const path = new URL(`../docs/${name}`, import.meta.url).pathname;
  const table = [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  const present = readFileSync(path, 'utf8');
  const replaced = present.replace(
    /(<!-- npm run docs writes the rest -->)[^]*/,
    (_, marker) => `${marker}\n\n${table}\n`,
  );
  const wanted = await format(replaced, { ...(await resolveConfig(path)), filepath: path });
  if (wanted === present) continue;
  if (!process.argv.includes('--check')) writeFileSync(path, wanted);
  else {
    console.error(`docs/${name} is out of step with the code: run npm run docs`);
    process.exitCode = 1;
  }
}
