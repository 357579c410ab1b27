// The ready list behind WRITE /WAIT and $ZKEY. Its work grows with the sockets that are ready, not with all of them.
//
// GT.M's order of fairness: a connection comes before data, and data before room to write; then the event that has
// waited longest; then the lowest index. An event that was passed over, or whose input is already buffered, stays
// listed until its socket is read, written or accepted from.

import { POLLIN, POLLOUT } from '../os/constants.js';
import type { Socket } from './socket.js';
import { Watcher, type Event } from './watcher.js';

export class Events {
  readonly watcher = new Watcher();
  readonly #pending = new Map<Socket, Event>();
  readonly #mayHaveUnread = new Set<Socket>();
  #round = 0;

  add(socket: Socket): void {
    this.watcher.add(socket);
  }

  remove(socket: Socket): void {
    this.watcher.remove(socket);
    this.#pending.delete(socket);
    this.#mayHaveUnread.delete(socket);
  }

  clear(): void {
    this.watcher.clear();
    this.#pending.clear();
    this.#mayHaveUnread.clear();
  }

  noteUnread(socket: Socket): void {
    this.#mayHaveUnread.add(socket);
  }

  /** The socket has been read (POLLIN) or written (POLLOUT). */
  served(socket: Socket, kind: number): void {
    const event = this.#pending.size === 0 ? undefined : this.#pending.get(socket);
    if (event && (event.kinds &= ~kind) === 0) this.#pending.delete(socket);
  }

  /** Looks, without waiting, for the next event of these kinds: on one socket, or on any. */
  next(kinds: number, only: Socket | undefined): Event | undefined {
    const round = ++this.#round;
    const fresh = this.watcher.ready(kinds, only, round);
    if (this.#mayHaveUnread.size > 0) this.#addUnread(fresh, kinds, only, round);
    // With nothing else waiting, there is no order to keep.
    if (fresh.length <= 1 && this.#pending.size === 0 && !fresh[0]?.socket.hasInput) return fresh[0];

    const wasIdle = !this.hasPending(kinds, only);
    let first: Socket | undefined;
    for (const event of worthListing(fresh)) {
      this.#note(event);
      if (!first || event.socket.index < first.index) first = event.socket;
    }
    const best = this.#best(kinds, only);
    if (wasIdle && first && !first.hasInput) this.#pending.delete(first);
    return best;
  }

  hasPending(kinds: number, only: Socket | undefined): boolean {
    return this.#best(kinds, only) !== undefined;
  }

  #note(event: Event): void {
    const known = this.#pending.get(event.socket);
    if (known) known.kinds |= event.kinds;
    else this.#pending.set(event.socket, event);
  }

  #addUnread(events: Event[], kinds: number, only: Socket | undefined, round: number): void {
    for (const socket of this.#mayHaveUnread) {
      if (!socket.hasInput) this.#mayHaveUnread.delete(socket);
      else if (kinds & POLLIN && (only ?? socket) === socket) events.push({ socket, kinds: POLLIN, round });
    }
  }

  #best(kinds: number, only: Socket | undefined): Event | undefined {
    let best: Event | undefined;
    for (const event of this.#pending.values()) {
      const isWanted = event.kinds & kinds && (only ?? event.socket) === event.socket;
      if (isWanted && (!best || comesBefore(event, best, kinds))) best = event;
    }
    return best;
  }

  /** $ZKEY. Buffered input that it lists has waited since the last WRITE /WAIT, from then on. */
  list(): string {
    const buffered: Event[] = [];
    this.#addUnread(buffered, POLLIN, undefined, this.#round);
    for (const event of buffered) this.#note(event);
    const events = [...this.#pending.values()].sort((a, b) => a.socket.index - b.socket.index);
    const pieces: string[] = [];
    for (const { socket, kinds } of events) {
      if (kinds & POLLIN) pieces.push(socket.describeAs(socket.listening ? 'LISTENING' : 'READ'));
      if (kinds & POLLOUT) pieces.push(socket.describeAs('WRITE'));
    }
    return pieces.join(';');
  }
}

/** Connections hide all other events. Data hides room to write, unless one socket has both. */
function worthListing(events: Event[]): Event[] {
  const connections = events.filter(({ socket }) => socket.listening);
  if (connections.length > 0) return connections;
  const reads = events.filter(({ kinds }) => kinds & POLLIN);
  return reads.length === 0 || reads.some(({ socket }) => socket.nonBlocking) ? events : reads;
}

function rank({ socket, kinds }: Event, wanted: number): number {
  return socket.listening ? 0 : kinds & wanted & POLLIN ? 1 : 2;
}

function comesBefore(event: Event, other: Event, wanted: number): boolean {
  const order = rank(event, wanted) - rank(other, wanted) || event.round - other.round;
  return (order || event.socket.index - other.socket.index) < 0;
}
