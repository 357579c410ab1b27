// The command line of `npm run twin`. See README.md.

import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { describeDifference, judge } from './compare.js';
import { FAMILIES } from './families.js';
import { generate } from './generate.js';
import { gtm, save, shellCommand, zsocket } from './run.js';
import { shrink } from './shrink.js';

const USAGE = `usage: npm run twin -- [--dialect gtm-7.0] [--family NAME,...] [--seed N] [--count N] [--jobs N] [--keep DIR] [--no-shrink] [--with COMMAND]
Families: ${Object.keys(FAMILIES).join(', ')}`;

const OPTIONS = {
  dialect: { type: 'string' },
  family: { type: 'string', default: Object.keys(FAMILIES).join() },
  seed: { type: 'string', default: '1' },
  count: { type: 'string', default: '40' },
  jobs: { type: 'string', default: String(2 * availableParallelism()) },
  keep: { type: 'string' },
  'no-shrink': { type: 'boolean' },
  with: { type: 'string' },
};

function readFlags() {
  try {
    const { values } = parseArgs({ options: OPTIONS });
    const families = values.family.split(',');
    const unknown = families.find((family) => !Object.hasOwn(FAMILIES, family));
    if (unknown !== undefined) throw new Error(`There is no family "${unknown}"`);
    if (![undefined, 'gtm-7.0'].includes(values.dialect))
      throw new Error('--dialect takes only gtm-7.0, the one that runs here');
    const wrong = ['seed', 'count', 'jobs'].find((name) => !/^\d+$/.test(values[name]));
    if (wrong) throw new Error(`--${wrong} takes a whole number`);
    return { ...values, families };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const flags = readFlags();
const subject = flags.with === undefined ? zsocket : flags.with === 'gtm' ? gtm : shellCommand(flags.with);

async function report(program, difference) {
  const small = flags['no-shrink'] ? undefined : await shrink(subject, program, difference);
  const steps = (small?.steps ?? []).flatMap((step) => step.split('\n'));
  console.log([`DIFFERS ${describeDifference(program, difference)}`, ...steps].join('\n    '));
  if (!flags.keep) return;
  const name = `${program.family}${program.seed}`;
  save(program, flags.keep, name);
  if (small) save(small, flags.keep, `${name}small`);
}

const seeds = Array.from({ length: Number(flags.count) }, (_, i) => Number(flags.seed) + i);
const queue = flags.families.flatMap((family) => seeds.map((seed) => generate(family, seed, flags.dialect)));
const counted = [];

async function work() {
  for (let program; (program = queue.shift());) {
    const { unfit, difference } = await judge(subject, program);
    if (unfit) console.log(`NOT COUNTED ${program.family} seed ${program.seed}: ${unfit}`);
    else counted.push({ family: program.family, agrees: !difference });
    if (difference) await report(program, difference);
  }
}

await Promise.all(Array.from({ length: Number(flags.jobs) }, work));

const agreeing = (results) => results.filter(({ agrees }) => agrees).length;
for (const family of flags.families) {
  const own = counted.filter((result) => result.family === family);
  console.log(
    `${family}: ${agreeing(own)} of ${own.length}, ${((100 * agreeing(own)) / (own.length || 1)).toFixed(1)}%`,
  );
}
console.log(`${agreeing(counted)} of ${counted.length} programs agree`);
process.exitCode = counted.length > 0 && agreeing(counted) === counted.length ? 0 : 1;
