// zsocket mupip create | integ | freeze | rundown

import { readdirSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { MError } from '../../index.js';
import { isDraft } from '../../interpreter/store/drafts.js';
import { FILES } from '../../interpreter/store/files.js';
import { checkFreeList, checkTree } from '../../interpreter/store/integrity.js';
import { LockTable } from '../../interpreter/store/lock-table.js';
import { AFTER_ALL, BEFORE_ALL, successor, type Rows } from '../../interpreter/store/rows.js';
import type { Command, Given } from '../command.js';
import { columns, UsageError, warn } from '../output.js';
import { checkRegion } from '../qualifiers.js';
import { checkAlone, REGION, STORE_FLAGS, withExistingStore, withStore } from '../store.js';

/** GT.M's ways to name a database. Here they can only name the store. */
const SUBJECT = { 'FI[LE]': 'NAME is globals.mdb', 'R[EGION]': 'NAME is DEFAULT or "*"' };

function checkSubject({ operands: [name] }: Given): void {
  if (name !== undefined && basename(name) !== FILES.tree) checkRegion(name);
}

export const create: Command = {
  summary: 'make an empty store, as the first use of a global also does',
  flags: STORE_FLAGS,
  qualifiers: REGION,
  run: () =>
    withStore((location) => {
      const path = location.databasePath;
      if (location.exists) throw new Error(`%GTM-E-DBOPNERR, Error opening database file ${path}: File exists`);
      location.database.flush();
      warn(`%GTM-I-DBFILECREATED, Database file ${path} created`);
      return 0;
    }),
};

export const integ: Command = {
  summary: "check the store's structure, while processes go on",
  operands: '[NAME]',
  flags: STORE_FLAGS,
  qualifiers: {
    ...SUBJECT,
    'BR[IEF]': 'print the totals only, which is the default',
    'FU[LL]': 'also count the nodes of each global',
    'FA[ST]': "taken for GT.M's scripts; the check is always whole",
    'O[NLINE]': 'let updates go on, as is always done',
  },
  run(given) {
    checkSubject(given);
    return withExistingStore((location) => {
      warn('Integ of region DEFAULT');
      try {
        location.database.withSnapshot(({ file, root, rows }) => {
          const pages = checkTree(file, root);
          checkFreeList(file, root);
          const counts = [...countByGlobal(rows)];
          const total = counts.reduce((sum, [, count]) => sum + count, 0);
          const totals = [['Globals', counts.length] as const, ['Nodes', total] as const, ['Pages', pages] as const];
          const lines = given.qualifiers.has('FULL') ? [...counts, ...totals] : totals;
          warn(`No errors detected by integ.\n${columns(lines.map(([name, count]) => [name, `${count}`]))}`);
        });
        return 0;
      } catch (error) {
        if (!(error instanceof MError)) throw error;
        warn(`${error.message}\n%GTM-E-INTEGERRS, Database integrity errors`);
        return 1;
      }
    });
  },
};

function countByGlobal(rows: Rows): Map<string, number> {
  const counts = new Map<string, number>();
  for (let key = rows.first(BEFORE_ALL, AFTER_ALL); key !== undefined; key = rows.first(successor(key), AFTER_ALL)) {
    const name = `^${key.slice(0, key.indexOf('\0'))}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return counts;
}

export const freeze: Command = {
  summary: "make updates wait, so that the store's folder can be copied; or let them go on",
  operands: '[REGION]',
  flags: STORE_FLAGS,
  qualifiers: {
    ON: 'freeze; reads and LOCKs go on',
    'OF[F]': 'thaw',
    'OV[ERRIDE]': 'thaw whoever froze it, as is always done',
    'NOONL[INE]': 'stop updates, and not only the writing of them, as is always done',
  },
  run({ operands: [region = 'DEFAULT'], qualifiers }) {
    checkRegion(region);
    const freezes = qualifiers.has('ON');
    if (freezes === qualifiers.has('OFF')) throw new UsageError('mupip freeze needs either -on or -off');
    return withExistingStore(({ database }) => {
      if (freezes) database.freeze();
      else database.thaw();
      const state = freezes ? 'frozen' : 'unfrozen';
      warn(`Region DEFAULT is now ${state.toUpperCase()}\nAll requested regions ${state}`);
      return 0;
    });
  },
};

export const rundown: Command = {
  summary: 'tidy a store that no process has open: flush it, thaw it, and drop what the dead have left',
  operands: '[NAME]',
  flags: STORE_FLAGS,
  qualifiers: { ...SUBJECT, 'O[VERRIDE]': "taken for GT.M's scripts; there is no journaling to stand in the way" },
  run(given) {
    checkSubject(given);
    return withExistingStore((location) => {
      const { database, databasePath, directory, region } = location;
      checkAlone(location, 'rundown');
      database.thaw();
      database.flush();
      const table = new LockTable(region);
      for (const claim of table.claims()) if (!claim.isAlive) table.remove(claim);
      for (const name of readdirSync(directory).filter(isDraft)) rmSync(`${directory}/${name}`, { force: true });
      warn(`%GTM-I-MUFILRNDWNSUC, File ${databasePath} successfully rundown`);
      return 0;
    });
  },
};
