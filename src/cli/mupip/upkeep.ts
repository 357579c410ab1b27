// zsocket mupip create | integ | freeze | rundown

import { isDatabaseFile } from '../../interpreter/admin.js';
import type { Command, Given } from '../command.js';
import { message } from '../messages.js';
import { columns, UsageError, warn } from '../output.js';
import { checkRegion } from '../qualifiers.js';
import { REGION, STORE_FLAGS, withExistingStore, withStore } from '../store.js';

/** GT.M's ways to name a database. Here they can only name the store. */
const SUBJECT = { 'FI[LE]': 'NAME is globals.mdb', 'R[EGION]': 'NAME is DEFAULT or "*"' };

function checkSubject({ operands: [name] }: Given): void {
  if (name !== undefined && !isDatabaseFile(name)) checkRegion(name);
}

export const create: Command = {
  summary: 'make an empty store, as the first use of a global also does',
  flags: STORE_FLAGS,
  qualifiers: REGION,
  run: () =>
    withStore((store) => {
      store.create();
      warn(message('DBFILECREATED', store.path));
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
    return withExistingStore((store) => {
      warn('Integ of region DEFAULT');
      const found = store.check();
      if ('damage' in found) {
        warn(`${found.damage}\n${message('INTEGERRS')}`);
        return 1;
      }
      const counts = [...found.nodes];
      const total = counts.reduce((sum, [, count]) => sum + count, 0);
      const totals = Object.entries({ Globals: counts.length, Nodes: total, Pages: found.pages });
      const lines = given.qualifiers.has('FULL') ? [...counts, ...totals] : totals;
      warn(`No errors detected by integ.\n${columns(lines.map(([name, count]) => [name, `${count}`]))}`);
      return 0;
    });
  },
};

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
    return withExistingStore((store) => {
      if (freezes) store.freeze();
      else store.thaw();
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
    return withExistingStore((store) => {
      store.runDown();
      warn(message('MUFILRNDWNSUC', store.path));
      return 0;
    });
  },
};
