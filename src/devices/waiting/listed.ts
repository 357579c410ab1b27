// The events that wait for their turn, in GT.M's order: a connection before data, and data before room to write; then
// the socket that has been listed longest; then the lowest index. They lie in a binary heap, so that a change costs
// little however many there are.

import { SteadyMap } from '../../common/steady-map.js';
import { POLLIN, POLLOUT } from '../../os/constants.js';
import type { Socket } from '../sockets/socket.js';

const CONNECTION = 1;
const DATA = 2;
const ROOM = 4;
const CLASSES = [CONNECTION, DATA, ROOM];

export interface Event {
  readonly socket: Socket;
  /** POLLIN, POLLOUT or both. */
  readonly kinds: number;
  /** The number of the WRITE /WAIT that listed the socket, or first saw its buffered input. */
  readonly round: number;
}

interface Entry extends Event {
  /** Its place in the heap. */
  at: number;
}

export class Listed {
  readonly #heap: Entry[] = [];
  readonly #bySocket = new SteadyMap<Socket, Entry>();
  /** How many events there are of each of CLASSES. */
  readonly #counts = [0, 0, 0];

  get first(): Event | undefined {
    return this.#heap.length > 0 ? this.#heap[0] : undefined;
  }

  /** In no order. */
  get all(): readonly Event[] {
    return this.#heap;
  }

  get(socket: Socket): Event | undefined {
    return this.#heap.length > 0 ? this.#bySocket.get(socket) : undefined;
  }

  /** The classes of the events of these kinds: those of `only`, or of any socket. */
  classes(kinds: number, only: Socket | undefined): number {
    if (only) return classesOf(only, (this.get(only)?.kinds ?? 0) & kinds);
    const asked = (kinds & POLLIN ? CONNECTION | DATA : 0) | (kinds & POLLOUT ? ROOM : 0);
    return asked & CLASSES.reduce((found, one, index) => (this.#counts[index] ? found | one : found), 0);
  }

  /** Replaces a socket's event. Without kinds it has none. */
  set(socket: Socket, kinds: number, round = 0): void {
    const heap = this.#heap;
    const old = this.#bySocket.get(socket);
    const [before, after] = [classesOf(socket, old?.kinds ?? 0), classesOf(socket, kinds)];
    CLASSES.forEach((one, index) => (this.#counts[index]! += Math.sign(after & one) - Math.sign(before & one)));
    if (kinds !== 0) {
      const entry = { socket, kinds, round, at: 0 };
      this.#bySocket.set(socket, entry);
      this.#settle(entry, old?.at ?? heap.length);
    } else if (old) {
      this.#bySocket.delete(socket);
      const last = heap.pop()!;
      if (last !== old) this.#settle(last, old.at);
    }
  }

  clear(): void {
    this.#heap.length = 0;
    this.#bySocket.clear();
    this.#counts.fill(0);
  }

  /** Fills a gap in the heap with an entry, which moves up or down from there to where it belongs. */
  #settle(entry: Entry, gap: number): void {
    const heap = this.#heap;
    let at = gap;
    const takeFrom = (from: number): void => {
      (heap[at] = heap[from]!).at = at;
      at = from;
    };
    while (at > 0 && precedes(entry, heap[(at - 1) >> 1]!)) takeFrom((at - 1) >> 1);
    for (let child = 2 * at + 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1]!, heap[child]!)) child++;
      if (!precedes(heap[child]!, entry)) break;
      takeFrom(child);
    }
    (heap[at] = entry).at = at;
  }
}

export const byIndex = (socket: Socket, other: Socket): number => socket.position - other.position;

export function classesOf({ listening }: Socket, kinds: number): number {
  return (kinds & POLLIN ? (listening ? CONNECTION : DATA) : 0) | (kinds & POLLOUT ? ROOM : 0);
}

function rank({ socket, kinds }: Event): number {
  return socket.listening ? CONNECTION : kinds & POLLIN ? DATA : ROOM;
}

export function precedes(event: Event, other: Event): boolean {
  return (rank(event) - rank(other) || event.round - other.round || byIndex(event.socket, other.socket)) < 0;
}
