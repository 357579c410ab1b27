// Which sockets of a process are listening, by the kernel's tables.

import { decodeUtf8 } from '../common/text.js';
import { procFile, procLink, procNumbers } from '../os/procfs.js';

/** The port of a TCP or SCTP socket, or the path of a LOCAL one. */
export type Address = number | string;

/** Each table of /proc/net, with the pattern of a listener's line and the way to its address. */
const TCP_LISTENER = /^ *\d+: \w+:(?<address>\w+) \S+ 0A(?: +\S+){5} +(?<inode>\d+)/gm;
const TABLES: readonly (readonly [name: string, line: RegExp, read: (field: string) => Address])[] = [
  ['tcp', TCP_LISTENER, (field) => parseInt(field, 16)],
  ['tcp6', TCP_LISTENER, (field) => parseInt(field, 16)],
  ['sctp/eps', /^ *\w+ +\w+ +\d+ +10 +\d+ +(?<address>\d+) +\d+ +(?<inode>\d+)/gm, Number],
  ['unix', /^\w+: \w+ \w+ 00010000 \w+ \w+ +(?<inode>\d+) (?<address>.+)$/gm, decodeUtf8],
];

function socketsOf(pid: number): string[] {
  return procNumbers(`${pid}/fd`).flatMap((fd) => /^socket:\[(\d+)\]$/.exec(procLink(`${pid}/fd/${fd}`))?.[1] ?? []);
}

/** In the order of the processes, and then of their descriptors. */
export function listenersOf(pids: readonly number[]): Address[] {
  const inodes = pids.flatMap(socketsOf);
  if (inodes.length === 0) return [];
  const addresses = new Map<string, Address>();
  for (const [name, line, read] of TABLES) {
    for (const { groups } of procFile(`self/net/${name}`).matchAll(line)) {
      addresses.set(groups!.inode!, read(groups!.address!));
    }
  }
  return inodes.flatMap((inode) => addresses.get(inode) ?? []);
}
