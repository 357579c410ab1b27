// Which descriptors are ready: poll for one or two, and epoll for many.

import * as C from './constants.js';
import { closeDescriptor, own } from './descriptors.js';
import { checked, direct, native } from './ffi.js';
import { assertWouldBlock } from './sockets.js';
import { noteWait } from './waits.js';

// struct epoll_event is packed on x64 only.
const EVENT_WORDS = process.arch === 'x64' ? 3 : 4;
const DATA_WORD = EVENT_WORDS - 2;
export const EPOLL_EVENT_SIZE = EVENT_WORDS * 4;

/** The longest wait, in milliseconds, that poll() and setTimeout() take. */
export const LONGEST_WAIT = 0x7fffffff;

const libc = direct({
  poll: native<[fds: Int32Array, count: number, timeout: number]>('int poll(void *, unsigned long, int)'),
  epollCreate: native<[flags: number]>('int epoll_create1(int)'),
  epollControl: native<[epoll: number, operation: number, fd: number, event: Int32Array]>(
    'int epoll_ctl(int, int, int, void *)',
  ),
  epollWait: native<[epoll: number, events: Int32Array, capacity: number, timeout: number]>(
    'int epoll_wait(int, void *, int, int)',
  ),
});

const pollFds = new Int32Array(4);
const oneEvent = new Int32Array(EVENT_WORDS);
let readyEvents = new Int32Array(EVENT_WORDS * 64);

/**
 * Blocks until `fd` has one of `events`, or `alarm` is readable, or the time is up. Either descriptor may be -1.
 * A signal counts as "nothing", so callers check their own deadline.
 */
export function poll(fd: number, events: number, alarm: number, milliseconds: number): 'ready' | 'alarm' | 'nothing' {
  pollFds[0] = fd;
  pollFds[1] = events;
  pollFds[2] = alarm;
  pollFds[3] = C.POLLIN;
  const count = libc.poll(pollFds, 2, milliseconds > LONGEST_WAIT ? -1 : Math.ceil(Math.max(milliseconds, 0)));
  if (count < 0) assertWouldBlock('poll');
  if (milliseconds > 0) noteWait();
  if (count <= 0) return 'nothing';
  // The upper half of each second word is revents.
  return pollFds[3] >>> 16 ? 'alarm' : 'ready';
}

export const createEpoll = (): number => checked('epoll_create1', libc.epollCreate(C.EPOLL_CLOEXEC));

/** A level-triggered set of descriptors. Its own descriptor is readable while any of them is ready. */
export class Epoll {
  #size = 0;

  constructor(readonly fd = own(createEpoll())) {}

  add(fd: number, events: number): void {
    checked('epoll_ctl', this.#control(C.EPOLL_CTL_ADD, fd, events));
    this.#size++;
  }

  /** Call this before closing `fd`: a copy in another process would keep it in the set. */
  remove(fd: number): void {
    if (this.#control(C.EPOLL_CTL_DEL, fd, 0) === 0) this.#size--;
  }

  /** Visits each descriptor that is ready now. */
  forEachReady(visit: (fd: number, events: number) => void): void {
    if (readyEvents.length < this.#size * EVENT_WORDS) readyEvents = new Int32Array(this.#size * EVENT_WORDS * 2);
    const count = libc.epollWait(this.fd, readyEvents, readyEvents.length / EVENT_WORDS, 0);
    if (count < 0) assertWouldBlock('epoll_wait');
    for (let at = 0; at < count * EVENT_WORDS; at += EVENT_WORDS) visit(readyEvents[at + DATA_WORD]!, readyEvents[at]!);
  }

  close(): void {
    closeDescriptor(this.fd);
  }

  #control(operation: number, fd: number, events: number): number {
    oneEvent[0] = events;
    oneEvent[DATA_WORD] = fd;
    return libc.epollControl(this.fd, operation, fd, oneEvent);
  }
}
