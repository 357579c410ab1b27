// Writes globals.mdb, through the native half of the lmdb package. Its JavaScript half takes long to load, and frees
// memory only when the event loop turns. The native half is no public interface, so the package's version is pinned.
//
// Opening the file resets a count that all its users share, so only one process at a time may open, write or close it.
//
// LMDB knows its readers by their process ids, which mean nothing between containers. So none of ours is among them:
// a reader pins a tree as pages.ts says, and each writer enters the oldest pin in LMDB's table of readers.

import { closeSync, existsSync, openSync, readSync, rmSync, statfsSync, statSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { orElse } from '../../common/or-else.js';
import { loadPackage } from '../../common/packages.js';
import { encodeUtf8, MAX_STRING_LENGTH } from '../../common/text.js';
import { errorOfNumber } from '../../index.js';
import { ENOSPC } from '../../os/constants.js';
import { reserve } from '../../os/shared-file.js';
import { copyBytes, putBytes } from './bytes.js';
import { draftOf } from './drafts.js';
import { onStoreFile, unusable } from './failures.js';
import { lockFileOf } from './files.js';
import { createBeside } from './region-file.js';
import type { Updates } from './rows.js';
import type { Tree } from './tree.js';

export interface TreeUpdates extends Updates {
  /** Sets the key that lies from `start` to `middle`, to the value that lies from there to `end`. */
  copy(source: Buffer, start: number, middle: number, end: number): void;
}

interface Environment {
  readonly address: number;
  open(options: object, flags: number, javaScriptFlags: number): void;
  close(): void;
  beginTxn(flags: number): void;
  commitTxn(): void;
  abortTxn(): void;
}

interface Binding {
  readonly Env: new () => Environment;
  readonly Dbi: new (environment: Environment, flags: number, name: null, keyType: number) => object;
  getEnvsPointer(): void;
  getAddress(memory: ArrayBuffer): number;
  write(environment: number, instruction: number): void;
}

const [NO_SUBFOLDER, NO_SYNC] = [0x4000, 0x10000];
const [MAIN_TABLE, BINARY_KEYS] = [1, 3];
const [PUT, DELETE] = [15, 13];
/** LMDB maps this file, and keeps its size if that has room for 126 readers. */
const LOCK_FILE_SIZE = 12_288;
/** The lock file starts with this number, and has the count of its readers' slots at 16. The slots follow its mutexes. */
const [LOCK_MAGIC, SLOT_COUNT_OFFSET, SLOT_SIZE] = [0xbeefc0de, 16, 64];
/** Where the slots start depends on the C library, but one starts in the 64 bytes from here, and is among this many. */
const [PIN_OFFSET, PIN_SLOTS] = [512, 10];
const PREBUILT = `@lmdb/lmdb-linux-${process.arch}/node.napi.glibc.node`;
const GLIBC = process.arch === 'x64' ? '/lib64/ld-linux-x86-64.so.2' : '/lib/ld-linux-aarch64.so.1';
/** An instruction is three words (what, table, length of the key), the key, and the value's length and address. */
const [KEY_OFFSET, VALUE_OFFSET] = [12, 2048];

let loaded: Binding | undefined;

/** Throws an error about the file at `path` if LMDB is missing or does not load. */
export function loadLmdb(path: string): Binding {
  try {
    return (loaded ??= loadPackage('lmdb', loadBinding) as Binding);
  } catch (error) {
    throw unusable(path, encodeUtf8((error as Error).message));
  }
}

/** Where npm puts the build for glibc. To have Node resolve the package takes longer than to load that. */
function prebuilt(require: NodeJS.Require): string | undefined {
  const paths = require.resolve.paths('lmdb')?.map((folder) => `${folder}/lmdb/../${PREBUILT}`);
  return paths?.find((path) => existsSync(path));
}

/** A number that differs for another LMDB or C library, and is far quicker to find than LMDB is to load. */
export function identifyLmdb(): number | undefined {
  const binary = loadPackage('lmdb', prebuilt) as string | undefined;
  if (binary === undefined || !existsSync(GLIBC)) return undefined;
  const [own, glibc] = [statSync(binary), statSync(GLIBC)];
  return [own.size, own.ctimeMs, glibc.size, glibc.ctimeMs].reduce((hash, part) => Math.imul(hash, 31) ^ part) | 1;
}

/** It throws on musl, which has another build. */
function loadPrebuilt(require: NodeJS.Require): Binding | undefined {
  const [binary, module] = [prebuilt(require), { exports: {} as Binding }];
  if (binary === undefined) return undefined;
  process.dlopen(module, binary);
  return module.exports;
}

/** The package's own search finds any build, even one from source. */
function loadAnyBuild(require: NodeJS.Require): Binding {
  const main = require.resolve('lmdb');
  const search = createRequire(main)('node-gyp-build-optional-packages') as (folder: string) => Binding;
  return search(dirname(dirname(main)));
}

function loadBinding(require: NodeJS.Require): Binding {
  const native = orElse(undefined, () => loadPrebuilt(require)) ?? loadAnyBuild(require);
  native.getEnvsPointer(); // This sets up what closing needs.
  return native;
}

export class Lmdb {
  readonly #path: string;
  readonly #memory = new ArrayBuffer(VALUE_OFFSET + MAX_STRING_LENGTH);
  readonly #bytes = Buffer.from(this.#memory);
  readonly #words = new Uint32Array(this.#memory);
  readonly #doubles = new Float64Array(this.#memory);
  #address = 0;
  #environment: Environment | undefined;
  /** It stays open, because closing any descriptor of the lock file would drop LMDB's lock on it. */
  #lockFd: number | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /**
   * Makes all the changes or none. `before` is the file's present content, in which removals find their keys. The pages
   * of the commit `pinned`, and of later ones, are not reused.
   */
  commit(before: Tree | undefined, change: (updates: TreeUpdates) => void, pinned?: number): void {
    try {
      // LMDB would crash on a lock file that has been cut. Opening makes it anew, unless others still have it open.
      const slotCount = this.#environment && this.#readSlotCount();
      if (slotCount === undefined) this.close();
      const environment = (this.#environment ??= this.#open());
      environment.beginTxn(0);
      try {
        // Not earlier, because a transaction that follows a writer's death begins by clearing the slots of the dead.
        if (pinned !== undefined || slotCount !== 0) this.#enterPin(pinned);
        change(this.#updates(environment, before));
      } catch (error) {
        environment.abortTxn();
        throw error;
      }
      environment.commitTxn();
    } catch (error) {
      // LMDB's errors have a number for a code.
      if (typeof (error as { code?: unknown }).code !== 'number') throw error;
      // It may remember free pages that the failed commit had taken.
      this.close();
      // It calls a write that the disk cut short an I/O error.
      const isFull = existsSync(this.#path) && statfsSync(this.#path).bavail === 0;
      throw unusable(this.#path, isFull ? errorOfNumber(ENOSPC)! : (error as Error).message);
    }
  }

  close(): void {
    // Closing writes to the first page of the lock file, which may have been cut.
    if (this.#environment) this.#onLockFile((fd) => reserve(fd, LOCK_FILE_SIZE));
    this.#environment?.close();
    this.#environment = undefined;
    if (this.#lockFd !== undefined) closeSync(this.#lockFd);
    this.#lockFd = undefined;
  }

  #onLockFile<Result>(calls: (fd: number) => Result): Result {
    const path = lockFileOf(this.#path);
    return onStoreFile(path, () => {
      if (this.#lockFd === undefined && !existsSync(path)) createBeside(this.#path, path, LOCK_FILE_SIZE);
      return calls((this.#lockFd ??= openSync(path, 'r+')));
    });
  }

  /** Undefined if the file has lost its start. */
  #readSlotCount(): number | undefined {
    const start = new Uint32Array(SLOT_COUNT_OFFSET / 4 + 1);
    const length = this.#onLockFile((fd) => readSync(fd, start, 0, start.byteLength, 0));
    return length === start.byteLength && start[0] === LOCK_MAGIC ? start.at(-1) : undefined;
  }

  /** A slot is a commit's number, and then a process id that is not 0. The number serves as both. */
  #enterPin(pinned: number | undefined): void {
    this.#onLockFile((fd) => {
      if (pinned !== undefined) {
        const slots = new BigUint64Array((2 * SLOT_SIZE) / 8).fill(BigInt(pinned % 2 ** 32 ? pinned : pinned - 1));
        writeSync(fd, slots, 0, slots.byteLength, PIN_OFFSET);
      }
      writeSync(fd, Uint32Array.of(pinned === undefined ? 0 : PIN_SLOTS), 0, 4, SLOT_COUNT_OFFSET);
    });
  }

  #updates(environment: Environment, before: Tree | undefined): TreeUpdates {
    const [native, bytes, words] = [loadLmdb(this.#path), this.#bytes, this.#words];
    // The key and the value are in their places by the time that these two are called.
    const instruct = (what: number, keyLength: number): void => {
      words[0] = what;
      words[1] = MAIN_TABLE;
      words[2] = keyLength;
      native.write(environment.address, this.#address);
    };
    const put = (keyLength: number, valueLength: number): void => {
      const addressAt = (KEY_OFFSET + keyLength + 16) & ~7;
      words[addressAt / 4 - 1] = valueLength;
      this.#doubles[addressAt / 8] = this.#address + VALUE_OFFSET;
      instruct(PUT, keyLength);
    };
    return {
      set: (key, value) => put(putBytes(bytes, KEY_OFFSET, key), putBytes(bytes, VALUE_OFFSET, value)),
      copy: (source, start, middle, end) =>
        put(copyBytes(source, start, middle, bytes, KEY_OFFSET), copyBytes(source, middle, end, bytes, VALUE_OFFSET)),
      remove: (from, to) =>
        before?.forEachIn(from, to, (leaf, index) => instruct(DELETE, leaf.copyKey(index, bytes, KEY_OFFSET))),
    };
  }

  #open(): Environment {
    this.#onLockFile((fd) => reserve(fd, LOCK_FILE_SIZE));
    // Loading comes second, because it would call a want of descriptors a missing module.
    const native = loadLmdb(this.#path);
    this.#address = native.getAddress(this.#memory);
    const environment = new native.Env();
    // Without a sync for each commit, the file survives the death of any process but not that of the machine.
    environment.open({ path: this.#path, keyBytes: this.#bytes, permissionsMode: 0o666 }, NO_SUBFOLDER | NO_SYNC, 0);
    environment.beginTxn(0);
    new native.Dbi(environment, 0, null, BINARY_KEYS); // This gives the table its order.
    environment.abortTxn();
    return environment;
  }
}

interface Drafting {
  readonly fill?: (lmdb: Lmdb) => void;
  /** Called if all went well. It may rename the file. */
  readonly adopt: (draft: string) => void;
}

/** Builds a tree in a file beside `path`. */
export function draftTree(path: string, { fill, adopt }: Drafting): void {
  loadLmdb(path);
  const draft = draftOf(path);
  const lmdb = new Lmdb(draft);
  try {
    // It may be more private than a new file is. `adopt` gives it its access.
    onStoreFile(draft, () => closeSync(openSync(draft, 'wx', 0o600)));
    lmdb.commit(undefined, () => {});
    fill?.(lmdb);
    lmdb.close();
    adopt(draft);
  } finally {
    lmdb.close();
    for (const name of [draft, lockFileOf(draft)]) rmSync(name, { force: true });
  }
}
