// The database and the levels of a transaction, against a sorted list.

import { expect } from 'chai';
import fc from 'fast-check';
import { checkTree } from '../../../dist/interpreter/store/integrity.js';
import { Layer } from '../../../dist/interpreter/store/layer.js';
import { rowsIn } from '../../../dist/interpreter/store/rows.js';
import { Model, openDatabase } from '../../support/databases.js';
import { folderWith } from '../../support/folders.js';

// Long keys make a deep tree of few rows.
const keyOf = (number) => `g\0@${String(number).padStart(3, '0')}${'k'.repeat(600)}\0`;
const number = fc.nat(299);
const value = fc.tuple(fc.constantFrom('a', '\0', '\xff'), fc.constantFrom(0, 1, 30, 30, 5000, 70_000));
const range = (widest) =>
  fc.tuple(number, fc.integer({ min: 1, max: widest })).map(([a, n]) => [keyOf(a), keyOf(a + n)]);
const step = fc.oneof(
  { weight: 8, arbitrary: fc.tuple(number, value).map(([n, [byte, size]]) => ['set', keyOf(n), byte.repeat(size)]) },
  { weight: 4, arbitrary: range(6).map((bounds) => ['remove', ...bounds]) },
  { weight: 3, arbitrary: number.map((n) => ['get', keyOf(n)]) },
  { weight: 8, arbitrary: fc.tuple(fc.constantFrom('first', 'last'), range(40)).map((parts) => parts.flat()) },
  { weight: 2, arbitrary: fc.constantFrom(['begin'], ['commit'], ['commit'], ['rollBack'], ['swap']) },
);

describe('the rows of the store', () => {
  it('answer as a sorted list does, through the journal, the tree and nested transactions', () => {
    const folder = folderWith();
    const databases = [0, 1].map(() => openDatabase(folder));
    let shared = new Model();
    const property = fc.property(fc.array(step, { minLength: 200, maxLength: 300 }), (steps) => {
      const levels = [];
      for (const [name, ...given] of steps) {
        const [rows, model] = levels.at(-1) ?? [databases[0], shared];
        if (name === 'begin') levels.push([new Layer(rows), new Model(model.values)]);
        else if (name === 'rollBack') levels.pop();
        else if (name === 'swap') databases.reverse();
        else if (name !== 'commit') expect(rows[name](...given) === model[name](...given), name).to.equal(true);
        else if (levels.pop()) {
          const below = levels.at(-1);
          if (below) rows.applyTo(below[0]);
          else databases[0].commit(rows, () => true);
          if (below) below[1] = model;
          else shared = model;
        }
      }
    });
    fc.assert(property, { seed: 13, numRuns: 40, endOnFailure: true });
    databases[0].withSnapshot(({ rows, file, root }) => {
      expect(root.depth).to.be.at.least(3);
      expect(checkTree(file, root)).to.be.above(10);
      expect([...rowsIn(rows, '\x01', '\xff')]).to.deep.equal(shared.rows());
    });
    for (const database of databases) database.close(false);
  });

  it('keep thousands of keys and removals in order, whichever way they come', () => {
    const short = (number) => `${number}`.padStart(4, '0');
    const below = new Model(Array.from({ length: 400 }, (_, index) => [short(10 * index), 'old']));
    const [layer, model] = [new Layer(below), new Model(below.values)];
    fc.sample(fc.noBias(fc.nat(3999)), { seed: 5, numRuns: 9000 }).forEach((number, turn) => {
      const [from, to] = [short(number), short(number + (turn % 3000 === 2995 ? 1500 : 2))];
      for (const rows of [layer, model]) turn % 5 === 0 ? rows.remove(from, to) : rows.set(from, `${turn}`);
      const read = turn % 2 ? 'first' : 'last';
      expect(layer[read](from, short(number + 20))).to.equal(model[read](from, short(number + 20)));
    });
    expect([...rowsIn(layer, '0', 'a')]).to.deep.equal(model.rows());
    layer.applyTo(below);
    expect(below.rows()).to.deep.equal(model.rows());
  });

  it('are read again if folds overwrite them during the read', () => {
    const folder = folderWith();
    const [reader, writer] = [openDatabase(folder, 64), openDatabase(folder, 64)];
    const fill = (value) => [0, 299].forEach((number) => writer.set(keyOf(number), value));
    for (let number = 0; number < 300; number++) writer.set(keyOf(number), 'old');
    let tries = 0;
    const both = (rows) => {
      const first = rows.get(keyOf(0));
      if (tries++ === 0) ['newer', 'newer still', 'newest'].forEach(fill);
      return [first, rows.get(keyOf(299))];
    };
    expect(reader.view.read(both)).to.deep.equal(['newest', 'newest']);
    writer.close(false);
  });

  it('stay as they were in a snapshot, whose pages are reused once it ends', () => {
    const folder = folderWith();
    const [older, newer, writer] = [0, 1, 2].map(() => openDatabase(folder, 4000));
    const fill = (value) => Array.from({ length: 100 }, (_, number) => writer.set(keyOf(number), value));
    const valuesIn = ({ rows }) => [...rowsIn(rows, 'g', 'h')].map(([, value]) => value).join('');
    fill('a');
    const [first, second] = [older.view.takeSnapshot(), (fill('b'), newer.view.takeSnapshot())];
    [...'cde'].forEach(fill);
    expect(valuesIn(first)).to.equal('a'.repeat(100));
    first.release();
    const third = older.view.takeSnapshot();
    [...'fgh'].forEach(fill);
    expect([valuesIn(second), valuesIn(third)]).to.deep.equal(['b'.repeat(100), 'e'.repeat(100)]);
    for (const snapshot of [second, third]) snapshot.release();
    const { size } = writer.view.file;
    [...'ijklmn'].forEach(fill);
    expect(writer.view.file.size).to.be.below(1.1 * size);
    writer.close(false);
  });

  it('find the head of a queue without passing every removed row again', () => {
    const below = new Model(Array.from({ length: 300 }, (_, index) => [keyOf(index), '']));
    let reads = 0;
    const layer = new Layer({ first: (from, to) => (reads++, below.first(from, to)) });
    for (let key; (key = layer.first('g', 'h'));) layer.remove(key, `${key}\xfe`);
    expect(reads).to.be.within(300, 3 * 301);
  });
});
