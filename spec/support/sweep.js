// The sweep: tables of one-line probes beside what GT.M printed for them. See fixtures/sweep/README.md.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCase } from './cases.js';
import { FIXTURES } from './folders.js';

const FOLDER = join(FIXTURES, 'sweep');

/** Each table is a case, with its `area` and its `probes`: `{ entries, mark, code, verdict }`. */
export function allTables() {
  return readdirSync(FOLDER)
    .filter((name) => name.endsWith('.m'))
    .map((name) => loadTable(join(FOLDER, name)));
}

export function loadTable(file) {
  const source = readFileSync(file, 'latin1');
  const probes = [];
  let heading;
  for (const [, row] of source.matchAll(/^\t;;(.*)$/gm)) {
    if (row.startsWith('# ')) heading = /^# (.*?)(?: \((in part|no effect|refused)\))?$/.exec(row);
    else {
      const [, verdict = 'same', code] = /^(?:(refused|differs): )?(.*)$/.exec(row);
      probes.push({ entries: heading[1].split(' / '), mark: heading[2], code, verdict });
    }
  }
  return { ...loadCase(file), area: /^\t; area: (.*)$/m.exec(source)[1], probes };
}

/** What each probe of a table printed. Those that never ran are undefined. */
export function outputsOf({ probes }, printed) {
  let rest = `\n${printed}`;
  return probes.map(({ code }, index) => {
    const heading = `\n> ${code}\n`;
    if (!rest.startsWith(heading)) return undefined;
    const end = index + 1 < probes.length ? rest.indexOf(`\n> ${probes[index + 1].code}\n`, heading.length - 1) : -1;
    const output = rest.slice(heading.length, end < 0 ? undefined : end + 1);
    rest = end < 0 ? '' : rest.slice(end);
    return output;
  });
}

export const recordedOutputs = (table) => outputsOf(table, readFileSync(table.recording, 'latin1'));

/** What zsocket said that it does not support, if it refused. */
export const refusalIn = (output) => /^! UNIMPLOP (\S.*)$/m.exec(output)?.[1];

/** The probes that did not do what their row says, with both outputs. */
export function surprises(table, printed) {
  const [recorded, outputs] = [recordedOutputs(table), outputsOf(table, printed)];
  return table.probes.flatMap(({ code, verdict }, index) => {
    const [gtm, zsocket] = [recorded[index], outputs[index]];
    const found = zsocket === gtm ? 'same' : refusalIn(zsocket) ? 'refused' : 'differs';
    return found === verdict && gtm !== undefined && zsocket !== undefined ? [] : [{ code, verdict, gtm, zsocket }];
  });
}
