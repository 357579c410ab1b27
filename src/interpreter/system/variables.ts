// The environment's variables, as M reads them.

import { MError } from '../../index.js';
import { readVariable } from '../../os/environment.js';
import type { Value } from '../values/value.js';

export { expandVariables, readVariable } from '../../os/environment.js';

/** GT.M's oldest variables have no `_` after `gtm`. */
const JOINED = ['compile', 'gbldir'];

/** A GT.M variable in bytes, under YottaDB's spelling or else GT.M's. */
export const givenSetting = (name: string): string | undefined =>
  readVariable(`ydb_${name}`) ?? readVariable(JOINED.includes(name) ? `gtm${name}` : `gtm_${name}`);

/** $ZTRNLNM. Most of its items are for OpenVMS, and give the value. */
export function environmentVariable(name: string, item: string): Value {
  const found = readVariable(name);
  if (/^LEN(?:G|GT|GTH)?$/i.test(item)) return found?.length ?? '';
  if (/^TER/i.test(item)) return Number(found !== undefined);
  if (/^NO_A/i.test(item)) return 1;
  if (!/^(?:$|VAL|FUL|ACCE|CONC|CONF|MAX_|TABL)/i.test(item)) throw new MError('BADTRNPARAM', item);
  return found ?? '';
}
