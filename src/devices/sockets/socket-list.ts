// The sockets of one device: by index, by handle, and the current one.
//
// Removing a socket lowers the index of all that follow. So that it need not touch them, it leaves a gap, and an index
// is a position less the gaps before it. The gaps are closed when there are enough to pay for that.

import { SteadyMap } from '../../common/steady-map.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../errors.js';
import { Events } from '../waiting/events.js';
import type { Socket } from './socket.js';

const POSITIONS_PER_GAP = 16;

export class SocketList {
  /** Undefined when CURRENTINDEX is -1. */
  current: Socket | undefined = undefined;
  readonly events = new Events();
  #inOrder: (Socket | undefined)[] = [];
  /** Their positions, in order. */
  #gaps: number[] = [];
  readonly #byHandle = new SteadyMap<string, Socket>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get all(): Socket[] {
    return this.#inOrder.filter((socket) => socket !== undefined);
  }

  get count(): number {
    return this.#inOrder.length - this.#gaps.length;
  }

  get currentIndex(): number {
    return this.current ? this.indexOf(this.current) : -1;
  }

  at(index: number): Socket | undefined {
    const gaps = this.#gaps;
    let low = 0;
    // A gap comes before that socket if no more than `index` sockets come before the gap.
    for (let high = gaps.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (gaps[middle]! - middle <= index) low = middle + 1;
      else high = middle;
    }
    return this.#inOrder[index + low];
  }

  indexOf({ position }: Socket): number {
    const gaps = this.#gaps;
    let low = 0;
    for (let high = gaps.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (gaps[middle]! < position) low = middle + 1;
      else high = middle;
    }
    return position - low;
  }

  has(handle: string): boolean {
    return this.find(handle) !== undefined;
  }

  find(handle: string): Socket | undefined {
    return this.#byHandle.get(handle);
  }

  get(handle: string): Socket {
    const socket = this.#byHandle.get(handle);
    if (!socket) throw new MError('SOCKNOTFND', handle);
    return socket;
  }

  /** Throws unless `count` more sockets fit, and the handle is free. */
  checkRoom(handle?: string, count = 1): void {
    if (handle !== undefined && this.has(handle)) throw new MError('SOCKETEXIST', handle);
    if (this.count + count > this.#limit) {
      throw new MError('SOCKMAX', this.#limit).withHint('gtm_max_sockets sets the limit');
    }
  }

  add(socket: Socket): void {
    socket.position = this.#inOrder.push(socket) - 1;
    this.#byHandle.set(socket.handle, socket);
    this.events.add(socket);
    this.select(socket);
  }

  select(socket: Socket | undefined): void {
    // Only the current socket is read, so this is the one moment at which another can be left with unread input.
    if (this.current?.hasInput) this.events.noteUnread(this.current);
    this.current = socket;
  }

  /** As in GT.M, removing the current socket makes the one before it current, even if there is none. */
  remove(socket: Socket): void {
    const index = this.indexOf(socket);
    if (socket === this.current) this.current = this.at(index - 1);
    this.events.remove(socket);
    this.#byHandle.delete(socket.handle);
    this.#inOrder[socket.position] = undefined;
    this.#gaps.splice(socket.position - index, 0, socket.position);
    if (this.#gaps.length * POSITIONS_PER_GAP < this.#inOrder.length) return;
    const { all } = this;
    all.forEach((other, position) => (other.position = position));
    this.#inOrder = all;
    this.#gaps = [];
  }

  moveTo(other: SocketList, handle: string): void {
    const socket = this.get(handle);
    other.checkRoom(handle);
    this.remove(socket);
    other.add(socket);
  }

  closeAll(dialect: Dialect): void {
    this.events.clear();
    this.#gaps = [];
    for (const socket of this.#inOrder.splice(0)) socket?.close(dialect);
    this.#byHandle.clear();
    this.current = undefined;
  }
}
