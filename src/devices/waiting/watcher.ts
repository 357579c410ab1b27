// Asks the kernel which of a device's sockets are ready, through an epoll set that is brought up to date lazily:
// a device that never waits pays nothing.
//
// The kernel reports a ready socket at every look. So an event is muted once its reports are of no use: while it is
// listed, and while the program waits for the other kind.

import { SteadyMap } from '../../common/steady-map.js';
import { POLLERR, POLLHUP, POLLIN, POLLOUT } from '../../os/constants.js';
import { Epoll, poll } from '../../os/readiness.js';
import type { Socket } from '../sockets/socket.js';
import { readable, until, type Wait } from '../steps.js';

/** To mute an event and to resume it take system calls. Up to this many reports in one look cost less. */
const FEW = 16;

/** A blocking socket is never reported as writable. */
const possibleKinds = (socket: Socket): number => (socket.nonBlocking ? POLLIN | POLLOUT : POLLIN);

interface Entry {
  readonly socket: Socket;
  /** What the set watches it for. Without any, it is not in the set. */
  kinds: number;
}

export class Watcher {
  readonly #listedKinds: (socket: Socket) => number;
  /** By descriptor. */
  readonly #entries = new SteadyMap<number, Entry>();
  /** Those that are to be watched for all that is possible from the next look on. */
  readonly #stale = new SteadyMap<number, Entry>();
  /** Those that are muted until the program waits for `#unaskedKind` again. */
  readonly #unasked = new SteadyMap<number, Entry>();
  #unaskedKind = 0;
  #epoll: Epoll | undefined;

  constructor(listedKinds: (socket: Socket) => number) {
    this.#listedKinds = listedKinds;
  }

  add(socket: Socket): void {
    this.#entries.set(socket.fd, { socket, kinds: 0 });
    this.resume(socket);
  }

  /** Call this when an event is listed no longer, and when a socket turns non-blocking. */
  resume(socket: Socket): void {
    const entry = this.#entries.get(socket.fd)!;
    if (entry.kinds !== possibleKinds(socket)) this.#stale.set(socket.fd, entry);
  }

  remove({ fd }: Socket): void {
    this.#watch(this.#entries.get(fd)!, 0);
    for (const entries of [this.#entries, this.#stale, this.#unasked]) entries.delete(fd);
  }

  clear(): void {
    this.#epoll?.close();
    this.#epoll = undefined;
    for (const entries of [this.#entries, this.#stale, this.#unasked]) entries.clear();
  }

  /**
   * The sockets that are ready now, with the kinds that each is ready for added to its `readyFor`. It may leave out
   * those that are listed.
   */
  ready(kinds: number, only: Socket | undefined): Socket[] {
    if (only) {
      const isReady = (kind: number): boolean =>
        (kinds & kind & possibleKinds(only)) !== 0 && poll(only.fd, kind, -1, 0) === 'ready';
      const ready = (isReady(POLLIN) ? POLLIN : 0) | (isReady(POLLOUT) ? POLLOUT : 0);
      only.readyFor |= ready;
      return ready === 0 ? [] : [only];
    }
    const found: Socket[] = [];
    let repeats = 0;
    this.#update(kinds).forEachReady((fd, events) => {
      const entry = this.#entries.get(fd)!;
      const { socket } = entry;
      const ready = events & (POLLERR | POLLHUP) ? entry.kinds : events & entry.kinds;
      const listed = ready & this.#listedKinds(socket);
      const unasked = ready & ~kinds;
      if (unasked & ~listed) {
        this.#unasked.set(fd, entry);
        this.#unaskedKind = unasked;
      }
      if (unasked || (listed && ++repeats > FEW)) this.#watch(entry, entry.kinds & ~(unasked | listed));
      socket.readyFor |= ready & kinds;
      if (ready & kinds & ~listed) found.push(socket);
    });
    return found;
  }

  /** The wait after which `ready` may find more. */
  change(kinds: number, only: Socket | undefined, deadline: number): Wait {
    if (!only) return readable(this.#update(kinds).fd, deadline);
    const events = kinds & possibleKinds(only);
    return events === 0 ? until(deadline) : { fd: only.fd, events, deadline };
  }

  #update(kinds: number): Epoll {
    const epoll = (this.#epoll ??= new Epoll());
    if (this.#stale.size > 0) this.#resumeAll(this.#stale);
    if (kinds & this.#unaskedKind && this.#unasked.size > 0) this.#resumeAll(this.#unasked);
    return epoll;
  }

  #resumeAll(entries: SteadyMap<number, Entry>): void {
    for (const entry of entries.values()) this.#watch(entry, possibleKinds(entry.socket));
    entries.clear();
  }

  #watch(entry: Entry, kinds: number): void {
    if (kinds === entry.kinds) return;
    const { fd } = entry.socket;
    if (entry.kinds !== 0) this.#epoll!.remove(fd);
    entry.kinds = 0; // In case the kernel refuses.
    if (kinds !== 0) this.#epoll!.add(fd, kinds);
    entry.kinds = kinds;
  }
}
