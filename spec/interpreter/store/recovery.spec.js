// A process is killed at each step of a fold. crashing.js brings that about.

import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { checkFreeList, checkTree } from '../../../dist/interpreter/store/integrity.js';
import { rowsIn } from '../../../dist/interpreter/store/rows.js';
import { Model, openDatabase } from '../../support/databases.js';
import { folderWith } from '../../support/folders.js';
import { start } from '../../support/programs.js';

const CRASHING = fileURLToPath(new URL('crashing.js', import.meta.url));
const CAPACITY = 128;

/** For each step, whether the killed update has been made by then: a small one, and one too large for the journal. */
const STEPS = {
  'before the phase is odd': [false, false],
  'once the phase is odd': [false, false],
  'amid the changes to the tree': [false, false],
  'between the pages and the meta page': [false, false],
  'once the tree is committed': [false, true],
  'once the next length is stored': [false, true],
  'once the phase is even': [false, true],
  'amid the new records': [false],
  'once they are published': [true],
};

async function crash(step, isLarge, isMade) {
  const [folder, model] = [folderWith(), new Model()];
  const update = (database, name, ...given) => [database, model].forEach((rows) => rows[name](...given));
  const check = (rows, when) => expect([...rowsIn(rows, '\x01', '\xff')], when).to.deep.equal(model.rows());
  const first = openDatabase(folder, CAPACITY);
  for (const name of 'abcd') update(first, 'set', `${name}\0`, 'in the tree');
  first.flush();
  // A large update goes to the tree in a fold of its own, which is the first only if the journal is empty.
  if (!isLarge) {
    update(first, 'remove', 'c\0', 'e\0');
    for (const name of 'ade') update(first, 'set', `${name}\0`, 'in the journal');
  }
  first.close(false);
  const survivor = openDatabase(folder, CAPACITY);
  check(survivor, 'before');

  const size = isLarge ? 9000 : 20;
  const { status, stderr } = await start(process.execPath, [CRASHING, folder, step, `${size}`]).ended;
  expect(status, stderr).to.equal('SIGKILL');
  if (isMade) {
    model.remove('b\0', 'c\0');
    for (const key of ['x\0', 'y\0']) model.set(key, 'n'.repeat(size));
  }
  check(survivor, 'to a reader, before any recovery');
  survivor.withSnapshot(({ rows }) => check(rows, 'to a backup'));

  const newcomer = openDatabase(folder, CAPACITY);
  for (let count = 0; count < 12; count++) {
    update(survivor, 'set', `later${count}\0`, 'v'.repeat(20));
    check(newcomer, `after ${count + 1} more updates`);
  }
  survivor.flush();
  newcomer.withSnapshot(({ rows, file, root }) => {
    check(rows, 'in the end');
    checkTree(file, root);
    checkFreeList(file, root);
    expect(root.rows).to.equal(model.values.size);
  });
  for (const database of [survivor, newcomer]) database.close(false);
}

describe('a process that is killed in a fold loses no earlier update, and its own is whole or absent,', () => {
  for (const [step, outcomes] of Object.entries(STEPS)) {
    outcomes.forEach((isMade, isLarge) =>
      it(`${step}${isLarge ? ', with a large update' : ''}`, () => crash(step, isLarge, isMade)),
    );
  }
});
