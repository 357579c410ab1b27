// The tables of docs/dialects.md. A switch's description is the comment on its row.
import { readFileSync } from 'node:fs';
import { cellOf, DIALECT_NAMES } from '../dist/dialect/columns.js';
import { HAZARDS } from '../dist/dialect/hazards.js';

const AREAS = {
  identity: 'Messages and the environment',
  device: 'The SOCKET device',
  tls: 'TLS',
  vocabulary: 'Commands, functions and special variables',
  flow: 'Evaluation and error processing',
  system: 'Files, processes and the database',
};

const code = (text) => `\`${text}\``;
const inCell = (text) => text.replaceAll('|', '\\|');

function shown(value) {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (value === Infinity) return 'no limit';
  if (typeof value === 'number') return value.toLocaleString('en');
  if (value === undefined || value === '') return 'none';
  if (typeof value === 'string') return code(value);
  return (Array.isArray(value) ? value : Object.keys(value)).map(shown).join(', ') || 'none';
}

async function switchesOf(area) {
  const source = readFileSync(new URL(`../src/dialect/switches/${area}.ts`, import.meta.url), 'utf8');
  const table = (await import(`../dist/dialect/switches/${area}.js`))[area.toUpperCase()];
  const comments = [...source.matchAll(/^ {2}\/\*\*((?:(?!\*\/)[^])*)\*\/\n {2}(\w+):/gm)];
  const texts = new Map(comments.map(([, text, name]) => [name, text.replace(/\n +\*?/g, '').trim()]));
  const columns = ['zsocket', ...DIALECT_NAMES];
  const rows = Object.entries(table).map(([name, row]) => {
    if (!texts.has(name)) throw new Error(`The switch ${name} has no comment`);
    return [texts.get(name), ...columns.map((column) => shown(cellOf(row, column)))].map(inCell);
  });
  return [['', 'no dialect', ...DIALECT_NAMES], ...rows];
}

const hazards = Object.entries(HAZARDS).map(([name, row]) =>
  [code(name), row.does, row.advice, ...DIALECT_NAMES.map((column) => (column in row ? shown(row[column]) : '?'))].map(
    inCell,
  ),
);

export const DIALECTS = [
  '## Every hazard',
  'A `?` marks a program on which it has not been tried. It is then reported if V7.0-005 has it, with the words "may too".',
  [['name', 'the real program', 'to avoid it', ...DIALECT_NAMES], ...hazards],
  '## Every difference',
];
for (const [area, title] of Object.entries(AREAS)) DIALECTS.push(`### ${title}`, await switchesOf(area));
