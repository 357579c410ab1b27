// The ready list behind WRITE /WAIT and $ZKEY. Its work grows with the sockets that are ready, not with all of them.
//
// GT.M's order of fairness: a connection comes before data, and data before room to write; then the socket that has
// been listed longest; then the lowest index. A WRITE /WAIT lists every event that it finds, except the first of each of
// these three classes while none of that class is listed. An event stays listed until its socket is read, written or
// accepted from.

import { POLLIN, POLLOUT } from '../../os/constants.js';
import type { Socket } from '../sockets/socket.js';
import { Watcher } from './watcher.js';

const CONNECTION = 1;
const DATA = 2;
const ROOM = 4;

interface Event {
  readonly socket: Socket;
  /** POLLIN, POLLOUT or both. */
  kinds: number;
  /** The number of the WRITE /WAIT that listed the socket, or first saw its buffered input. */
  round: number;
}

export class Events {
  readonly watcher = new Watcher();
  readonly #listed = new Map<Socket, Event>();
  readonly #mayHaveUnread = new Set<Socket>();
  #round = 0;

  add(socket: Socket): void {
    this.watcher.add(socket);
  }

  remove(socket: Socket): void {
    this.watcher.remove(socket);
    this.#listed.delete(socket);
    this.#mayHaveUnread.delete(socket);
    socket.readyFor = 0;
  }

  clear(): void {
    this.watcher.clear();
    this.#listed.clear();
    this.#mayHaveUnread.clear();
  }

  noteUnread(socket: Socket): void {
    this.#mayHaveUnread.add(socket);
  }

  /** The socket has been read (POLLIN) or written (POLLOUT). */
  served(socket: Socket, kind: number): void {
    socket.readyFor &= ~kind;
    const event = this.#listed.size === 0 ? undefined : this.#listed.get(socket);
    if (event && (event.kinds &= ~kind) === 0) this.#listed.delete(socket);
  }

  /** Looks, without waiting, for the next socket to serve, once one is ready for these kinds: `only`, or any. */
  next(kinds: number, only: Socket | undefined): Socket | undefined {
    this.#round++;
    const ready = this.watcher.ready(kinds, only);
    if (this.#mayHaveUnread.size > 0 && kinds & POLLIN) this.#addUnread(ready, only);
    // With nothing else waiting, there is no order to keep.
    if (ready.length <= 1 && this.#listed.size === 0) return ready[0];

    let taken = this.#listedClasses(kinds, only);
    if (ready.length === 0 && taken === 0) return undefined;
    let best: Event | undefined;
    for (const socket of new Set(ready.sort(byIndex))) {
      const event = { socket, kinds: socket.readyFor & kinds, round: this.#round };
      if (taken & classesOf(socket, event.kinds & POLLIN)) this.#list(socket, POLLIN);
      if (taken & classesOf(socket, event.kinds & POLLOUT)) this.#list(socket, POLLOUT);
      taken |= classesOf(socket, event.kinds);
      best = earlier(event, best);
    }
    if (only) return only;
    // What is listed has its turn even if it is not of the kinds that were asked for.
    for (const event of this.#listed.values()) best = earlier(event, best);
    return best?.socket;
  }

  #list(socket: Socket, kind: number): void {
    const event = this.#listed.get(socket);
    if (event) event.kinds |= kind;
    else this.#listed.set(socket, { socket, kinds: kind, round: this.#round });
  }

  hasListed(kinds: number, only: Socket | undefined): boolean {
    return this.#listedClasses(kinds, only) !== 0;
  }

  #listedClasses(kinds: number, only: Socket | undefined): number {
    let classes = 0;
    for (const [socket, event] of this.#listed) {
      if ((only ?? socket) === socket) classes |= classesOf(socket, event.kinds & kinds);
    }
    return classes;
  }

  #addUnread(ready: Socket[], only: Socket | undefined): void {
    for (const socket of this.#mayHaveUnread) {
      if (!socket.hasInput) this.#mayHaveUnread.delete(socket);
      else if ((only ?? socket) === socket) {
        const event = this.#listed.get(socket);
        if (event?.kinds === POLLOUT) event.round = this.#round;
        socket.readyFor |= POLLIN;
        ready.push(socket);
      }
    }
  }

  /** $ZKEY. It lists buffered input itself, as of the last WRITE /WAIT. */
  list(): string {
    const buffered: Socket[] = [];
    this.#addUnread(buffered, undefined);
    for (const socket of buffered) this.#list(socket, POLLIN);
    const pieces: string[] = [];
    for (const socket of [...this.#listed.keys()].sort(byIndex)) {
      if (socket.readyFor & POLLIN) pieces.push(socket.describeAs(socket.listening ? 'LISTENING' : 'READ'));
      if (socket.readyFor & POLLOUT) pieces.push(socket.describeAs('WRITE'));
    }
    return pieces.join(';');
  }
}

const byIndex = (socket: Socket, other: Socket): number => socket.index - other.index;

function classesOf({ listening }: Socket, kinds: number): number {
  return (kinds & POLLIN ? (listening ? CONNECTION : DATA) : 0) | (kinds & POLLOUT ? ROOM : 0);
}

function rank({ socket, kinds }: Event): number {
  return socket.listening ? CONNECTION : kinds & POLLIN ? DATA : ROOM;
}

function earlier(event: Event, other: Event | undefined): Event {
  if (!other) return event;
  const order = rank(event) - rank(other) || event.round - other.round || byIndex(event.socket, other.socket);
  return order < 0 ? event : other;
}
