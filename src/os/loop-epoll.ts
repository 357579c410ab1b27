// An epoll set on Node's event loop, with no thread.
//
// Node cannot be asked to watch a descriptor without reading it. But a stream whose buffer has no room reads nothing,
// and is told so each time that its descriptor is readable. koffi has a watcher of its own, which aborts the process
// if it fires while a worker thread is being terminated.

import type { Socket } from 'node:net';
import { builtin } from '../common/builtin.js';
import { AF_UNIX, SOCK_CLOEXEC, SOCK_STREAM } from './constants.js';
import { moveDescriptor } from './descriptors.js';
import { checked, native, requireNode } from './ffi.js';
import { createEpoll, Epoll } from './readiness.js';

/** What lies behind a `net.Socket`. */
interface StreamHandle {
  onread: () => void;
  useUserBuffer(buffer: Uint8Array): void;
  readStart(): number;
  ref(): void;
  unref(): void;
}

const socket = native<[family: number, type: number, protocol: number]>('int socket(int, int, int)');

export class LoopEpoll extends Epoll {
  readonly #stream: Socket;
  readonly #handle: StreamHandle;

  /** Calls back on each turn of the event loop while any of its descriptors is ready. */
  constructor(onReady: () => void) {
    requireNode('Waiting on the event loop');
    // A worker that is terminated leaks a descriptor that Node does not hold yet, and loading this takes long.
    const net = builtin('node:net');
    // Node makes a stream of a socket only, whose place the epoll set then takes.
    const fd = checked('socket', socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    super(fd);
    this.#stream = new net.Socket({ fd, readable: false, writable: false });
    try {
      moveDescriptor(createEpoll(), fd);
    } catch (error) {
      this.close();
      throw error;
    }
    this.#handle = (this.#stream as Socket & { _handle: StreamHandle })._handle;
    this.#handle.onread = () => void onReady();
    this.#handle.useUserBuffer(new Uint8Array(0));
    this.#handle.readStart();
    this.unref();
  }

  /** Keeps the process alive. */
  ref(): void {
    this.#handle.ref();
  }

  unref(): void {
    this.#handle.unref();
  }

  override close(): void {
    this.#stream.destroy();
  }
}
