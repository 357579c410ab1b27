// Whether a peer would get what this process prints on stderr.

import { fstatSync } from 'node:fs';
import { AF_UNIX } from '../../os/constants.js';
import { localAddress } from '../../os/sockets.js';

/** Node and others make a pipe from a pair of LOCAL sockets, so one that only stderr has is no peer's, except in a JOB. */
export function isStderrAConnection(isJob: boolean): boolean {
  const stderr = fstatSync(2);
  if (!stderr.isSocket()) return false;
  const isPrincipal = [0, 1]
    .map((fd) => fstatSync(fd))
    .some(({ dev, ino }) => dev === stderr.dev && ino === stderr.ino);
  return isJob || isPrincipal || localAddress(2).family !== AF_UNIX;
}
