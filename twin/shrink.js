// Makes a program that differs from GT.M shorter.

import { firstDifference } from './compare.js';
import { gtm, transcript } from './run.js';

/** Drops the steps that the differing one does not need in order to differ as it does: all, then runs, then singly. */
export async function shrink(subject, program, { at, fields }) {
  let steps = program.steps.slice(0, at + 1);
  for (const size of [steps.length, 5, 1]) {
    for (let end = steps.length - 1; end > program.needed; end -= size) {
      const kept = (_, i) => i < Math.max(end - size, program.needed) || i >= end;
      const fewer = { ...program, steps: steps.filter(kept) };
      const expected = await transcript(gtm, fewer);
      const difference = expected.at(-1) === 'end' && firstDifference(expected, await transcript(subject, fewer));
      if (difference?.at === fewer.steps.length - 1 && difference.fields === fields) steps = fewer.steps;
    }
  }
  return { ...program, steps };
}
