// The arguments of LOCK and TSTART.

import { MError } from '../../../index.js';
import { startsName, type Cursor } from '../cursor.js';
import { afterColon, environmentOf, expression, reference, startsReference, variableName } from '../expressions.js';
import type { Arguments, Expression, Global, LockArgument, Reference } from '../tree.js';
import { nameList } from './variables.js';

export function lock(cursor: Cursor): LockArgument {
  return lockNames(cursor, cursor.match(/[+-]/y) as LockArgument['sign']);
}

export function lockNames(cursor: Cursor, sign: LockArgument['sign']): LockArgument {
  const environments: Global[] = [];
  const lockName = (): Reference => {
    const environment = cursor.dialect.locksTakeEnvironment ? environmentOf(cursor) : undefined;
    if (!(environment ? startsName(cursor.code) : startsReference(cursor))) throw new MError('LKNAMEXPECTED');
    if (environment) environments.push({ kind: 'global', name: '%', environment, subscripts: [] });
    return reference(cursor);
  };
  const names = cursor.skip('(') ? cursor.closing(cursor.list(lockName)) : [lockName()];
  return { sign, names, environments, timeout: afterColon(cursor) };
}

export function transaction(cursor: Cursor): Arguments['TSTART'] {
  const restored = restoredNames(cursor);
  if (!cursor.skip(':')) return { restored, id: undefined };
  const values = cursor.skip('(') ? cursor.closing(cursor.list(keyword, ':')) : [keyword(cursor)];
  return { restored, id: values.findLast(Boolean) };
}

function restoredNames(cursor: Cursor): Arguments['TSTART']['restored'] {
  if (cursor.skip('*')) return '*';
  if (cursor.skip('(')) return nameList(cursor);
  if (cursor.next === ':') return undefined;
  return [variableName(cursor)];
}

/** Every transaction is serial, so all that counts is the value of TRANSACTIONID. */
function keyword(cursor: Cursor): Expression | undefined {
  if (!cursor.match(/(?:S(?:ERIAL)?|T(?:RANSACTIONID)?)\b/iy)) throw new MError('TSTRTPARM');
  return cursor.skip('=') ? expression(cursor) : undefined;
}
