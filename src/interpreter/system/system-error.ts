import { errorOfNumber, type MError } from '../../index.js';

const EINVAL = 22;

/** The M error for a failure of a system call, whether Node made it or os/. Anything else is thrown on. */
export function systemError(error: unknown): MError {
  const { errno, code } = error as NodeJS.ErrnoException;
  // Node refuses a path with a NUL before the system sees it.
  const found = errorOfNumber(code === 'ERR_INVALID_ARG_VALUE' ? EINVAL : Math.abs(errno ?? 0));
  if (!found) throw error;
  return found;
}

export function onFile<Result>(call: () => Result, failure = systemError): Result {
  try {
    return call();
  } catch (error) {
    throw failure(error);
  }
}
