// Copies of a Node process. A copy is there in a millisecond, with its code loaded and warm; a new Node takes forty.
//
// Node does not offer fork(), because a copy has no thread but the main one. It is safe for a process that needs no other:
// - It was started with TEMPLATE_FLAGS, so V8 compiles and collects on the main thread. V8 still offers some work to
//   Node's one worker, but does that work itself if nobody comes. With more workers, glibc could wait for one to wake.
// - No other thread holds a lock at the fork, since all are asleep.
// - It never turns the event loop, and ends without Node's shutdown, which would wait for the threads.
// What V8 leaves to threads changes between versions, so only those that the tests run on are forked.

import { existsSync } from 'node:fs';
import type { Environment } from '../common/environment.js';
import { forgoShutdown } from './exit.js';
import { checked, native } from './ffi.js';
import { nap } from './processes.js';
import { procFile, procNumbers } from './procfs.js';
import { NODE_VERSION } from './v8.js';

const MADV_DOFORK = 11;
const ANONYMOUS_MEMORY = /^(\w+)-(\w+) \S+ \w+ 00:00 0 *(?:\[anon:.*)?$/gm;
const PRELOAD = /(?:^|\s)(?:-r\b|--(?:require|import|inspect|(?:experimental.)?loader))/;
/** In milliseconds. */
const [NAP, PATIENCE] = [0.1, 1000];

const libc = {
  fork: native<[]>('int fork()'),
  getPid: native<[]>('int getpid()'),
  madvise: native<[start: bigint, length: bigint, advice: number]>('int madvise(uintptr_t, size_t, int)'),
  getRandom: native<[into: Uint32Array, size: number, flags: 0]>('long getrandom(void *, size_t, unsigned int)'),
};

export { prepareAll as prepareToFork } from './ffi.js';

/** Of a Node with that environment. Code that it preloads would run once for all copies, and may start threads. */
export const canFork = ({ NODE_OPTIONS = '' }: Environment): boolean =>
  [20, 22, 24].includes(NODE_VERSION) && !PRELOAD.test(NODE_OPTIONS) && existsSync('/proc/self/maps');

/** Returns the id of the copy, 0 in the copy, and -1 if none can be made. */
export function fork(): number {
  if (!threadsFallAsleep()) return -1;
  const [madvise, copy] = [libc.madvise.bound(), libc.fork.bound()];
  // V8 keeps its heap out of copies, to make Node's own spawning quick.
  let top = 0n;
  for (const [, start, end] of procFile('self/maps').matchAll(ANONYMOUS_MEMORY)) {
    top = BigInt(`0x${end}`);
    madvise(BigInt(`0x${start}`), top - BigInt(`0x${start}`), MADV_DOFORK);
  }
  // The heap may have grown meanwhile. This call stops at the kernel's own pages, but new ones lie below those. Nothing
  // that allocates may come between it and the fork, not even a call of JavaScript.
  madvise(0n, top, MADV_DOFORK);
  const pid = copy();
  if (pid === 0) becomeOwnProcess();
  return pid;
}

function threadsFallAsleep(): boolean {
  const isAwake = (thread: number): boolean => !/\) S [^)]*$/.test(procFile(`self/task/${thread}/stat`));
  // One is awake to look.
  for (const end = performance.now() + PATIENCE; procNumbers('self/task').filter(isAwake).length > 1; nap(NAP))
    if (performance.now() > end) return false;
  return true;
}

/** Node reads its id once. And each copy would draw the same random numbers. */
function becomeOwnProcess(): void {
  Object.defineProperty(process, 'pid', { value: libc.getPid() });
  forgoShutdown();
  const words = new Uint32Array(64);
  let left = 0;
  Math.random = () => {
    if (left === 0) left = checked('getrandom', libc.getRandom(words, words.byteLength, 0)) / 4;
    return (words[--left]! * 2 ** 21 + (words[--left]! >>> 11)) / 2 ** 53;
  };
}
