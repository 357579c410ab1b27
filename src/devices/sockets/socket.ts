// One socket: its descriptor, its settings and its unread input. It can move from device to device.

import { Input } from '../../common/input.js';
import type { Dialect } from '../../dialect/dialect.js';
import type { HazardName } from '../../dialect/hazards.js';
import type { Address } from '../../os/address.js';
import { AF_INET6, AF_UNIX, EINVAL, IPPROTO_SCTP, POLLIN, SOCK_STREAM } from '../../os/constants.js';
import { SystemError } from '../../os/ffi.js';
import { linger } from '../../os/linger.js';
import { getInteger } from '../../os/options.js';
import { poll } from '../../os/readiness.js';
import { hasSentData } from '../../os/socket-state.js';
import { closeDescriptor, localAddress, peerAddress, receive, send } from '../../os/sockets.js';
import type { TlsStream } from '../secure/tls-stream.js';
import { readable, writable, type Wait } from '../steps.js';
import { DEFAULT_SETTINGS, type Settings } from './settings.js';
import { SocketFile } from './socket-file.js';

export type Protocol = 'TCP' | 'TCP6' | 'SCTP' | 'SCTP6' | 'LOCAL';
export type Origin = 'LISTEN' | 'CONNECT' | 'ACCEPTED' | 'PRINCIPAL' | 'PASSED';

interface SocketFacts {
  readonly fd: number;
  readonly handle: string;
  readonly origin: Origin;
  readonly listening: boolean;
  readonly protocol: Protocol;
  readonly local: Address;
  readonly remote: Address | undefined;
  readonly settings: Settings;
  readonly parent?: string;
  readonly file?: SocketFile | undefined;
}

interface Takeover {
  readonly unread?: string;
  /** A file to remove at CLOSE. */
  readonly path?: string | undefined;
  /** If not, a listener is taken for a connection. */
  readonly mayListen?: boolean;
}

/** The state that WRITE /BLOCK("OFF") starts. */
export interface NonBlockingWrites {
  /** Arguments written in full. */
  count: number;
  /** Bytes sent of the argument that blocked, or -1 if none were. */
  sent: number;
  blocked: boolean;
}

export function protocolOf(family: number, isSctp: boolean): Protocol {
  return family === AF_UNIX ? 'LOCAL' : `${isSctp ? 'SCTP' : 'TCP'}${family === AF_INET6 ? '6' : ''}`;
}

export class Socket extends Input {
  readonly fd: number;
  readonly handle: string;
  readonly origin: Origin;
  readonly listening: boolean;
  readonly protocol: Protocol;
  readonly local: Address;
  readonly remote: Address | undefined;
  /** The handle of the listener that accepted it. */
  readonly parent: string;
  settings: Settings;
  /** Its place in its device's list. Places are in the order of the indexes, but have gaps. */
  position = -1;
  /** A LOCAL socket carries data or other sockets, never both. */
  lastUse: 'read' | 'write' | 'pass' | undefined = undefined;
  /** POLLIN and POLLOUT: what a WRITE /WAIT found it ready for, and it has not done since. */
  readyFor = 0;
  /** Whether WRITE /WAIT and $ZKEY add READ to whatever they report of it, until the next READ. */
  seemsReadable = false;
  nonBlocking: NonBlockingWrites | undefined = undefined;
  tls: TlsStream | undefined = undefined;
  hasFailedToSend = false;
  /** Whether the first bytes of input and of output, which may be a byte order mark, are still to come. */
  inputIsFresh = true;
  outputIsFresh = true;
  /** The hazard by which the real program has lost the input that the next READ gets here. */
  lostInput: HazardName | undefined = undefined;
  /** The file that goes when it is closed. */
  readonly file: SocketFile | undefined;
  #mayBeShared: boolean;

