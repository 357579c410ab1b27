import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { kill, store } from '../../support/stores.js';

const TOTAL = 20 * 1000;
const ROUNDS = 5;

// A transfer under LOCK alone takes several updates, so each says what is in flight, and an audit can count that.
const BANK = `bank quit
open for account=1:1:20 set ^account(account)=1000
 quit
teller ; ends when ^closed is set
 set seed=$zcmdline write "on",!
 for count=1:1 do pick,@$select(seed#2:"transaction",1:"locked") quit:$data(^closed)
 write count>1
 quit
pick set from=$$random(20)+1,to=from+$$random(19)#20+1,amount=$$random(50)+1 quit
random(range) set state=$get(state,seed)*16807#2147483647 quit state#range
transaction tstart ()
 set ^account(from)=^account(from)-amount,^history($job,count#500)=$justify(amount,100)
 set ^account(to)=^account(to)+amount
 tcommit
 quit
locked lock +(^till(from),^till(to))
 set mine=$get(^till(from))-amount,theirs=$get(^till(to))+amount
 set ^till(from)=mine_"^"_amount,^till(to)=theirs_"^"_-amount
 tstart () set ^till(from)=mine,^till(to)=theirs,^account(from)=^account(from)-1,^account(to)=^account(to)+1 tcommit
 lock
 quit
victim ; is killed with half a transfer made, and a LOCK
 set seed=$zcmdline do pick
 lock +^till(from) tstart () set ^account(from)=^account(from)-amount write "inside",! for  hang 1
audit set total=0
 for account=1:1:20 set till=$get(^till(account)),total=total+^account(account)+till+$piece(till,"^",2)
 write total
 quit
`;

describe('money that four processes move, in transactions and under LOCK', () => {
  it('adds up in every backup and at the end, while other processes start and are killed', async () => {
    const { launch, command, exec, beside } = store({ 'bank.m': BANK });
    const numbers = fc.sample(fc.noBias(fc.nat(1_000_000)), { seed: 13, numRuns: 100 });
    const teller = (kind) => launch(['run', 'teller^bank', `${2 * numbers.pop() + 2 + kind}`]);
    await exec('do open^bank');
    const tellers = [0, 1, 0, 1].map(teller);
    await Promise.all(tellers.map(({ sees }) => sees(/on/)));

    for (let round = 0; round < ROUNDS; round++) {
      const [idle, busy] = [launch(['run', 'victim^bank', `${numbers.pop() + 1}`]), teller(1)];
      const backup = command('mupip', 'backup', 'DEFAULT', `backup${round}`);
      await Promise.all([idle.sees(/inside/), busy.sees(/on/)]);
      await setTimeout(numbers.pop() % 50);
      await Promise.all([kill(idle), kill(busy)]);
      expect(await backup).to.include({ status: 0 });
    }

    await exec('set ^closed=1');
    for (const { ended } of tellers) expect(await ended).to.deep.equal({ status: 0, stdout: 'on\n1', stderr: '' });
    expect(await exec('do audit^bank')).to.equal(`${TOTAL}`);
    expect(await command('mupip', 'integ')).to.include({ status: 0 });
    const states = new Set();
    for (let round = 0; round < ROUNDS; round++) {
      const copy = beside(`copy${round}`);
      await copy.command('mupip', 'restore', `backup${round}`);
      const state = await copy.exec('do audit^bank write ! zwrite ^account');
      expect(state).to.match(new RegExp(`^${TOTAL}\n`));
      states.add(state);
    }
    expect(states.size, 'the backups caught different moments').to.be.above(1);
  });
});
