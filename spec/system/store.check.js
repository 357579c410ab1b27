// The store on a file system without fallocate(), and a writer that is killed within LMDB's commit. strace brings both about.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CONTAINER, itInContainer, kill, store, TRAP } from '../support/stores.js';

const NO_FALLOCATE = ['strace', '-y', '-o', 'trace', '-e', 'inject=fallocate:error=EOPNOTSUPP'];

describe('a store on a file system without fallocate', () => {
  it('is made, and grows only at its end', async () => {
    const db = store();
    const { exec } = db.through(...NO_FALLOCATE);
    expect(await exec('set ^a=41 write ^a+1')).to.equal('42');
    expect(await exec('set ^b=1 for i=1:1:200 lock +^a(i)\nwrite ^a')).to.equal('41');
    const writes = readFileSync(join(db.cwd, 'trace'), 'latin1').matchAll(/^pwrite64\(\d+<.*\/shared>.*, (\d+)\) /gm);
    const offsets = [...writes].map(([, offset]) => Number(offset));
    expect(offsets).to.not.have.length(0);
    expect(Math.min(...offsets)).to.be.at.least(65_536);
  });

  itInContainer('gives DBFILERR on a full disk', async () => {
    const onDisk = (size) => `mkdir -p db && mount -t tmpfs -o size=${size} none db && exec "$@"`;
    for (const [size, code] of [
      ['32k', 'set ^a=1'],
      ['160k', 'for i=1:1 lock +^a(i)'],
      ['160k', 'for i=1:1 set ^a(i)=i'],
    ]) {
      const { command } = store().through(...CONTAINER, 'sh', '-c', onDisk(size), 'sh', ...NO_FALLOCATE);
      expect((await command('exec', `${TRAP} ${code}`)).stdout, code).to.match(/^%GTM-E-DBFILERR.*No space left/);
    }
  });
});

describe("a writer that is killed at each of LMDB's writes", () => {
  it('leaves its update whole or absent, for a process that has LMDB open', async () => {
    const db = store();
    const FILL = 'tstart () set n=$increment(^n) for i=1:1:40 set ^a(i)=n_$justify("",3000)';
    const AUDIT = 'set same=0 for i=1:1:40 set same=same+(+^a(i)=^n)';
    const survivor = db.background(
      `for round=1:1 do\n. ${FILL}\n. tcommit  write round,":"\n. read x ${AUDIT}\n. write same," "`,
      null,
    );
    let round = 1;
    for (const call of ['pwrite64', 'writev']) {
      for (let [count, status] = [1]; status !== 0; count++) {
        await survivor.sees(new RegExp(`${round}:$`));
        const killer = db.through('strace', '-o', 'trace', '-e', `inject=${call}:signal=KILL:when=${count}`);
        ({ status } = await killer.command('exec', `${FILL}\ntcommit`));
        expect(status).to.be.oneOf([0, 'SIGKILL']);
        survivor.child.stdin.write('\n');
        expect((await survivor.sees(new RegExp(`${round}:(\\d+) ${++round}:`)))[1]).to.equal('40');
      }
    }
    await kill(survivor);
    expect(round).to.be.above(4);
    expect(await db.command('mupip', 'integ')).to.include({ status: 0 });
  });
});
