// LOCK, and the commands of transactions.

import { MError } from '../../index.js';
import { afterColon, expression } from '../compiler/expression.js';
import { commands, each, expectBreak, type CommandRow } from '../compiler/line.js';
import { reference } from '../compiler/reference.js';
import type { Action, Source } from '../compiler/source.js';
import type { LockKind } from '../database/locks.js';
import type { Machine } from '../process/machine.js';
import { integer } from '../values/value.js';
import type { Slot } from '../variables/locals.js';
import type { Place } from '../variables/place.js';
import { seconds } from './io.js';
import { nameList } from './variables.js';

export const databaseCommands = (): CommandRow[] => [
  [
    'L LOCK',
    {
      list: each(lock),
      bare:
        ({ machine }) =>
        () =>
          machine.locks.releaseAll('LOCK'),
    },
  ],
  ['ZA ZALLOCATE', { list: each((source) => changeLocks(source, '+', 'ZAL')) }],
  ['ZD ZDEALLOCATE', { list: each((source) => changeLocks(source, '-', 'ZAL')), bare: deallocateAll }],
  ['TS TSTART', { list: (source) => start(source, restartSpecification(source)), bare: (source) => start(source) }],
  [
    'TC TCOMMIT',
    {
      bare:
        ({ machine }) =>
        () =>
          machine.transactions.commit(),
    },
  ],
  [
    'TRE TRESTART',
    {
      bare:
        ({ machine }) =>
        () =>
          machine.transactions.restart('asked'),
    },
  ],
  [
    'TRO TROLLBACK',
    {
      list: rollBack,
      bare:
        ({ machine }) =>
        () =>
          machine.transactions.rollBack(0),
    },
  ],
];

/** How long a LOCK without a timeout waits inside a transaction, which keeps the holder from writing. */
const PATIENCE_IN_TRANSACTION = 0.2;

const deallocateAll =
  ({ machine }: Source): Action =>
  () =>
    machine.locks.releaseAll('ZAL');

function lock(source: Source): Action {
  return changeLocks(source, source.match(/[+-]/y), 'LOCK');
}

function lockName(source: Source): () => Place {
  if (!/[%^@A-Za-z]/.test(source.next)) throw new MError('LKNAMEXPECTED');
  return reference(source).place;
}

function changeLocks(source: Source, sign: string | undefined, kind: LockKind): Action {
  const { machine } = source;
  const { locks, runtime } = machine;
  const places = source.skip('(') ? source.untilClosed(() => source.list(lockName)) : [lockName(source)];
  const timeout = afterColon(source);
  return () => {
    const [names, limit] = [places.map((place) => place()), seconds(timeout)];
    if (sign === undefined) locks.releaseAll(kind);
    if (sign === '-') locks.release(names, kind);
    const succeeded = sign === '-' || acquire(machine, names, kind, limit);
    if (limit !== undefined) runtime.test = succeeded;
  };
}

function acquire(
  { locks, runtime, transactions }: Machine,
  names: Place[],
  kind: LockKind,
  limit: number | undefined,
): boolean {
  const patience = limit ?? (transactions.level > 0 ? PATIENCE_IN_TRANSACTION : Infinity);
  const succeeded = locks.acquire(names, kind, patience, (pause) => runtime.hang(pause));
  if (!succeeded && limit === undefined) transactions.restart('forced');
  return succeeded;
}

/** The variables that a restart restores, and after them keywords that mean nothing here. */
function restartSpecification(source: Source): (() => Slot[] | '*') | undefined {
  let restored: (() => Slot[] | '*') | undefined;
  if (source.skip('*')) restored = () => '*';
  else if (source.skip('(')) restored = nameList(source);
  else if (source.next !== ':') {
    const { slot } = reference(source);
    restored = () => (slot ? [slot] : []);
  }
  if (!source.skip(':')) return restored;
  const isList = source.skip('(');
  do {
    if (!source.match(/(?:S(?:ERIAL)?|T(?:RANSACTIONID)?)\b/iy)) throw new MError('TSTRTPARM');
    if (source.skip('=')) expression(source);
  } while (isList && source.skip(':'));
  if (isList) source.expect(')', 'RPARENMISSING');
  return restored;
}

/** A restart goes back to what follows TSTART, so the rest of the line belongs to it. */
function start(source: Source, restored?: () => Slot[] | '*'): Action {
  const { transactions } = source.machine;
  expectBreak(source);
  source.needsFrame = true;
  const rest = source.nested(commands);
  return () => transactions.start(restored?.(), rest);
}

function rollBack(source: Source): Action {
  const { transactions } = source.machine;
  const level = expression(source);
  return () => transactions.rollBack(integer(level()));
}
