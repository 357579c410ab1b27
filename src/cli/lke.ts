// zsocket lke show | clear | clnup

import { openSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { isUtf8Mode } from '../common/environment.js';
import { toBuffer } from '../common/text.js';
import { encodeKey } from '../interpreter/database/keys.js';
import { LockTable, type Claim } from '../interpreter/database/lock-table.js';
import { readName, type Name } from '../interpreter/variables/names.js';
import { formatName, startsWith } from '../interpreter/variables/place.js';
import { linesOf } from './input.js';
import { UsageError, warn, writeAll } from './output.js';
import { fullName, parseQualifiers, positiveInteger, type Arguments } from './qualifiers.js';
import { withStore } from './store.js';

type Qualifiers = Arguments['qualifiers'];
type Subcommand = readonly [
  spellings: readonly string[],
  run: (table: LockTable, given: Qualifiers) => void | Promise<void>,
];

const SELECTING = ['A[LL]', 'L[OCK]=', 'P[ID]=', 'R[EGION]=', 'O[UTPUT]=', 'C[RITICAL]', 'NOC[RITICAL]'];
const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = {
  SHOW: [[...SELECTING, 'W[AIT]'], show],
  CLEAR: [[...SELECTING, 'EXACT', 'NOEXACT', 'I[NTERACTIVE]', 'NOI[NTERACTIVE]'], clear],
  CLNUP: [['A[LL]', 'I[NTEG]', 'P[ERIODIC]=', 'R[EGION]='], cleanUp],
};

export function lke([word = '', ...words]: readonly string[]): Promise<number> {
  const name = fullName(word, ['SH[OW]', 'CLE[AR]', 'CLN[UP]']);
  if (name === undefined) throw new UsageError(`lke takes show, clear or clnup${word && `, not ${word}`}`);
  const [spellings, run] = SUBCOMMANDS[name]!;
  const { qualifiers, operands } = parseQualifiers(words, spellings);
  if (operands.length > 0) throw new UsageError(`lke ${word} takes only qualifiers, not ${operands[0]}`);
  return withStore(async ({ directory }) => {
    await run(new LockTable(directory), qualifiers);
    return 0;
  });
}

const spell = ({ name, keys }: Claim): string => formatName(name, keys, isUtf8Mode());
const processOf = ({ pid, isAlive }: Claim): string =>
  `PID= ${pid} which is ${isAlive ? 'an existing' : 'a nonexistent'} process`;
const sortKey = ({ name, keys }: Claim): Buffer => toBuffer(encodeKey(name, keys));
const ownership = (claim: Claim): string => `${spell(claim)} Owned by ${processOf(claim)}`;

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
  const holders = given.has('ALL') || !given.has('WAIT') ? table.holders().filter(isSelected) : [];
  const waiters = given.has('WAIT') ? table.waiters().filter(isSelected) : [];
  const report = startReport(given, holders.length + waiters.length === 0);
  const claims = [...holders, ...waiters].sort((a, b) => Buffer.compare(sortKey(a), sortKey(b)));
  claims.forEach((claim, index) => {
    const isSameName = index > 0 && spell(claims[index - 1]!) === spell(claim);
    report(
      holders.includes(claim) ? ownership(claim) : `${isSameName ? '' : spell(claim)} Request  ${processOf(claim)}`,
    );
  });
}

function clear(table: LockTable, given: Qualifiers): void {
  const holders = table.holders().filter(selector(given));
  const report = startReport(given, holders.length === 0);
  const answers = linesOf(0);
  for (const claim of holders) {
    if (!given.has('NOINTERACTIVE')) {
      report(ownership(claim));
      writeAll(1, 'Clear lock ? ');
      if (!/^\s*y/i.test(answers.next().value ?? '')) continue;
    }
    table.remove(claim);
    report(`Lock removed : ${spell(claim)}`);
  }
}

async function cleanUp(table: LockTable, given: Qualifiers): Promise<void> {
  const period = given.has('PERIODIC') ? positiveInteger('-PERIODIC', given.get('PERIODIC')) : undefined;
  for (;;) {
    const abandoned = [...table.holders(), ...table.waiters()].filter(({ isAlive }) => !isAlive);
    for (const claim of abandoned) table.remove(claim);
    if (abandoned.length > 0)
      warn(`%GTM-I-MLKCLEANED, LOCK garbage collection freed ${abandoned.length} lock slots for region DEFAULT`);
    if (period === undefined) return;
    await setTimeout(Math.min(period, 86_400) * 1000);
  }
}
