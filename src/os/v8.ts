// What V8 lets an embedder change while it runs: its flags, and the size of JavaScript's stack.

import { native, otherEngine } from './ffi.js';

/** The major version, or 0 for Bun and Deno, which only claim one. */
export const NODE_VERSION = otherEngine ? 0 : parseInt(process.versions.node);

/** More than a pthread_attr_t takes on any processor. */
const ATTRIBUTES_SIZE = 128;
/** What V8 uses unless it is told otherwise. */
const USUAL_SIZE = 2 ** 20;
/** Left below the limit, for native code that JavaScript calls there. */
const MARGIN = 2 ** 19;

const libc = {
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
export const setFlags = native<[flags: string], void>('void _ZN2v82V818SetFlagsFromStringEPKc(const char *)');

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
