// LOCK, and the commands of transactions.

import { MError } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { GlobalPlace } from '../../store/global-place.js';
import type { LockName } from '../../store/lock-table.js';
import type { LockKind } from '../../store/locks.js';
import type * as Tree from '../../syntax/tree.js';
import type { Place } from '../../values/place.js';
import { optional, type Context } from '../context.js';
import { locate, slotsOf } from '../references.js';
import { seconds } from './io.js';
import { running, type CommandRows } from './row.js';

export const DATABASE_COMMANDS = {
  LOCK: { each: changeLocks('LOCK'), bare: running(({ locks }) => locks.releaseAll('LOCK')) },
  TCOMMIT: { bare: running(({ transactions }) => transactions.commit()) },
  TRESTART: { bare: running(({ transactions }) => transactions.restart()) },
  TROLLBACK: { each: rollBack, bare: running(({ transactions }) => transactions.rollBack(0)) },
  TSTART: { withRest: start },
  ZALLOCATE: { each: changeLocks('ZAL') },
  ZDEALLOCATE: { each: changeLocks('ZAL'), bare: running(({ locks }) => locks.releaseAll('ZAL')) },
} satisfies Partial<CommandRows>;

function changeLocks(kind: LockKind): (context: Context, argument: Tree.LockArgument) => Action {
  return (context, argument) => {
    const { locks, runtime } = context.machine;
    const { sign } = argument;
    const places = argument.names.map((name) => locate(context, name));
    const environments = argument.environments.map((global) => locate(context, global));
    const timeout = optional(context, argument.timeout);
    return () => {
      for (const environment of environments) lockName(environment()); // It refuses another global directory.
      const names = places.map((place) => lockName(place()));
      const limit = seconds(timeout);
      if (sign === undefined) locks.releaseAll(kind);
      if (sign === '-') locks.release(names, kind);
      const succeeded = sign === '-' || locks.acquire(names, kind, limit ?? Infinity);
      if (limit !== undefined) runtime.test = succeeded;
    };
  };
}

function lockName(place: Place): LockName {
  if (!(place instanceof GlobalPlace)) return place;
  if (place.isNaked) throw new MError('LKNAMEXPECTED');
  return { name: place.plainName, keys: place.keys };
}

/** A restart goes back to what follows TSTART, so the rest of the line belongs to it. */
function start(context: Context, argument: Tree.Arguments['TSTART'] | undefined, rest: Action): Action {
  const { transactions } = context.machine;
  const names = argument?.restored;
  const restored = typeof names === 'object' ? slotsOf(context, names) : () => names;
  const id = optional(context, argument?.id);
  return () => transactions.start(restored(), id?.text() ?? '', rest);
}

function rollBack(context: Context, node: Tree.Expression): Action {
  const { transactions } = context.machine;
  const level = context.expression(node);
  return () => transactions.rollBack(level.integer());
}
