// A transaction never acts on two states, whatever others write meanwhile.

import { expect } from 'chai';
import fc from 'fast-check';
import { ReadSet } from '../../../dist/interpreter/store/read-set.js';
import { Tree } from '../../../dist/interpreter/store/tree.js';
import { Model, openDatabase } from '../../support/databases.js';
import { folderWith } from '../../support/folders.js';
import { afterTest } from '../../support/runtimes.js';
import { store } from '../../support/stores.js';

const LOST = new Error('The transaction has lost');
const begin = (database) =>
  new ReadSet(
    () => database,
    () => {
      throw LOST;
    },
  );

function readerAndWriter(capacity) {
  const folder = folderWith();
  const both = [openDatabase(folder, capacity), openDatabase(folder, capacity)];
  afterTest(() => both.forEach((database) => database.close(false)));
  return both;
}

describe('the reads of a transaction', () => {
  // Long keys make a deep tree of few rows, and each hundred is a global.
  const keyOf = (number) => `g${Math.floor(number / 100)}\0@${String(number).padStart(3, '0')}${'k'.repeat(500)}\0`;

  it('all hold in one state, are of the latest, and lose only if one has become false', () => {
    const [reader, writer] = readerAndWriter(3000);
    const model = new Model();
    const update = (name, ...given) => [writer, model].forEach((rows) => rows[name](...given));
    const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed: 7, numRuns: 300_000 });
    const random = (limit) => numbers.pop() % limit;
    const counts = { lost: 0, valid: 0, long: 0 };
    for (let round = 0; round < 400; round++) {
      // Few keys make the same node change back and forth, and many make long transactions.
      const [spread, base] = [[6, 40, 300][round % 3], random(300)];
      const range = (widest, from = (base + random(spread)) % 300) => [keyOf(from), keyOf(from + 1 + random(widest))];
      const write = () =>
        random(6) === 0 ? update('remove', ...range(random(4) ? 1 : 25)) : update('set', range(1)[0], `${random(2)}`);
      const [reads, answers] = [begin(reader), []];
      const holdIn = (state, list) => list.every(([name, given, result]) => state[name](...given) === result);
      let states = [new Model(model.values)];
      try {
        while (answers.length < 60) {
          for (let writes = random(answers.length < 2 ? 2 : 12) ? 0 : random(14); writes > 0; writes--) {
            write();
            if (holdIn(model, answers)) states.push(new Model(model.values));
          }
          const [name, given] = [['get', 'get', 'first', 'last'][random(4)], range(5)];
          const result = reads[name](...given);
          expect(result).to.equal(model[name](...given));
          answers.push([name, given, result]);
          states = states.filter((state) => holdIn(state, answers.slice(-1)));
          expect(states, `the states that fit round ${round}`).to.not.have.length(0);
        }
        expect(reads.isValid()).to.equal(holdIn(model, answers));
        counts.valid += reads.isValid();
      } catch (thrown) {
        if (thrown !== LOST) throw thrown;
        expect(holdIn(model, answers)).to.equal(false);
        counts.lost++;
      }
      counts.long += answers.length > 40;
      reads.close();
      for (let writes = 0; writes < 8; writes++) write();
    }
    for (const count of Object.values(counts)) expect(count).to.be.above(10);
  });

  describe('notice a change that leaves no trace in the journal', () => {
    const CHANGES = {
      'a leaf that has gone': [() => {}, (writer) => writer.remove(keyOf(120), keyOf(160))],
      'a tree that has gone': [(writer) => writer.set('a\0', ''), (writer) => writer.remove('a', 'h')],
      'a node that came and went between two folds': [
        (writer) => (writer.remove(keyOf(120), keyOf(160)), writer.flush(), writer.set(keyOf(140), '')),
        (writer) => writer.remove(keyOf(140), keyOf(141)),
      ],
    };
    for (const [name, [before, change]] of Object.entries(CHANGES)) {
      for (const read of ['get', 'first', 'last']) {
        it(`${name}, by "${read}"`, () => {
          const [reader, writer] = readerAndWriter();
          for (let number = 0; number < 300; number++) writer.set(keyOf(number), '');
          writer.flush();
          before(writer);
          const reads = begin(reader);
          reads.get('a\0');
          writer.set('a\0', 'changed');
          change(writer);
          writer.flush();
          expect(() => reads[read](keyOf(140), keyOf(150))).to.throw(LOST);
        });
      }
    }
  });

  it('notice a row that has gone from either edge of a leaf', () => {
    const [reader, writer] = readerAndWriter();
    for (let number = 0; number < 100; number++) writer.set(keyOf(number), '');
    // The node that changes with them is on a leaf of its own.
    for (let number = 0; number < 20; number++) writer.set(`a\0${keyOf(number)}`, '');
    for (let number = 1; number < 99; number++) {
      writer.flush();
      const [forward, backward] = [begin(reader), begin(reader)];
      for (const reads of [forward, backward]) reads.get('a\0');
      writer.set('a\0', `${number}`);
      writer.remove(keyOf(number), keyOf(number + 1));
      writer.flush();
      expect(() => forward.first(keyOf(number), 'h')).to.throw(LOST);
      expect(() => backward.last(keyOf(0), `${keyOf(number)}\0`)).to.throw(LOST);
      writer.set(keyOf(number), '');
    }
  });

  it('are not valid by answers that held only one after the other', () => {
    const [reader, writer] = readerAndWriter(16);
    const set = (a, b) => (writer.set('a\0', a), writer.set('b\0', b));
    const reads = begin(reader);
    set('1', '1');
    ['a\0', 'b\0'].forEach((key) => reads.get(key));
    set('1', '2');
    writer.flush();
    // The writer comes between the checks of the two answers.
    const { tree } = reader.view;
    tree.get = (key) => {
      delete tree.get;
      const value = tree.get(key);
      set('2', '1');
      writer.flush();
      tree.reset();
      return value;
    };
    expect(reads.isValid()).to.equal(false);
  });

  describe('are not all repeated at each fold of a writer', () => {
    const COUNT = 2000;
    const node = (name, number) => `${name}\0@${String(number).padStart(5, '0')}\0`;
    for (const [title, read, written] of [
      ['of another global', 'a', 'b'],
      ['of the leaf where new nodes would go', 'c', 'b'],
    ]) {
      it(title, () => {
        const [reader, writer] = readerAndWriter(1000);
        for (let number = 0; number < COUNT; number++) writer.set(node('a', number), 'x'.repeat(50));
        const { get } = Tree.prototype;
        let searches = 0;
        Tree.prototype.get = function (key) {
          searches++;
          return get.call(this, key);
        };
        afterTest(() => (Tree.prototype.get = get));
        const reads = begin(reader);
        for (let number = 0; number < COUNT; number++) {
          reads.get(node(read, number));
          writer.set(node(written, 0), `${number}`.repeat(20));
        }
        reads.close();
        expect(searches).to.be.within(COUNT, 10 * COUNT);
      });
    }
  });
});

