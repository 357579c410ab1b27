// The table of LOCKs, with each process played by a region of its own.

import { expect } from 'chai';
import { encodeKey } from '../../../dist/interpreter/store/keys.js';
import { LockTable } from '../../../dist/interpreter/store/lock-table.js';
import { LOCKS_START, Region } from '../../../dist/interpreter/store/region.js';
import { folderWith } from '../../support/folders.js';
import { afterTest } from '../../support/runtimes.js';
import { store } from '../../support/stores.js';

const LONG = Array(7).fill(' '.repeat(250));
const key = (...subscripts) => encodeKey('^a', subscripts);

function join(folder) {
  const region = new Region(folder, () => {});
  afterTest(() => region.leave());
  const table = new LockTable(region);
  /** Gives the record, or undefined if another is in the way. */
  const take = (name) => table.take([name], false, 0)[0];
  return { region, table, take };
}

/** Returns the records of as many names as fit. */
function fill({ take }, nameOf) {
  const records = [];
  expect(() => {
    for (;;) records.push(take(nameOf(records.length)));
  }).to.throw(/no room for more LOCKs/);
  return records;
}

describe('the table of LOCKs', () => {
  it('grants a name just when no other living process holds it, an ancestor or a descendant', () => {
    const folder = folderWith();
    let seed = 1;
    const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
    const subscript = () => [below(40), -below(3), 'x'.repeat(below(4) * 60), `${below(9)}\0`][below(4)];
    const start = () => ({ ...join(folder), held: new Map() });
    const processes = [start(), start(), start()];
    const lke = join(folder).table;
    const outcomes = { true: 0, false: 0 };
    for (let step = 0; step < 60_000; step++) {
      const [index, choice] = [below(3), below(2000)];
      const { region, table, take, held } = processes[index];
      const some = [...held.keys()][below(held.size || 1)];
      if (choice === 0) {
        region.leave();
        processes[index] = start();
      } else if (choice < 10 && some) {
        lke.remove(lke.claims().find((claim) => claim.key === some && claim.ticket === region.ticket));
        held.delete(some);
      } else if (choice < 800 && some) {
        table.free(held.get(some));
        held.delete(some);
      } else {
        const name = key(...Array.from({ length: below(100) === 0 ? 0 : 1 + below(3) }, subscript));
        if (held.has(name)) continue;
        const others = processes.flatMap((other) => (other.held === held ? [] : [...other.held.keys()]));
        const isFree = !others.some((other) => other.startsWith(name) || name.startsWith(other));
        const record = take(name);
        expect(record !== undefined, `step ${step}`).to.equal(isFree);
        if (isFree) held.set(name, record);
        outcomes[isFree]++;
      }
    }
    expect(Math.min(outcomes.true, outcomes.false)).to.be.above(5000);
  });

  const endings = {
    'are released': ({ table }, records) => records.forEach((record) => table.free(record)),
    'have lost their holder': ({ region }) => region.leave(),
  };
  for (const [ending, end] of Object.entries(endings)) {
    it(`has all its room again, for names of any size, once those in it ${ending}`, () => {
      const folder = folderWith();
      const counts = [LONG, [], LONG, []].map((subscripts) => {
        const process = join(folder);
        const records = fill(process, (index) => key(...subscripts, index));
        end(process, records);
        return records.length;
      });
      expect(counts.slice(2)).to.deep.equal(counts.slice(0, 2));
      expect(counts[1]).to.be.above(250_000);
    });
  }

  it('is swept again after a process that died in a sweep', () => {
    const folder = folderWith();
    const [holder, victim, asker] = [join(folder), join(folder), join(folder)];
    holder.take(key(1));
    asker.take(key(2));
    victim.take(key(3));
    victim.region.isAlive = () => expect.fail('killed');
    expect(() => {
      for (;;) victim.table.free(victim.take(encodeKey('^b', [])));
    }).to.throw('killed');
    victim.region.leave();
    expect(asker.take(key(1))).to.equal(undefined);
    expect(asker.take(key(3))).to.be.a('number');
  });

  it('is swept before its next use when all its users have gone, whatever its index holds', () => {
    const folder = folderWith();
    const { region, take } = join(folder);
    take(key(1));
    region.leave();
    region.words.fill(0x7fff_0000, LOCKS_START / 4 + 4, LOCKS_START / 4 + 32_784);
    const next = join(folder);
    next.take(key(2));
    expect(next.table.claims().map(({ keys }) => keys)).to.deep.equal([[2]]);
    expect(join(folder).take(key())).to.equal(undefined);
  });

  it('takes over the records of a zsocket that had no index, once their holders have died', () => {
    const folder = folderWith();
    const { region } = join(folder);
    const [first, locksLength] = [LOCKS_START / 4, 17];
    region.grow(LOCKS_START + 64);
    region.words.set([region.ticket * 2, 16, 0, 1234, 0, region.bytes.write('^a\0', LOCKS_START + 24)], first);
    region.words[locksLength] = 16;
    const { table, take } = join(folder);
    expect(table.claims()[0]).to.include({ name: '^a', pid: 1234 });
    expect(() => take(key())).to.throw(/two versions of zsocket/);
    region.leave();
    expect(take(key())).to.be.a('number');
  });
});

describe('a LOCK that LKE has cleared', () => {
  it("is not released for its new holder by its old one's LOCK -", async () => {
    const { background, command, exec } = store();
    const old = background('lock +^a write "held",! read x lock -^a write "released",! read x', null);
    await old.sees(/held/);
    await command('lke', 'clear', '-nointeractive');
    await background('lock +^a write "held",! for  hang 1').sees(/held/);
    old.child.stdin.write('\n');
    await old.sees(/released/);
    expect(await exec('lock +^a:0 write $test')).to.equal('0');
  });
});
