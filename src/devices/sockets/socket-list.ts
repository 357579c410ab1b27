// The sockets of one device: by index, by handle, and the current one.

import { MError } from '../../errors.js';
import { Events } from '../waiting/events.js';
import type { Socket } from './socket.js';

export class SocketList {
  /** Undefined when CURRENTINDEX is -1. */
  current: Socket | undefined = undefined;
  readonly events = new Events();
  readonly #inOrder: Socket[] = [];
  readonly #byHandle = new Map<string, Socket>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get all(): readonly Socket[] {
    return this.#inOrder;
  }

  has(handle: string): boolean {
    return this.#byHandle.has(handle);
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
    if (handle !== undefined && this.#byHandle.has(handle)) throw new MError('SOCKETEXIST', handle);
    if (this.#inOrder.length + count > this.#limit) {
      throw new MError('SOCKMAX', this.#limit).withHint('gtm_max_sockets sets the limit');
    }
  }

  add(socket: Socket): void {
    socket.index = this.#inOrder.push(socket) - 1;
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
    if (socket === this.current) this.current = this.#inOrder[socket.index - 1];
    this.events.remove(socket);
    this.#byHandle.delete(socket.handle);
    this.#inOrder.splice(socket.index, 1);
    for (let index = socket.index; index < this.#inOrder.length; index++) this.#inOrder[index]!.index = index;
  }

  moveTo(other: SocketList, handle: string): void {
    const socket = this.get(handle);
    other.checkRoom(handle);
    this.remove(socket);
    other.add(socket);
  }

  closeAll(): void {
    this.events.clear();
    for (const socket of this.#inOrder.splice(0)) socket.close();
    this.#byHandle.clear();
    this.current = undefined;
  }
}
