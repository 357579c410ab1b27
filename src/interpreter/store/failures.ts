// What goes wrong with the store's files is a DBFILERR that names the file and the cause.

import { encodeUtf8 } from '../../common/text.js';
import { errorOfNumber, MError } from '../../index.js';

export const unusable = (path: string, reason: string | MError): MError =>
  new MError('DBFILERR', encodeUtf8(path)).because(reason);

const damage = new WeakSet<object>();

export function damaged(path: string, detail: string): MError {
  const error = unusable(path, `The file is damaged: ${detail}`);
  damage.add(error);
  return error;
}

/** Whether the fault is in a file's content, and not in the way to it, such as a want of rights or of descriptors. */
export const isDamage = (error: unknown): error is MError => damage.has(error as object);

/** For an update of a store that this process may only read. */
export const forbidden = (path: string): MError => new MError('DBPRIVERR', encodeUtf8(path));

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
