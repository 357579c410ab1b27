// The support tables of docs/host.md, from the verdicts in fixtures/sweep.
import { allTables } from '../spec/support/sweep.js';

const STANDINGS = ['as on GT.M', 'in part', 'refused'];

/** A refused command still has spellings, so those alone do not make an entry work in part. */
function standingOf(probes) {
  if (probes.every(({ verdict, isPartial }) => verdict === 'same' && !isPartial)) return 'as on GT.M';
  return probes.every(({ verdict, code }) => verdict === 'refused' || code.startsWith('spell ')) &&
    probes.some(({ verdict }) => verdict === 'refused')
    ? 'refused'
    : 'in part';
}

const probes = allTables().flatMap(({ area, probes }) => probes.map((probe) => ({ area, ...probe })));
const distinct = (list, field) => [...new Set(list.map((probe) => probe[field]))];

const entries = distinct(probes, 'area').flatMap((area) => {
  const ofArea = probes.filter((probe) => probe.area === area);
  return distinct(ofArea, 'entry').map((name) => ({
    area,
    name,
    standing: standingOf(ofArea.filter(({ entry }) => entry === name)),
  }));
});

const having = (list, wanted) => list.filter(({ standing }) => standing === wanted);
const spelled = (list) => list.map(({ name }) => (/^[A-Z][a-z]/.test(name) ? name : `\`${name}\``)).join(', ');
const areas = distinct(entries, 'area')
  .sort()
  .map((area) => [area, entries.filter((entry) => entry.area === area)]);
const counts = (title, list) => [title, list.length, ...STANDINGS.map((standing) => having(list, standing).length)];

export const SUPPORT = [
  `The sweep tries ${entries.length} entries with ${probes.length.toLocaleString('en')} probes.`,
  [['area', 'entries', ...STANDINGS], ...areas.map((area) => counts(...area)), counts('all', entries)],
  ...areas.flatMap(([area, list]) => [
    `### ${area}`,
    STANDINGS.filter((standing) => having(list, standing).length > 0)
      .map((standing) => `- **${standing[0].toUpperCase()}${standing.slice(1)}:** ${spelled(having(list, standing))}.`)
      .join('\n'),
  ]),
];
