// Makes a backup, and fills a store from one.

import { MError } from '../../index.js';
import { readBackup, writeBackup } from '../store/backup.js';
import { draftTree, type Lmdb } from '../store/lmdb.js';
import type { Location } from '../store/location.js';
import { AFTER_ALL, BEFORE_ALL } from '../store/rows.js';
import { receiveFrom, sendTo, type Channel } from './channels.js';
import { checkAlone } from './upkeep.js';

export interface Saved {
  /** Of the nodes. */
  readonly count: number;
  /** If the backup went to a file. */
  readonly path: string | undefined;
}

const BYTES_PER_COMMIT = 4_000_000;

export function backUp({ database, databasePath }: Location, target: Channel, replaces: boolean): Saved {
  let count = 0;
  const path = sendTo(
    target,
    { tree: databasePath, replaces },
    (send) => (count = database.withSnapshot(({ rows }) => writeBackup(rows, send))),
  );
  return { count, path };
}

/** Returns the number of nodes. */
export function restore(location: Location, source: Channel, replaces: boolean): number {
  const check = (): void => checkReplaceable(location, replaces);
  check();
  let count = 0;
  receiveFrom(source, (receive) =>
    draftTree(location.databasePath, {
      fill: (lmdb) => (count = fillTree(lmdb, readBackup(receive))),
      adopt: (draft) => location.database.replaceWith(draft, check),
    }),
  );
  return count;
}

/** A commit keeps its pages in memory, so there are many. Returns the number of rows. */
function fillTree(lmdb: Lmdb, rows: Iterator<readonly [key: string, value: string]>): number {
  let count = 0;
  for (let row = rows.next(); !row.done;) {
    lmdb.commit(undefined, (updates) => {
      for (let size = 0; !row.done && size < BYTES_PER_COMMIT; row = rows.next(), count++) {
        const [key, value] = row.value;
        updates.set(key, value);
        size += key.length + value.length;
      }
    });
  }
  return count;
}

function checkReplaceable(location: Location, replaces: boolean): void {
  checkAlone(location, 'restore');
  if (!location.exists) return;
  if (location.database.admission.isFrozen) throw new Error('the store is frozen: run mupip freeze -off DEFAULT first');
  if (!replaces && holdsData(location)) throw new Error('the store has globals already; -replace discards them');
}

function holdsData({ database }: Location): boolean {
  try {
    return database.first(BEFORE_ALL, AFTER_ALL) !== undefined;
  } catch (error) {
    if (error instanceof MError) return true; // It is damaged, and someone may yet want to salvage it.
    throw error;
  }
}
