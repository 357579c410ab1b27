// The live sockets of any process, as the kernel has them, under $ZSOCKET's names.

import { readFileSync } from 'node:fs';
import { decodeUtf8 } from '../common/text.js';
import { protocolOf, type Protocol } from '../devices/sockets/socket.js';
import type { Address } from '../os/address.js';
import { mapSocketsOf } from '../os/borrow.js';
import * as C from '../os/constants.js';
import { getInteger } from '../os/options.js';
import { backlogOf, intendedPeer, queuedBytes } from '../os/socket-state.js';
import { localAddress, peerAddress } from '../os/sockets.js';
import { wrongType } from '../runtime/arguments.js';
import { getSocketOption } from '../runtime/socket-options.js';

/** One socket of a process. What does not apply to its kind is left out. */
export interface InspectedSocket {
  /** Its number in that process. */
  readonly descriptor: number;
  /** OTHER is any kind that has no name here, such as netlink. */
  readonly protocol: Protocol | 'UDP' | 'UDP6' | 'OTHER';
  /** CREATED is a socket that has no address yet. */
  readonly state?: 'LISTENING' | 'CONNECTED' | 'CONNECTINPROGRESS' | 'BOUND' | 'CREATED';
  /** The kernel's finer state: CLOSE_WAIT when the peer has closed, CLOSE after a reset, and so on. */
  readonly tcpState?: string;
  readonly localAddress?: string;
  readonly localPort?: number;
  readonly remoteAddress?: string;
  readonly remotePort?: number;
  readonly keepAlive?: boolean;
  readonly keepIdle?: number;
  readonly keepIntvl?: number;
  readonly keepCnt?: number;
  readonly sndBuf: number;
  /** SO_RCVBUF. */
  readonly zibfSize: number;
  /** Whether small writes are held back to be sent together. */
  readonly zDelay?: boolean;
  /** Bytes that have arrived, and that the process has not taken. */
  readonly receiveQueue?: number;
  /** Bytes that the process has written, and that the peer has not acknowledged. */
  readonly sendQueue?: number;
  /** Connections that wait for a listener to accept them. */
  readonly pending?: number;
  /** The depth that the listener was given. */
  readonly backlog?: number;
  /** The round-trip time in milliseconds. */
  readonly rtt?: number;
}

type Facts = { readonly [Name in keyof InspectedSocket]?: InspectedSocket[Name] | undefined };

const MAX_PID = 0x7fffffff;

/**
 * The sockets of a process that this one may trace. It only reads, and keeps no copy of a descriptor.
 * An error's `code` is ESRCH if there is no such process, EPERM without permission, and ENOSYS on too old a kernel.
 */
export function inspectSockets(pid: number): InspectedSocket[] {
  if (typeof pid !== 'number') throw wrongType('The process id', 'a number', pid);
  if (!Number.isInteger(pid) || pid < 1 || pid > MAX_PID) throw new RangeError(`${pid} is not a process id`);
  try {
    return mapSocketsOf(pid, inspectOne);
  } catch (error) {
    throw explained(error as NodeJS.ErrnoException, pid);
  }
}

// SO_ERROR is never asked for: reading it would clear the error that the process has yet to meet.
function inspectOne(fd: number, descriptor: number): InspectedSocket {
  const family = getInteger(fd, 'SO_DOMAIN');
  const protocol = kindOf(fd, family);
  const buffers = { sndBuf: getInteger(fd, 'SO_SNDBUF'), zibfSize: getInteger(fd, 'SO_RCVBUF') };
  if (protocol === 'OTHER') return { descriptor, protocol, ...buffers };
  const isListening = getSocketOption(fd, 'SO_ACCEPTCONN');
  const isTcp = protocol.startsWith('TCP');
  const [local, remote] = [localAddress(fd), isTcp ? intendedPeer(fd, family) : peerAddress(fd)];
  const tcp = isTcp ? tcpFacts(fd, isListening) : {};
  const facts: Facts = {
    state: isListening ? 'LISTENING' : tcp.tcpState === 'SYN_SENT' ? 'CONNECTINPROGRESS' : stateOf(local, remote),
    localAddress: nameOf(local),
    localPort: local.port || undefined,
    remoteAddress: remote && nameOf(remote),
    remotePort: remote?.port || undefined,
    keepAlive: getSocketOption(fd, 'SO_KEEPALIVE'),
    ...buffers,
    ...tcp,
    ...(protocol.startsWith('SCTP') && { zDelay: !getSocketOption(fd, 'SCTP_NODELAY') }),
    ...(!isListening && { receiveQueue: queuedBytes(fd, C.SIOCINQ), sendQueue: queuedBytes(fd, C.SIOCOUTQ) }),
  };
  const known = Object.entries(facts).filter(([, value]) => value !== undefined);
  return { descriptor, protocol, ...Object.fromEntries(known) } as InspectedSocket;
}

