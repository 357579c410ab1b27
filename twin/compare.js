// Decides whether a runner agrees with GT.M on a program.

import { gtm, transcript } from './run.js';

const tally = (list, item) => list.filter((other) => other === item).length;
const where = ({ at, fields }) => `at line ${at + 1} in ${fields}`;

/** The first line that differs: its index, both versions, and the names of its fields that differ. */
export function firstDifference(expected, actual) {
  const at = expected.findIndex((line, i) => line !== actual[i]);
  if (at < 0) return undefined;
  const [want, got] = [expected[at].split('\t'), (actual[at] ?? '').split('\t')];
  const odd = [...want, ...got].filter((field) => tally(want, field) !== tally(got, field));
  const names = got.length === 1 ? got : odd.map((field) => field.split('=')[0]);
  const shown = (line) => line.filter((field) => !/^(\w+\.)?zshow=/.test(field) || odd.includes(field)).join(' ');
  return { at, want: shown(want), got: shown(got), fields: [...new Set(names)].join(' ') };
}

/** Gives {} if the runners agree, { difference } if they differ twice, and { unfit } if there is no settled answer. */
export async function judge(subject, program) {
  const expected = await transcript(gtm, program);
  const compare = async (runner) => firstDifference(expected, await transcript(runner, program));
  if (expected.at(-1) !== 'end') return { unfit: `GT.M was ${expected.at(-1)} at step ${expected.length}` };
  const own = await compare(gtm);
  if (own) return { unfit: `GT.M gave two transcripts, ${where(own)}` };
  const first = await compare(subject);
  if (!first) return {};
  const again = await transcript(subject, program);
  const difference = firstDifference(expected, again);
  if (difference && again.hazards.length > 0) return { unfit: `it differs after the hazard ${again.hazards[0]}` };
  return difference ? { difference } : { unfit: `the command differed once, ${where(first)}, then agreed` };
}

export function describeDifference({ family, seed, steps }, { at, want, got, fields }) {
  return `${family} seed ${seed}, in ${fields}, at step ${steps[at] ?? 'end'}\n  want ${want}\n  got  ${got}`;
}
