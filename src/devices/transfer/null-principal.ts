// A socket $PRINCIPAL that has lost its last socket. GT.M then treats it as the null device, so that a process which
// has handed its connection on can still print.

import { MError } from '../../errors.js';
import { ZA_ERROR, type ReadResult } from '../device.js';
import type { SocketDevice } from '../socket-device.js';

/** The first READ finds the end of the file, and the next is an error. */
export function readNothing({ status, page, hasException }: SocketDevice): ReadResult {
  const isError = status.zeof || hasException;
  page.newLine();
  status.zeof = true;
  status.za = isError ? ZA_ERROR : 0;
  if (isError) throw new MError('IOEOF');
  return { text: '', timedOut: false };
}
