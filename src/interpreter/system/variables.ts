// The environment's variables, as M reads them.

import { constants } from 'node:os';
import { chooseDialect } from '../../dialect/dialect.js';
import { EnvironmentVariables } from '../../dialect/environment.js';
import { errorOfNumber, MError } from '../../index.js';
import { readVariable, writeVariable } from '../../os/environment.js';
import type { Value } from '../values/value.js';

export { expandVariables, readEnvironment, readVariable } from '../../os/environment.js';

/** The dialect of this process, and its GT.M variables in bytes. */
export const processVariables = (): EnvironmentVariables =>
  new EnvironmentVariables(chooseDialect(undefined, process.env), readVariable);

/** VIEW "SETENV", and without a value "UNSETENV". Children and JOBs take the environment as it is when they start. */
export function changeVariable(name: string, value: string | undefined): void {
  if (/^$|[\0=]/.test(name) || value?.includes('\0'))
    throw errorOfNumber(constants.errno.EINVAL)!.withHint(
      'a variable needs a name without "=", and cannot hold $CHAR(0)',
    );
  writeVariable(name, value);
}

/** $ZTRNLNM. Most of its items are for OpenVMS, and give the value. */
export function environmentVariable(name: string, item: string): Value {
  const found = readVariable(name);
  if (/^LEN(?:G|GT|GTH)?$/i.test(item)) return found?.length ?? '';
  if (/^TER/i.test(item)) return Number(found !== undefined);
  if (/^NO_A/i.test(item)) return 1;
  if (!/^(?:$|VAL|FUL|ACCE|CONC|CONF|MAX_|TABL)/i.test(item)) throw new MError('BADTRNPARAM', item);
  return found ?? '';
}
