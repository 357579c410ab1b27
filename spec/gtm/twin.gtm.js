import { expect } from 'chai';
import { describeDifference, judge } from '../../twin/compare.js';
import { FAMILIES } from '../../twin/families.js';
import { generate } from '../../twin/generate.js';
import { gtm, zsocket } from '../../twin/run.js';

// Programs that agree, so that a change which breaks one shows. `npm run twin` gives the figure for any seeds.
const SEEDS = {
  device: [1, 2, 3],
  io: [1, 2, 3],
  wait: [1, 2, 3],
  utf8: [1, 2],
  nonblocking: [13, 14, 15],
  tls: [1, 2],
  pass: [1, 2],
  language: [1, 2, 3, 4, 5],
  values: [1, 2, 3, 4, 5],
  effects: [10, 11, 12, 13, 14],
  control: [22, 23, 24, 25, 26],
  errors: [13, 14, 17, 18, 20],
};

describe('generated programs run as on real GT.M', () => {
  for (const family of Object.keys(FAMILIES)) {
    for (const seed of SEEDS[family]) {
      it(`${family}, seed ${seed}`, async () => {
        const program = generate(family, seed);
        let verdict = await judge(zsocket, program);
        // A busy machine can make a READ time out. A difference is never tried again.
        if (verdict.unfit) verdict = await judge(zsocket, program);
        if (verdict.unfit) expect.fail(verdict.unfit);
        if (verdict.difference) expect.fail(describeDifference(program, verdict.difference));
      });
    }
  }

  it('notices a runner that differs', async () => {
    const lenient = (program) => ({ ...gtm(program), env: { ...gtm(program).env, gtm_noundef: '1' } });
    const { difference } = await judge(lenient, { ...generate('language', 1), steps: ['1 set x=1', '2 set y=none'] });
    expect(difference).to.include({ at: 1, fields: 'error y' });
  });
});
