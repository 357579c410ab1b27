// What V8 lets an embedder change while it runs: its flags, and the size of JavaScript's stack.

import { addressOfSymbol, checked, native, otherEngine, type Pointer } from './ffi.js';

/** The major version, or 0 for Bun and Deno, which only claim one. */
export const NODE_VERSION = otherEngine ? 0 : parseInt(process.versions.node);

/** More than a pthread_attr_t takes on any processor. */
const ATTRIBUTES_SIZE = 128;
/** What V8 uses unless it is told otherwise. */
const USUAL_SIZE = 2 ** 20;
/** Left below the limit, for native code that JavaScript calls there. */
const MARGIN = 2 ** 19;

const [CLOCK_PROCESS_CPUTIME_ID, SIGEV_THREAD] = [2, 2n];
/** A struct sigevent starts with an argument, a signal's number, the way to notify, and a function. */
const SIGEVENT_WORDS = 8;

const libc = {
  strdup: native<[text: string], Pointer>('void *strdup(const char *)'),
  createTimer: native<[clock: number, event: BigUint64Array, timer: BigUint64Array]>(
    'int timer_create(int, void *, void *)',
  ),
  setTimer: native<[timer: bigint, flags: 0, times: BigUint64Array, old: null]>(
    'int timer_settime(uintptr_t, int, const void *, void *)',
  ),
  self: native<[], number | bigint>('uintptr_t pthread_self()'),
  attributes: native<[thread: number | bigint, attributes: Buffer]>('int pthread_getattr_np(uintptr_t, void *)'),
  stack: native<[attributes: Buffer, lowest: BigUint64Array, size: BigUint64Array]>(
    'int pthread_attr_getstack(const void *, void *, void *)',
  ),
  destroy: native<[attributes: Buffer]>('int pthread_attr_destroy(void *)'),
};

// v8::Isolate::GetCurrent and v8::Isolate::SetStackLimit, which Node exports for its addons.
const currentIsolate = native<[], number | bigint>('uintptr_t _ZN2v87Isolate10GetCurrentEv()');
const setStackLimit = native<[isolate: number | bigint, lowest: number], void>(
  'void _ZN2v87Isolate13SetStackLimitEm(uintptr_t, uintptr_t)',
);

/** v8::V8::SetFlagsFromString. To load node:v8 for it would take a tenth of a start. */
const SET_FLAGS = '_ZN2v82V818SetFlagsFromStringEPKc';
export const setFlags = native<[flags: string], void>(`void ${SET_FLAGS}(const char *)`);

/**
 * Sets flags once this process has used that much more processor time, or throws. No JavaScript could do it in the middle
 * of a long call, so a timer of the C library calls V8, from a thread of its own. That suits only flags which V8 reads
 * afresh for each decision.
 */
export function setFlagsAfter(milliseconds: number, flags: string): void {
  const [event, timer] = [new BigUint64Array(SIGEVENT_WORDS), new BigUint64Array(1)];
  event.set([libc.strdup(flags), SIGEV_THREAD << 32n, addressOfSymbol(SET_FLAGS)]);
  checked('timer_create', libc.createTimer(CLOCK_PROCESS_CPUTIME_ID, event, timer));
  checked(
    'timer_settime',
    libc.setTimer(timer[0]!, 0, BigUint64Array.of(0n, 0n, 0n, BigInt(milliseconds * 1e6)), null),
  );
}

/** Lets JavaScript use that many bytes of this thread's stack, or as many as `ulimit -s` leaves room for. */
export function growStack(wanted: number): void {
  const attributes = Buffer.alloc(ATTRIBUTES_SIZE);
  const [lowest, size] = [new BigUint64Array(1), new BigUint64Array(1)];
  if (libc.attributes(libc.self(), attributes) !== 0) return;
  libc.stack(attributes, lowest, size);
  libc.destroy(attributes);
  const usable = Math.min(wanted, Number(size[0]) - MARGIN);
  if (usable > USUAL_SIZE) setStackLimit(currentIsolate(), Number(lowest[0]! + size[0]!) - usable);
}
