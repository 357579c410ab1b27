// node crashing.js FOLDER STEP SIZE: makes an update that needs a fold, and is killed at one step of that.

import { readFileSync, writeFileSync } from 'node:fs';
import { Journal } from '../../../dist/interpreter/store/journal.js';
import { Layer } from '../../../dist/interpreter/store/layer.js';
import { Lmdb, loadLmdb } from '../../../dist/interpreter/store/lmdb.js';
import { Word } from '../../../dist/interpreter/store/region.js';
import { openDatabase } from '../../support/databases.js';

const [folder, step, size] = process.argv.slice(2);
const path = `${folder}/globals.mdb`;
const database = openDatabase(folder, 128);
const native = loadLmdb(path);
const die = () => process.kill(process.pid, 'SIGKILL');

/** Dies when a method returns, if `isTime` holds for its arguments. */
function after(owner, name, isTime = () => true) {
  const method = owner[name];
  owner[name] = function (...given) {
    const result = method.apply(this, given);
    return isTime(...given) ? die() : result;
  };
}

const STEPS = {
  'before the phase is odd': () => (Journal.prototype.beginFold = die),
  'once the phase is odd': () => after(Journal.prototype, 'beginFold'),
  'amid the changes to the tree': () => after(native, 'write'),
  // Both are written in one native call, so the meta pages are put back as they were.
  'between the pages and the meta page': () => {
    const metaPages = readFileSync(path).subarray(0, 2 * database.view.tree.root.pageSize);
    after(Lmdb.prototype, 'commit', () => (writeFileSync(path, metaPages, { flag: 'r+' }), true));
  },
  'once the tree is committed': () => after(Lmdb.prototype, 'commit'),
  'once the next length is stored': () => after(Atomics, 'store', (_, word) => word >= Word.journalLength),
  'once the phase is even': () => after(Journal.prototype, 'endFold'),
  'amid the new records': () => {
    const { append } = Journal.prototype;
    Journal.prototype.append = function (change) {
      append.call(this, (updates) => change({ ...updates, set: (...given) => (updates.set(...given), die()) }));
    };
  },
  'once they are published': () => after(Journal.prototype, 'append'),
};

const layer = new Layer(database);
layer.remove('b\0', 'c\0');
for (const key of ['x\0', 'y\0']) layer.set(key, 'n'.repeat(size));
STEPS[step]();
database.commit(layer, () => true);
