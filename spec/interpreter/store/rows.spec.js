// The database and the levels of a transaction, against a sorted list.

import { expect } from 'chai';
import fc from 'fast-check';
import { Database } from '../../../dist/interpreter/store/database.js';
import { checkTree } from '../../../dist/interpreter/store/integrity.js';
import { Layer } from '../../../dist/interpreter/store/layer.js';
import { Region } from '../../../dist/interpreter/store/region.js';
import { rowsIn } from '../../../dist/interpreter/store/rows.js';
import { folderWith } from '../../support/folders.js';

class Model {
  constructor(values = []) {
    this.values = new Map(values);
  }

  within = (from, to) => [...this.values.keys()].filter((key) => key >= from && key < to).sort();
  get = (key) => this.values.get(key);
  first = (from, to) => this.within(from, to).at(0);
  last = (from, to) => this.within(from, to).at(-1);
  set = (key, value) => void this.values.set(key, value);
  remove = (from, to) => this.within(from, to).forEach((key) => this.values.delete(key));
  rows = () => this.within('', '\xff').map((key) => [key, this.get(key)]);
}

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
    // Each stands for a process, with a copy of the journal and a cache of its own.
    const databases = [0, 1].map(() => new Database(`${folder}/globals.mdb`, new Region(folder, () => {})));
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

  it('find the head of a queue without passing every removed row again', () => {
    const below = new Model(Array.from({ length: 300 }, (_, index) => [keyOf(index), '']));
    let reads = 0;
    const layer = new Layer({ first: (from, to) => (reads++, below.first(from, to)) });
    for (let key; (key = layer.first('g', 'h'));) layer.remove(key, `${key}\xfe`);
    expect(reads).to.be.within(300, 3 * 301);
  });
});
