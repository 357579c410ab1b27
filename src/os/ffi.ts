// The one door to koffi. On the main thread, nothing is loaded or bound until it is first called.

import { existsSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import type * as Koffi from 'koffi';
import { orElse } from '../common/or-else.js';
import { loadPackage } from '../common/packages.js';

export type Pointer = bigint;

/** The one that package.json names. */
const KOFFI_VERSION = '3.3.6';

let loaded: typeof Koffi | undefined;
let ownProcess: Koffi.LibraryHandle | undefined;

/** @internal Its type would make those of koffi part of the public ones. */
export function koffi(): typeof Koffi {
  return (loaded ??= loadKoffi());
}

function loadKoffi(): typeof Koffi {
  if (process.platform !== 'linux' || !['x64', 'arm64'].includes(process.arch)) {
    throw new Error(`zsocket needs Linux on x64 or arm64, and this is ${process.platform} on ${process.arch}.`);
  }
  return loadPackage('koffi', (load) => addon(load) ?? load('koffi')) as typeof Koffi;
}

/** koffi's own loader takes ten times as long as its addon does, so look for that where npm puts it. */
function addon(load: NodeJS.Require): typeof Koffi | undefined {
  const { arch } = process;
  const paths = load.resolve
    .paths('koffi')
    ?.map((folder) => `${folder}/@koromix/koffi-linux-${arch}/linux_${arch}/koffi.node`);
  const path = paths?.find((one) => existsSync(one));
  try {
    const found = path === undefined ? undefined : (load(path) as typeof Koffi);
    return found?.version === KOFFI_VERSION ? found : undefined;
  } catch {
    return undefined; // As on musl, which has another.
  }
}

export const otherEngine = process.versions.bun ? 'Bun' : process.versions.deno ? 'Deno' : undefined;

/** Node disables `abort` in its workers. Asking node:worker_threads would add to every start. */
export const isWorker = !otherEngine && 'disabled' in (process as { abort: object }).abort;

/** Bun and Deno have libc, but not the libuv and OpenSSL of Node, and Bun aborts when it is asked for them. */
export function requireNode(feature: string): void {
  if (otherEngine)
    throw new Error(`${feature} needs Node.js, and this is ${otherEngine}. Blocking calls on plain sockets work here.`);
}

/** False on macOS and Windows, and where koffi is not installed. */
export function hasFfi(): boolean {
  try {
    return Boolean(koffi());
  } catch {
    return false;
  }
}

let preparesEarly = isWorker;
const preparations: (() => unknown)[] = [];

/**
 * Something that koffi builds, once and when it is first needed. koffi aborts the process if a worker is terminated
 * while it builds. So a worker has everything built as it loads this library, and can be terminated at any time after.
 */
export function prepared<Made>(build: () => Made): () => Made {
  let made: Made | undefined;
  try {
    if (preparesEarly) made = build();
  } catch {
    preparesEarly = loaded !== undefined; // The first use says what is missing.
  }
  const get = (): Made => (made ??= build());
  preparations.push(get);
  return get;
}

/** For a process that is to be copied, so that no copy has to. */
export function prepareAll(): void {
  for (const get of preparations) orElse(undefined, get);
}

type Declared<Parameters extends unknown[], Result> = ((...parameters: Parameters) => Result) & {
  readonly bound: () => (...parameters: Parameters) => Result;
};

/** Declares a C function that the Node process already holds: libc's, libuv's or OpenSSL's. */
export function native<Parameters extends unknown[], Result = number>(c: string): Declared<Parameters, Result> {
  type Bound = (...parameters: Parameters) => Result;
  const bound = prepared(() => (ownProcess ??= koffi().load(null)).func(c) as Bound);
  let call: Bound | undefined;
  return Object.assign((...parameters: Parameters) => (call ??= bound())(...parameters), { bound });
}

/** For hot paths: on its first call, each function of the table gives way to koffi's own, which saves a detour. */
export function direct<Table extends Record<string, { readonly bound: () => unknown }>>(table: Table): Table {
  type Bound = (...parameters: unknown[]) => unknown;
  const functions = table as Record<string, unknown>;
  for (const [name, { bound }] of Object.entries(table)) {
    functions[name] = (...parameters: unknown[]): unknown => (functions[name] = bound() as Bound)(...parameters);
  }
  return table;
}

/** Memory outside V8's heap as a `uintptr_t`, which koffi passes faster than an array. It is found on first use. */
export function lazyAddress(memory: ArrayBufferView): () => number {
  let address = 0;
  return () => (address ||= Number(koffi().address(memory)));
}

const dlsym = native<[library: null, name: string], Pointer>('void *dlsym(void *, const char *)');

/** Of a function or a variable that the Node process holds. */
export const addressOfSymbol = (name: string): Pointer => dlsym(null, name);

const memcpy = native<[to: Buffer, from: Pointer, length: number], void>('void memcpy(void *, const void *, size_t)');

/** Copies native memory. koffi's `decode` would build an array, which is not safe in a worker. */
export function bytesAt(pointer: Pointer, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  if (length > 0) memcpy(bytes, pointer, length);
  return bytes;
}

/** Zeroed memory whose address can be stored in a struct: V8 moves small arrays, but not their ArrayBuffers. */
export function pinnedBuffer(size: number): Buffer {
  return Buffer.from(new ArrayBuffer(size));
}

export function lastErrno(): number {
  return koffi().errno();
}

const strerror = native<[errno: number], string>('const char *strerror(int)');

/** A failed system call. */
export class SystemError extends Error {
  override readonly name = 'SystemError';
  /** The name of the errno, such as "ECONNRESET". */
  readonly code: string;
  /** The system's wording, such as "Connection reset by peer". */
  readonly description: string;

  constructor(
    readonly syscall: string,
    readonly errno: number = lastErrno(),
  ) {
    const description = strerror(errno);
    super(`${syscall}: ${description}`);
    this.code = getSystemErrorName(-errno);
    this.description = description;
  }
}

/** Returns the result of a system call, or throws its errno. */
export function checked(syscall: string, result: number): number {
  if (result < 0) throw new SystemError(syscall);
  return result;
}

/** Narrows a caught value to a failed system call, and throws anything else on. */
export function asSystemError(error: unknown): SystemError {
  if (error instanceof SystemError) return error;
  throw error;
}
