// The sockets of processes, by the kernel's tables.

import { resolve } from 'node:path';
import { decodeUtf8 } from '../common/text.js';
import { procFile, procLink, procNumbers } from '../os/procfs.js';

/** The port of a TCP or SCTP socket, or the path of a LOCAL one. */
export type Address = number | string;

export interface Listener {
  readonly address: Address;
  /** The whole path, where the program gave a relative one. */
  readonly alias?: string;
  /** How Node can connect to it. It cannot to SCTP. */
  readonly target?: { readonly host: string; readonly port: number } | { readonly path: string };
}

const TCP = /^ *\d+: (?<host>\w+):(?<port>\w+) \S+ (?<state>\w+)(?: +\S+){5} +(?<inode>\d+)/gm;
/** The listeners come before any such row, and a busy machine has many thousands. */
const CONNECTION = /^ *\d+: \S+ \S+ (?!0A)\w\w /m;
const SCTP_LISTENER = /^ *\w+ +\w+ +\d+ +10 +\d+ +(?<port>\d+) +\d+ +(?<inode>\d+)/gm;
const LOCAL = /^\w+: \w+ \w+ (?<flags>\w+) \w+ \w+ +(?<inode>\d+)(?: (?<path>.+))?$/gm;
const [LISTENING, ACCEPTING] = ['0A', '00010000'];

/** By inode. */
function rowsOf(tables: readonly string[], line: RegExp, last?: RegExp): Map<string, Record<string, string>> {
  const rows = tables.flatMap((table) => [...procFile(`self/net/${table}`, last).matchAll(line)]);
  return new Map(rows.map(({ groups }) => [groups!.inode!, groups!]));
}

function socketsOf(pid: number): string[] {
  return procNumbers(`${pid}/fd`).flatMap((fd) => /^socket:\[(\d+)\]$/.exec(procLink(`${pid}/fd/${fd}`))?.[1] ?? []);
}

/** The kernel shows an address as words of four bytes, each backwards. */
function hostOf(words: string): string {
  const bytes = Buffer.from(words, 'hex').swap32();
  if (/^0+$/.test(words)) return '127.0.0.1';
  return bytes.length === 4 ? bytes.join('.') : bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
}

/** In the order of the processes, and then of their descriptors. */
export function listenersOf(pids: readonly number[]): Listener[] {
  const sockets = pids.flatMap((pid) => socketsOf(pid).map((inode) => [pid, inode] as const));
  if (sockets.length === 0) return [];
  // A table of TCP takes the kernel milliseconds, so each is read only if a socket is in none before it.
  const [local, sctp] = [rowsOf(['unix'], LOCAL), rowsOf(['sctp/eps'], SCTP_LISTENER)];
  const tcp = new Map<string, Record<string, string>>();
  for (const table of ['tcp6', 'tcp']) {
    if (sockets.every(([, inode]) => local.has(inode) || sctp.has(inode) || tcp.has(inode))) break;
    for (const [inode, row] of rowsOf([table], TCP, CONNECTION)) tcp.set(inode, row);
  }
  return sockets.flatMap(([pid, inode]): Listener | [] => {
    if (sctp.has(inode)) return { address: Number(sctp.get(inode)!.port) };
    const { flags, path: bytes } = local.get(inode) ?? {};
    if (flags === ACCEPTING && bytes) {
      const path = decodeUtf8(bytes);
      // The way through /proc is short, and a socket's path has 107 bytes at most.
      const target = { path: path.startsWith('/') ? path : `/proc/${pid}/cwd/${path}` };
      return { address: path, alias: resolve(procLink(`${pid}/cwd`), path), target };
    }
    const row = tcp.get(inode);
    if (row?.state !== LISTENING) return [];
    const port = parseInt(row.port!, 16);
    return { address: port, target: { host: hostOf(row.host!), port } };
  });
}

/** The local ports of all their TCP sockets. */
export function portsOf(pids: readonly number[]): number[] {
  const tcp = rowsOf(['tcp', 'tcp6'], TCP);
  return pids.flatMap(socketsOf).flatMap((inode) => (tcp.has(inode) ? parseInt(tcp.get(inode)!.port!, 16) : []));
}
