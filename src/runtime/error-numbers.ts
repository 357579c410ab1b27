import { ERROR_TABLE, type Mnemonic } from '../error-table.js';
import { MError } from '../errors.js';
import { SystemError } from '../os/ffi.js';

const LAST_ERRNO = 133;

/** The error that ZMESSAGE raises for one of GT.M's numbers or an errno, if zsocket knows it. */
export function errorOfNumber(number: number, ...values: readonly (string | number)[]): MError | undefined {
  if (Number.isInteger(number) && number > 0 && number <= LAST_ERRNO) {
    return new MError(`ENO${number}`, new SystemError('', number).description);
  }
  // The low three bits are only the severity.
  const code = (Object.keys(ERROR_TABLE) as Mnemonic[]).find((known) => ERROR_TABLE[known][0] >> 3 === number >> 3);
  return code && new MError(code, ...values).withNumber(number);
}