function kindOf(fd: number, family: number): InspectedSocket['protocol'] {
  if (family === C.AF_UNIX) return 'LOCAL';
  // A raw socket may have any protocol's number, and none of its options.
  if ((family !== C.AF_INET && family !== C.AF_INET6) || getSocketOption(fd, 'SO_TYPE') === 'RAW') return 'OTHER';
  const number = getInteger(fd, 'SO_PROTOCOL');
  if (number === C.IPPROTO_UDP) return family === C.AF_INET ? 'UDP' : 'UDP6';
  return number === C.IPPROTO_TCP || number === C.IPPROTO_SCTP
    ? protocolOf(family, number === C.IPPROTO_SCTP)
    : 'OTHER';
}

function nameOf({ host, abstractName }: Address): string | undefined {
  return decodeUtf8(abstractName ? `@${abstractName}` : host) || undefined;
}

function stateOf(local: Address, remote: Address | undefined): InspectedSocket['state'] {
  if (remote) return 'CONNECTED';
  return (local.family === C.AF_UNIX ? nameOf(local) !== undefined : local.port !== 0) ? 'BOUND' : 'CREATED';
}

function tcpFacts(fd: number, isListening: boolean): Facts {
  const { state, rtt, unacked } = getSocketOption(fd, 'TCP_INFO');
  return {
    tcpState: String(state),
    keepIdle: getInteger(fd, 'TCP_KEEPIDLE'),
    keepIntvl: getInteger(fd, 'TCP_KEEPINTVL'),
    keepCnt: getInteger(fd, 'TCP_KEEPCNT'),
    zDelay: !getSocketOption(fd, 'TCP_NODELAY'),
    // A listener has no segments, so the kernel gives the length of its queue in their place.
    ...(isListening ? { pending: unacked, backlog: backlogOf(fd) } : { rtt: rtt / 1000 || undefined }),
  };
}

function explained(cause: NodeJS.ErrnoException, pid: number): Error {
  const failure = (code: string, message: string): Error => Object.assign(new Error(message, { cause }), { code });
  const { code, syscall } = cause;
  if (code === 'ESRCH') return failure(code, `There is no process ${pid}, or it has ended`);
  if (code === 'ENOSYS')
    return failure(code, `Inspecting a process needs ${syscall}, which Linux has from 5.6, and a sandbox may withhold`);
  if (syscall === 'pidfd_open' && (code === 'EINVAL' || code === 'ENOENT'))
    return failure('ESRCH', `There is no process ${pid}: that is the id of a thread`);
  // ENOENT: /proc hides the processes of other users.
  if (code === 'EPERM' || code === 'EACCES' || code === 'ENOENT')
    return failure('EPERM', `No permission to inspect process ${pid}. That needs the right to trace it: ${remedy()}`);
  return cause;
}

function remedy(): string {
  const scope = ptraceScope();
  if (scope === 3) return 'kernel.yama.ptrace_scope is 3, which denies it to everyone until the next boot';
  const who =
    scope > 0
      ? `as root, since kernel.yama.ptrace_scope is ${scope}`
      : "as the process's own user and group, or as root";
  return `run ${who}. In a container, root needs CAP_SYS_PTRACE too`;
}

function ptraceScope(): number {
  try {
    return Number(readFileSync('/proc/sys/kernel/yama/ptrace_scope', 'latin1'));
  } catch {
    return 0; // This kernel has no Yama.
  }
}
