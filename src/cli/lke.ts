// zsocket lke show | clear | clnup

import { openSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { toBuffer } from '../common/text.js';
import { isName, type Lock, type Store } from '../interpreter/admin.js';
import type { Command, Given, Group } from './command.js';
import { confirms } from './input.js';
import { writeAll } from '../common/write-all.js';
import { message } from './messages.js';
import { UsageError, warn } from './output.js';
import { positiveInteger } from './qualifiers.js';
import { REGION, STORE_FLAGS, withStore } from './store.js';

type Qualifiers = Given['qualifiers'];

const EVERY = { 'A[LL]': 'every LOCK', ...REGION };
const SELECTING = {
  ...EVERY,
  'L[OCK]=NAME': 'only this name and those under it',
  'P[ID]=PID': "only this process's",
  'O[UTPUT]=FILE': 'report to a file, and not on stderr',
  'C[RITICAL]': 'see the table at one moment, as is always done',
  'NOC[RITICAL]': 'the same, since looking holds up nobody',
};

function lkeCommand(
  summary: string,
  qualifiers: Command['qualifiers'],
  work: (store: Store, given: Qualifiers) => void | Promise<void>,
): Command {
  const run: Command['run'] = (given) =>
    withStore(async (store) => {
      await work(store, given.qualifiers);
      return 0;
    });
  return { summary, flags: STORE_FLAGS, qualifiers, run };
}

export const lke: Group = {
  summary: "look at LOCKs or remove them, as GT.M's LKE does",
  commands: {
    'SH[OW]': lkeCommand('list the LOCKs', { ...SELECTING, 'W[AIT]': 'those that are waited for' }, show),
    'CLE[AR]': lkeCommand(
      'remove LOCKs',
      {
        ...SELECTING,
        EXACT: 'not the names under -LOCK',
        NOEXACT: 'those too, which is the default',
        'I[NTERACTIVE]': 'ask about each, which is the default',
        'NOI[NTERACTIVE]': 'do not ask',
      },
      clear,
    ),
    'CLN[UP]': lkeCommand(
      'remove what dead processes have left',
      { ...EVERY, 'I[NTEG]': 'read the whole table, as is always done', 'P[ERIODIC]=SECONDS': 'do it again and again' },
      cleanUp,
    ),
  },
};

const processOf = ({ pid, isAlive }: Lock): string =>
  `PID= ${pid} which is ${isAlive ? 'an existing' : 'a nonexistent'} process`;
const ownership = (lock: Lock): string => `${lock.name} Owned by ${processOf(lock)}`;

/** Those that -LOCK, -EXACT and -PID ask for. */
function selected(store: Store, given: Qualifiers): Lock[] {
  const name = given.get('LOCK');
  if (name !== undefined && !isName(name)) throw new UsageError(`-LOCK=${name} is not a name such as ^a(1,"b")`);
  const pid = given.has('PID') ? positiveInteger('-PID', given.get('PID')) : undefined;
  return store.locks({ name, isExact: given.has('EXACT'), pid });
}

/** Prints the heading of a report that has something in it, and returns the way to print its lines. */
function startReport(given: Qualifiers, isEmpty: boolean): (line: string) => void {
  const fd = given.has('OUTPUT') ? openSync(toBuffer(given.get('OUTPUT')!), 'w') : 2;
  const report = (line: string): void => writeAll(fd, toBuffer(`${line}\n`));
  report(isEmpty ? message('NOLOCKMATCH', 'DEFAULT') : '\nDEFAULT');
  return report;
}

function show(store: Store, given: Qualifiers): void {
  const isWanted = ({ isHeld }: Lock): boolean => (isHeld ? given.has('ALL') || !given.has('WAIT') : given.has('WAIT'));
  const locks = selected(store, given).filter(isWanted);
  const report = startReport(given, locks.length === 0);
  locks.forEach((lock, index) => {
    const isSameName = locks[index - 1]?.name === lock.name;
    report(lock.isHeld ? ownership(lock) : `${isSameName ? '' : lock.name} Request  ${processOf(lock)}`);
  });
}

function clear(store: Store, given: Qualifiers): void {
  const holders = selected(store, given).filter(({ isHeld }) => isHeld);
  const report = startReport(given, holders.length === 0);
  for (const lock of holders) {
    if (!given.has('NOINTERACTIVE')) {
      report(ownership(lock));
      if (!confirms('Clear lock ? ')) continue;
    }
    lock.remove();
    report(`Lock removed : ${lock.name}`);
  }
}

async function cleanUp(store: Store, given: Qualifiers): Promise<void> {
  const period = given.has('PERIODIC') ? positiveInteger('-PERIODIC', given.get('PERIODIC')) : undefined;
  for (;;) {
    const abandoned = store.locks().filter(({ isAlive }) => !isAlive);
    for (const lock of abandoned) lock.remove();
    if (abandoned.length > 0) warn(message('MLKCLEANED', abandoned.length, 'DEFAULT'));
    if (period === undefined) return;
    await setTimeout(Math.min(period, 86_400) * 1000);
  }
}
