// zsocket lke show | clear | clnup

import { openSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { isUtf8Mode } from '../common/environment.js';
import { toBuffer } from '../common/text.js';
import { LockTable, type Claim } from '../interpreter/store/lock-table.js';
import { readName, type Name } from '../interpreter/values/names.js';
import { formatName, startsWith } from '../interpreter/values/place.js';
import type { Command, Given, Group } from './command.js';
import { inputLines } from './input.js';
import { writeAll } from '../common/write-all.js';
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
  work: (table: LockTable, given: Qualifiers) => void | Promise<void>,
): Command {
  const run: Command['run'] = (given) =>
    withStore(async ({ region }) => {
      await work(new LockTable(region), given.qualifiers);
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

const spell = ({ name, keys }: Claim): string => formatName(name, keys, isUtf8Mode());
const processOf = ({ pid, isAlive }: Claim): string =>
  `PID= ${pid} which is ${isAlive ? 'an existing' : 'a nonexistent'} process`;
const ownership = (claim: Claim): string => `${spell(claim)} Owned by ${processOf(claim)}`;

/** By name, and for each name its holder first. */
const inOrder = (table: LockTable): Claim[] =>
  table.claims().sort((a, b) => (a.key === b.key ? Number(b.isHeld) - Number(a.isHeld) : a.key < b.key ? -1 : 1));

/** Whether a claim is one that -LOCK, -EXACT and -PID ask for. */
function selector(given: Qualifiers): (claim: Claim) => boolean {
  const lock = given.get('LOCK');
  const wanted = lock === undefined ? undefined : readName(lock, isUtf8Mode());
  if (lock !== undefined && wanted?.end !== lock.length)
    throw new UsageError(`-LOCK=${lock} is not a name such as ^a(1,"b")`);
  const pid = given.has('PID') ? positiveInteger('-PID', given.get('PID')) : undefined;
  const hasName = ({ name, keys }: Claim, asked: Name): boolean =>
    name === asked.name && startsWith(keys, asked.keys) && (!given.has('EXACT') || keys.length === asked.keys.length);
  return (claim) => (pid === undefined || pid === claim.pid) && (!wanted || hasName(claim, wanted));
}

/** Prints the heading of a report that has something in it, and returns the way to print its lines. */
function startReport(given: Qualifiers, isEmpty: boolean): (line: string) => void {
  const fd = given.has('OUTPUT') ? openSync(toBuffer(given.get('OUTPUT')!), 'w') : 2;
  const report = (line: string): void => writeAll(fd, toBuffer(`${line}\n`));
  report(isEmpty ? '%GTM-I-NOLOCKMATCH, No matching locks were found in DEFAULT' : '\nDEFAULT');
  return report;
}

function show(table: LockTable, given: Qualifiers): void {
  const isSelected = selector(given);
  const isWanted = ({ isHeld }: Claim): boolean =>
    isHeld ? given.has('ALL') || !given.has('WAIT') : given.has('WAIT');
  const claims = inOrder(table).filter(isWanted).filter(isSelected);
  const report = startReport(given, claims.length === 0);
  claims.forEach((claim, index) => {
    const isSameName = index > 0 && spell(claims[index - 1]!) === spell(claim);
    report(claim.isHeld ? ownership(claim) : `${isSameName ? '' : spell(claim)} Request  ${processOf(claim)}`);
  });
}

function clear(table: LockTable, given: Qualifiers): void {
  const holders = inOrder(table)
    .filter(({ isHeld }) => isHeld)
    .filter(selector(given));
  const report = startReport(given, holders.length === 0);
  for (const claim of holders) {
    if (!given.has('NOINTERACTIVE')) {
      report(ownership(claim));
      writeAll(1, 'Clear lock ? ');
      if (!/^\s*y/i.test(inputLines.next().value ?? '')) continue;
    }
    table.remove(claim);
    report(`Lock removed : ${spell(claim)}`);
  }
}

async function cleanUp(table: LockTable, given: Qualifiers): Promise<void> {
  const period = given.has('PERIODIC') ? positiveInteger('-PERIODIC', given.get('PERIODIC')) : undefined;
  for (;;) {
    const abandoned = table.claims().filter(({ isAlive }) => !isAlive);
    for (const claim of abandoned) table.remove(claim);
    if (abandoned.length > 0)
      warn(`%GTM-I-MLKCLEANED, LOCK garbage collection freed ${abandoned.length} lock slots for region DEFAULT`);
    if (period === undefined) return;
    await setTimeout(Math.min(period, 86_400) * 1000);
  }
}