describe('a transaction beside a real writer', () => {
  // Each commit moves money between two globals, and moves a node of each to another subscript.
  const LEDGER = `ledger quit
open for i=1:1:100 set (^left(i),^right(i))=10
 quit
move write "on",! for  do
 . tstart () set from=$order(^left($random(900))) set:from="" from=$order(^left("")) set to=$random(1000)
 . if '$data(^left(to)) set ^left(to)=^left(from)-1,^right(to)=^right(from)+1 kill ^left(from),^right(from)
 . if $increment(^moves) set ^filler=$justify("",$random(3000))
 . tcommit
 . hang:'$random(3) .001
audit set (wrong,restarts)=0 for round=1:1 do  quit:round>100&(restarts>30)
 . tstart () set restarts=$trestart>0+restarts,sum=0 do @$piece("order,query,merge,zwrite",",",round#4+1)
 . set wrong=sum'=2000+wrong tcommit
 write wrong quit
order set k="" for  set k=$order(^left(k),-1) quit:k=""  set sum=sum+^left(k)+$select($data(^right(k)):^right(k),1:1E6)
 quit
query for n="^left","^right" for  set n=$query(@n) quit:n=""  set sum=sum+$increment(@n,0)
 quit
merge kill copy merge copy(1)=^left,copy(2)=^right set n="copy" for  set n=$query(@n) quit:n=""  set sum=sum+@n
 quit
zwrite close "lines" open "lines":newversion use "lines" zwrite ^left,^right use "lines":rewind
 for  read line quit:$zeof  set sum=sum+$piece(line,"=",2)
 use $principal quit
`;

  it('finds the same total in every attempt, by $ORDER, $DATA, $QUERY, $INCREMENT, MERGE and ZWRITE', async () => {
    const { exec, background } = store({ 'ledger.m': LEDGER });
    await exec('do open^ledger');
    await background('do move^ledger').sees(/on/);
    expect(await exec('do audit^ledger')).to.equal('0');
  });

  it('ends at its first attempt, though the writer changes other nodes of every page that it reads', async () => {
    const { exec, background } = store();
    await exec('for i=1:1:30000 set ^a(i,"name")=1,^a(i,"count")=0');
    await background('write "on",! for  set ^a($random(30000)+1,"count")=$justify(1,40)').sees(/on/);
    expect(await exec('tstart  set n=0 for i=1:1:30000 set n=n+^a(i,"name")\ntcommit  write n')).to.equal('30000');
  });
});
