// zsocket mupip backup | restore

import { basename } from 'node:path';
import { MError } from '../../index.js';
import { readBackup, writeBackup } from '../../interpreter/store/backup.js';
import { FILES } from '../../interpreter/store/files.js';
import { draftTree, type Lmdb } from '../../interpreter/store/lmdb.js';
import type { Location } from '../../interpreter/store/location.js';
import { AFTER_ALL, BEFORE_ALL } from '../../interpreter/store/rows.js';
import type { Command, Given } from '../command.js';
import { UsageError, warn } from '../output.js';
import { checkRegion, positiveInteger } from '../qualifiers.js';
import { checkAlone, STORE_FLAGS, withExistingStore, withStore } from '../store.js';
import { receiveFrom, sendTo, type ChannelOptions } from './channels.js';

const DEFAULT_TIMEOUT = 30;
const NETTIMEOUT = { 'NET[TIMEOUT]=SECONDS': `how long to wait for a TCP peer; the default is ${DEFAULT_TIMEOUT}` };
const BYTES_PER_COMMIT = 4_000_000;

export const backup: Command = {
  summary: 'copy the globals as they are at one moment, while processes go on',
  operands: 'REGION TARGET',
  details: 'REGION is DEFAULT or "*". TARGET is a file, a folder, "| command", or tcp://host:port to connect to.',
  flags: STORE_FLAGS,
  qualifiers: {
    ...NETTIMEOUT,
    'REPLA[CE]': 'overwrite the file if it exists',
    'O[NLINE]': 'let updates go on, as is always done',
    'DA[TABASE]': 'copy everything, as is always done',
    'BY[TESTREAM]': 'the same: there is one format, and it is never incremental',
  },
  run(given) {
    const [region, target] = given.operands as [string, string];
    checkRegion(region);
    const options = channelOptions(given);
    return withExistingStore(({ database, databasePath }) => {
      let count = 0;
      const name = sendTo(
        target,
        options,
        (send) => (count = database.withSnapshot(({ rows }) => writeBackup(rows, send))),
      );
      warn(`%GTM-I-BACKUPDBFILE, DB file ${databasePath} backed up in file ${name}`);
      warn(`${count} nodes saved`);
      warn('%GTM-I-BACKUPSUCCESS, Backup completed successfully');
      return 0;
    });
  },
};

export const restore: Command = {
  summary: 'fill a store from a backup',
  operands: '[DBFILE] SOURCE',
  details: `SOURCE is a file, a folder, "command |", or tcp://host:port to listen at. DBFILE can only be globals.mdb.
No other process may have the store open. Nothing changes until the whole backup has been read and found sound.`,
  flags: STORE_FLAGS,
  qualifiers: {
    ...NETTIMEOUT,
    'REPLA[CE]': 'discard the globals that the store has',
    'E[XTEND]': 'let the file grow, as is always done',
  },
  run(given) {
    const { operands } = given;
    if (operands.length === 2 && basename(operands[0]!) !== FILES.tree)
      throw new UsageError(
        `${operands[0]} is not the store's globals.mdb: give SOURCE alone, and name the store with --db`,
      );
    const options = channelOptions(given);
    return withStore((location) => {
      warn(`${restoreFrom(operands.at(-1)!, location, options)} nodes restored`);
      warn('%GTM-I-RESTORESUCCESS, Restore completed successfully');
      return 0;
    });
  },
};

function channelOptions({ qualifiers }: Given): ChannelOptions {
  const seconds = qualifiers.get('NETTIMEOUT');
  const timeout = seconds === undefined ? DEFAULT_TIMEOUT : positiveInteger('-NETTIMEOUT', seconds);
  return { timeout, replaces: qualifiers.has('REPLACE') };
}

/** Returns the number of nodes. */
function restoreFrom(source: string, location: Location, options: ChannelOptions): number {
  const check = (): void => checkReplaceable(location, options.replaces);
  check();
  let count = 0;
  receiveFrom(source, options, (receive) =>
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
