// Who may read a copy of the globals: nobody who could not read the store. That takes leave to read its file, and to
// pass through every folder above that. Where a mode cannot say just who has both, the copy is open to fewer.

import { fchmodSync, fchownSync, fstatSync, openSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { dropAccessList, readAccessList } from '../../os/access-list.js';

/** A file or a folder, and whether it lets in its group, and all others. */
interface Gate {
  readonly gid: number;
  readonly admitsGroup: boolean;
  readonly admitsAll: boolean;
}

const [READ, PASS] = [0o4, 0o1];
const [OWNER, GROUP, OTHERS] = [0o700, 0o070, 0o007];

function gateOf(path: string, right: number): Gate {
  const { gid, mode } = statSync(path);
  const admitsGroup = (mode & (right << 3)) !== 0 && !readAccessList(path);
  return { gid, admitsGroup, admitsAll: admitsGroup && (mode & right) !== 0 };
}

function gatesTo(file: string): Gate[] {
  const gates = [gateOf(file, READ)];
  for (let path = realpathSync(file); path !== '/';) gates.push(gateOf((path = dirname(path)), PASS));
  return gates;
}

/** Makes a file for the data of `tree`. If it is to replace another, it is no more open than that one either. */
export function createCopy(tree: string, path: string, replaced?: string): number {
  const gates = [...gatesTo(tree), ...(replaced === undefined ? [] : [gateOf(replaced, READ)])];
  const usual = replaced === undefined ? 0o666 & ~process.umask() : statSync(replaced).mode;
  const mode = usual & (statSync(tree).mode | OWNER);
  const fd = openSync(path, 'wx', mode & OWNER);
  const closed = gates.filter(({ admitsAll }) => !admitsAll);
  try {
    if (closed.length === 0) {
      fchmodSync(fd, mode & (OWNER | GROUP | OTHERS));
    } else if (closed.every(({ gid, admitsGroup }) => admitsGroup && gid === closed[0]!.gid)) {
      dropAccessList(path);
      if (fstatSync(fd).gid !== closed[0]!.gid) fchownSync(fd, -1, closed[0]!.gid);
      fchmodSync(fd, mode & (OWNER | GROUP));
    }
  } catch {
    // Only a member of a group can give it a file, and not every file system has modes. The copy stays its maker's.
  }
  return fd;
}

/** Starts a command that will be given the data of `tree`. Unless all may read that, the files that it makes are private. */
export function startDiscreetly<Started>(tree: string, start: () => Started): Started {
  const usual = process.umask();
  if (gatesTo(tree).some(({ admitsAll }) => !admitsAll)) process.umask(usual | GROUP | OTHERS);
  try {
    return start();
  } finally {
    process.umask(usual);
  }
}
