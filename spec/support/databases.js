// The store's classes by themselves. Each Database stands for a process, with a copy of the journal and a cache of its own.

import { Database } from '../../dist/interpreter/store/database.js';
import { Journal } from '../../dist/interpreter/store/journal.js';
import { Region } from '../../dist/interpreter/store/region.js';

/** With a journal of few bytes, folds come often. */
export function openDatabase(folder, capacity) {
  const region = new Region(folder, () => {});
  return new Database(`${folder}/globals.mdb`, region, new Journal(region, capacity));
}

/** What a database should behave like. */
export class Model {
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
