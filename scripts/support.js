// The support tables of docs/host.md, from the verdicts in fixtures/sweep.
import { allTables, recordedOutputs } from '../spec/support/sweep.js';

const STANDINGS = ['as on GT.M', 'in part', 'no effect', 'refused'];

/** The spellings of a word that is only parsed, or of a command that leaves nothing to look at. */
const ONLY_PARSES = /^spell .*(?:\$\$takes\^|set x=1(?: |$))/;

/** Whether GT.M did some work for the probe. An error or a spelling can agree where nothing is implemented. */
const showsWork = ({ code, recorded }) => !ONLY_PARSES.test(code) && /^(?!! )./m.test(recorded);

/** `probes` are all those of one entry, each with what GT.M `recorded`. */
export function standingOf(name, probes) {
  const has = (wanted) => probes.some(({ verdict }) => verdict === wanted);
  const mark = probes.find((probe) => probe.mark)?.mark;
  if (mark === 'refused' && !has('refused')) throw new Error(`No probe shows that ${name} is refused`);
  if (mark) return mark;
  if (has('refused')) {
    const isUsable = probes.some(({ verdict, code }) => verdict !== 'refused' && !code.startsWith('spell '));
    return isUsable ? 'in part' : 'refused';
  }
  if (has('differs')) return 'in part';
  if (!probes.some(showsWork)) throw new Error(`No probe shows ${name} at work: add one, or mark its heading`);
  return 'as on GT.M';
}

const probes = allTables().flatMap((table) => {
  const outputs = recordedOutputs(table);
  return table.probes.map((probe, index) => ({ area: table.area, recorded: outputs[index], ...probe }));
});
const distinct = (list, field) => [...new Set(list.flatMap((item) => item[field]))];

const entries = distinct(probes, 'area').flatMap((area) => {
  const ofArea = probes.filter((probe) => probe.area === area);
  return distinct(ofArea, 'entries').map((name) => ({
    area,
    name,
    standing: standingOf(
      name,
      ofArea.filter((probe) => probe.entries.includes(name)),
    ),
  }));
});

const having = (list, wanted) => list.filter(({ standing }) => standing === wanted);
const spelled = (list) => list.map(({ name }) => (/^[A-Z][a-z]|[a-z] /.test(name) ? name : `\`${name}\``)).join(', ');
const areas = distinct(entries, 'area')
  .sort()
  .map((area) => [area, entries.filter((entry) => entry.area === area)]);
const counts = (title, list) => [title, list.length, ...STANDINGS.map((standing) => having(list, standing).length)];

export const SUPPORT = [
  `The sweep tries ${entries.length} entries with ${probes.length.toLocaleString('en')} lines of M.`,
  [['area', 'entries', ...STANDINGS], ...areas.map((area) => counts(...area)), counts('all', entries)],
  ...areas.flatMap(([area, list]) => [
    `### ${area}`,
    STANDINGS.filter((standing) => having(list, standing).length > 0)
      .map((standing) => `- **${standing[0].toUpperCase()}${standing.slice(1)}:** ${spelled(having(list, standing))}.`)
      .join('\n'),
  ]),
];
