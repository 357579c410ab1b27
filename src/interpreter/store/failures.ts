// Whatever goes wrong with the store's files is a DBFILERR that names the file and the cause.

import { encodeUtf8 } from '../../common/text.js';
import { errorOfNumber, MError } from '../../index.js';

export const unusable = (path: string, reason: string | MError): MError =>
  new MError('DBFILERR', encodeUtf8(path)).because(reason);

export const damaged = (path: string, detail: string): MError => unusable(path, `The file is damaged: ${detail}`);

/** Runs system calls on a file. */
export function onStoreFile<Result>(path: string, calls: () => Result): Result {
  try {
    return calls();
  } catch (error) {
    // Node's errno is negative.
    const reason = errorOfNumber(Math.abs((error as NodeJS.ErrnoException).errno ?? 0));
    throw reason ? unusable(path, reason) : error;
  }
}
