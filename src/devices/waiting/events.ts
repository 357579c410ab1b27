// The ready list behind WRITE /WAIT and $ZKEY. Its work grows with the sockets that have become ready since the last
// look, and not with those that wait for their turn or are idle.
//
// As in GT.M, a WRITE /WAIT lists every event that it finds, except the first of each class (connections, data, room to
// write) while none of that class is listed. An event stays listed until its socket is read, written or accepted from.

import { SteadyMap } from '../../common/steady-map.js';
import { POLLIN, POLLOUT } from '../../os/constants.js';
import type { Socket } from '../sockets/socket.js';
import { byIndex, classesOf, Listed, precedes, type Event } from './listed.js';
import { Watcher } from './watcher.js';

export class Events {
  readonly #listed = new Listed();
  readonly watcher = new Watcher((socket) => this.#listed.get(socket)?.kinds ?? 0);
  /** Sockets that may have buffered input which is not listed. */
  readonly #mayHaveUnread = new SteadyMap<Socket, Socket>();
  /** Listeners that GT.M still lists, though a WRITE /WAIT has served them. It is kept only while hazards are on. */
  readonly stale = new Set<Socket>();
  #round = 0;

  add(socket: Socket): void {
    this.watcher.add(socket);
  }

  remove(socket: Socket): void {
    this.watcher.remove(socket);
    if (this.#listed.get(socket)) this.#listed.set(socket, 0);
    this.#mayHaveUnread.delete(socket);
    if (socket.listening) this.stale.delete(socket);
    socket.readyFor = 0;
  }

  clear(): void {
    this.watcher.clear();
    this.#listed.clear();
    this.#mayHaveUnread.clear();
    this.stale.clear();
  }

  noteUnread(socket: Socket): void {
    this.#mayHaveUnread.set(socket, socket);
  }

  /** The socket has been read (POLLIN) or written (POLLOUT). */
  served(socket: Socket, kind: number): void {
    socket.readyFor &= ~kind;
    const event = this.#listed.get(socket);
    if (!event || (event.kinds & kind) === 0) return;
    this.#listed.set(socket, event.kinds & ~kind, event.round);
    this.watcher.resume(socket);
  }

  /** Looks, without waiting, for the next socket to serve, once one is ready for these kinds: `only`, or any. */
  next(kinds: number, only: Socket | undefined): Socket | undefined {
    this.#round++;
    const ready = this.watcher.ready(kinds, only);
    if (this.#mayHaveUnread.size > 0 && kinds & POLLIN) this.#addUnread(ready, only);
    // With nothing else waiting, there is no order to keep.
    if (ready.length <= 1 && !this.#listed.first) return ready[0];

    let taken = this.#listed.classes(kinds, only);
    if (ready.length === 0 && taken === 0) return undefined;
    let best: Event | undefined;
    for (const socket of new Set(ready.sort(byIndex))) {
      const event = { socket, kinds: socket.readyFor & kinds, round: this.#round };
      if (taken & classesOf(socket, event.kinds & POLLIN)) this.#list(socket, POLLIN);
      if (taken & classesOf(socket, event.kinds & POLLOUT)) this.#list(socket, POLLOUT);
      taken |= classesOf(socket, event.kinds);
      if (!best || precedes(event, best)) best = event;
    }
    if (only) return only;
    // What is listed has its turn even if it is not of the kinds that were asked for.
    const { first } = this.#listed;
    return (first && (!best || precedes(first, best)) ? first : best)?.socket;
  }

  hasListed(kinds: number, only: Socket | undefined): boolean {
    return this.#listed.classes(kinds, only) !== 0;
  }

  /** Whether $ZKEY listed it before the first WRITE /WAIT. */
  wasListedFirst(socket: Socket): boolean {
    return this.#listed.get(socket)?.round === 0;
  }

  /** $ZKEY. It lists buffered input itself, as of the last WRITE /WAIT. */
  list(): string {
    const buffered: Socket[] = [];
    this.#addUnread(buffered, undefined);
    for (const socket of buffered) this.#list(socket, POLLIN);
    const pieces: string[] = [];
    for (const socket of this.#listed.all.map((event) => event.socket).sort(byIndex)) {
      if (socket.readyFor & POLLIN || socket.seemsReadable)
        pieces.push(socket.describeAs(socket.listening ? 'LISTENING' : 'READ'));
      if (socket.readyFor & POLLOUT) pieces.push(socket.describeAs('WRITE'));
    }
    return pieces.join(';');
  }

  #list(socket: Socket, kind: number): void {
    const { kinds = 0, round = this.#round } = this.#listed.get(socket) ?? {};
    if ((kinds & kind) === 0) this.#listed.set(socket, kinds | kind, round);
  }

  #addUnread(ready: Socket[], only: Socket | undefined): void {
    for (const socket of only ? [only] : this.#mayHaveUnread.values()) {
      const kinds = this.#listed.get(socket)?.kinds ?? 0;
      if (!socket.hasInput || kinds & POLLIN) this.#mayHaveUnread.delete(socket);
      else {
        if (kinds === POLLOUT) this.#listed.set(socket, kinds, this.#round);
        socket.readyFor |= POLLIN;
        ready.push(socket);
      }
    }
  }
}
