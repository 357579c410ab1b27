// The environment's variables, as M reads them.

import { chooseDialect } from '../../dialect/dialect.js';
import { EnvironmentVariables } from '../../dialect/environment.js';
import { MError } from '../../index.js';
import { readVariable } from '../../os/environment.js';
import type { Value } from '../values/value.js';

export { expandVariables, readVariable } from '../../os/environment.js';

/** The dialect of this process, and its GT.M variables in bytes. */
export const processVariables = (): EnvironmentVariables =>
  new EnvironmentVariables(chooseDialect(undefined, process.env), readVariable);

/** $ZTRNLNM. Most of its items are for OpenVMS, and give the value. */
export function environmentVariable(name: string, item: string): Value {
  const found = readVariable(name);
  if (/^LEN(?:G|GT|GTH)?$/i.test(item)) return found?.length ?? '';
  if (/^TER/i.test(item)) return Number(found !== undefined);
  if (/^NO_A/i.test(item)) return 1;
  if (!/^(?:$|VAL|FUL|ACCE|CONC|CONF|MAX_|TABL)/i.test(item)) throw new MError('BADTRNPARAM', item);
  return found ?? '';
}
