// Asks the kernel which of a device's sockets are ready, through an epoll set that is brought up to date lazily:
// a device that never waits pays nothing.

import { POLLERR, POLLHUP, POLLIN, POLLOUT } from '../../os/constants.js';
import { Epoll, poll } from '../../os/readiness.js';
import type { Socket } from '../sockets/socket.js';
import { readable, until, type Wait } from '../steps.js';

/** A blocking socket is never reported as writable. */
function possibleKinds(socket: Socket, kinds: number): number {
  return socket.nonBlocking ? kinds : kinds & POLLIN;
}

export class Watcher {
  readonly #sockets = new Map<number, Socket>();
  readonly #nonBlocking = new Set<Socket>();
  /** Sockets whose entry in the set may be out of date. */
  readonly #stale = new Set<Socket>();
  readonly #entries = new Set<Socket>();
  #epoll: Epoll | undefined;
  #kinds = POLLIN;

  /** Also call this when a socket turns non-blocking. */
  add(socket: Socket): void {
    this.#sockets.set(socket.fd, socket);
    this.#stale.add(socket);
    if (socket.nonBlocking) this.#nonBlocking.add(socket);
  }

  remove(socket: Socket): void {
    if (this.#entries.delete(socket)) this.#epoll?.remove(socket.fd);
    this.#sockets.delete(socket.fd);
    this.#stale.delete(socket);
    this.#nonBlocking.delete(socket);
  }

  clear(): void {
    this.#epoll?.close();
    this.#epoll = undefined;
    for (const collection of [this.#sockets, this.#nonBlocking, this.#stale, this.#entries]) collection.clear();
  }

  /** The sockets that are ready now, with the kinds that each is ready for added to its `readyFor`. */
  ready(kinds: number, only: Socket | undefined): Socket[] {
    const found: Socket[] = [];
    const report = (socket: Socket, events: number): void => {
      const wanted = possibleKinds(socket, kinds);
      const ready = events & (POLLERR | POLLHUP) ? wanted : events & wanted;
      socket.readyFor |= ready;
      if (ready !== 0) found.push(socket);
    };
    if (only) {
      const isReady = (kind: number): boolean => poll(only.fd, kind, -1, 0) === 'ready';
      report(only, (isReady(POLLIN) ? POLLIN : 0) | (only.nonBlocking && isReady(POLLOUT) ? POLLOUT : 0));
    } else {
      this.#update(kinds).forEachReady((fd, events) => report(this.#sockets.get(fd)!, events));
    }
    return found;
  }

  /** The wait after which `ready` may find more. */
  change(kinds: number, only: Socket | undefined, deadline: number): Wait {
    if (!only) return readable(this.#update(kinds).fd, deadline);
    const events = possibleKinds(only, kinds);
    return events === 0 ? until(deadline) : { fd: only.fd, events, deadline };
  }

  #update(kinds: number): Epoll {
    const epoll = (this.#epoll ??= new Epoll());
    if (kinds !== this.#kinds) {
      const affected = (kinds ^ this.#kinds) & POLLIN ? this.#sockets.values() : this.#nonBlocking;
      for (const socket of affected) this.#stale.add(socket);
      this.#kinds = kinds;
    }
    if (this.#stale.size === 0) return epoll;
    for (const socket of this.#stale) {
      const wanted = possibleKinds(socket, kinds);
      if (this.#entries.delete(socket)) epoll.remove(socket.fd);
      if (wanted === 0) continue;
      epoll.add(socket.fd, wanted);
      this.#entries.add(socket);
    }
    this.#stale.clear();
    return epoll;
  }
}
