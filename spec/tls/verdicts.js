import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES } from '../support/folders.js';

/** The rows of a table among the fixtures, by the names of its columns. */
export function rowsOf(table, folder = 'configs') {
  const lines = readFileSync(join(FIXTURES, folder, table), 'utf8')
    .trimEnd()
    .split('\n');
  const [names, ...rows] = lines.map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
}

export const verdicts = () => rowsOf('verdicts.tsv');

/** The tlsids that a row's cause names, or else "server" and "client". */
export const tlsidsOf = ({ cause }) => /\(tlsids? (.*)\)$/.exec(cause)?.[1].split(' and ') ?? ['server', 'client'];