  constructor(facts: SocketFacts) {
    super();
    this.fd = facts.fd;
    this.handle = facts.handle;
    this.origin = facts.origin;
    this.listening = facts.listening;
    this.protocol = facts.protocol;
    this.local = facts.local;
    this.remote = facts.remote;
    this.parent = facts.parent ?? '';
    this.settings = facts.settings;
    this.file = facts.file;
    this.#mayBeShared = facts.origin === 'PRINCIPAL' || facts.origin === 'PASSED';
  }

  /** Takes over a socket that was opened elsewhere, asking the kernel what it is. */
  static fromDescriptor(fd: number, handle: string, origin: Origin, takeover: Takeover = {}): Socket {
    const { unread = '', path, mayListen = true } = takeover;
    if (getInteger(fd, 'SO_TYPE') !== SOCK_STREAM) throw new SystemError('not a stream socket', EINVAL);
    const listening = mayListen && getInteger(fd, 'SO_ACCEPTCONN') !== 0;
    const own = localAddress(fd);
    const protocol = protocolOf(own.family, getInteger(fd, 'SO_PROTOCOL') === IPPROTO_SCTP);
    // GT.M never names the far end of a LOCAL connection that it did not make.
    const remote = protocol === 'LOCAL' && !listening ? { ...own, host: '' } : peerAddress(fd);
    const file = path === undefined ? undefined : new SocketFile(path, {});
    const settings = DEFAULT_SETTINGS;
    const socket = new Socket({ fd, handle, origin, listening, protocol, local: own, remote, settings, file });
    socket.unread = unread;
    return socket;
  }

  /** Its piece of $KEY or $ZKEY. */
  describeAs(event: string): string {
    const { local, remote = local } = this;
    const place = this.protocol === 'LOCAL' ? local.host : this.listening ? local.port : remote.host;
    return `${event}|${this.handle}|${place}`;
  }

  /** Adds what has arrived to `unread`, without waiting. */
  fill(): 'data' | 'nothing' | 'end' {
    if (this.tls) return this.tls.fill();
    // A listener is silent until a connection waits on it, and then the READ fails.
    if (this.listening && this.isQuiet) return 'nothing';
    const bytes = receive(this.fd);
    if (bytes === undefined) return 'nothing';
    this.unread += bytes;
    return bytes === '' ? 'end' : 'data';
  }

  /** The wait after which `fill` may have more. */
  moreInput(deadline: number): Wait {
    return this.tls?.wait('read', deadline) ?? readable(this.fd, deadline);
  }

  /** The wait after which `offer` may take more. */
  moreRoom(deadline: number): Wait {
    return this.tls?.wait('write', deadline) ?? writable(this.fd, deadline);
  }

  /** Whether a READ would find something that the kernel no longer knows of. */
  get hasInput(): boolean {
    return this.hasUnread || this.tls?.hasEnded === true;
  }

  /** Whether the kernel has no input, end or connection for it. */
  get isQuiet(): boolean {
    return poll(this.fd, POLLIN, -1, 0) !== 'ready';
  }

  /** Whether anything is still to be sent, after `offer` has returned `rest`. */
  isBehind(rest: string): boolean {
    return rest !== '' || this.tls?.hasBacklog === true;
  }

  /** Sends what it can without waiting, and returns the rest. */
  offer(bytes: string): string {
    return this.tls ? this.tls.offer(bytes) : bytes.slice(send(this.fd, bytes));
  }

  /** The descriptor, for someone who may make a copy of it. */
  share(): number {
    this.#mayBeShared = true;
    return this.fd;
  }

  close({ endsCleanlyUnread }: Dialect): void {
    const last = this.tls?.close() ?? '';
    // The reply may be another owner's, such as that of a ZSYSTEM command.
    const hasReplied = last !== '' || !this.outputIsFresh || (this.#mayBeShared && hasSentData(this.fd));
    if (hasReplied) linger(this.fd, last, this.#mayBeShared, endsCleanlyUnread);
    this.tls = undefined;
    this.release();
    this.file?.remove();
  }

  /** Closes the descriptor of a socket that lives on in another process. */
  release(): void {
    if (this.origin !== 'PRINCIPAL') closeDescriptor(this.fd); // Standard input and output are only borrowed.
  }
}
