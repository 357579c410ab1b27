// Writes globals.mdb, through the native half of the lmdb package. Its JavaScript half takes long to load, and frees
// memory only when the event loop turns. The native half is no public interface, so the package's version is pinned.
//
// Opening the file resets a count that all its users share, so only one process at a time may open, write or close it.

import { closeSync, existsSync, openSync, rmSync, statfsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { loadPackage } from '../../common/packages.js';
import { MAX_STRING_LENGTH } from '../../common/text.js';
import { errorOfNumber } from '../../index.js';
import { ENOSPC } from '../../os/constants.js';
import { reserve } from '../../os/shared-file.js';
import { copyBytes, putBytes } from './bytes.js';
import { draftOf } from './drafts.js';
import { onStoreFile, unusable } from './failures.js';
import { lockFileOf } from './files.js';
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
  readerCheck(): void;
}

interface Binding {
  readonly Env: new () => Environment;
  readonly Dbi: new (environment: Environment, flags: number, name: null, keyType: number) => object;
  readonly Txn: new (environment: Environment, flags: number) => { abort(): void };
  getEnvsPointer(): void;
  getAddress(memory: ArrayBuffer): number;
  write(environment: number, instruction: number): void;
}

const [NO_SUBFOLDER, NO_SYNC, READ_ONLY] = [0x4000, 0x10000, 0x20000];
const [MAIN_TABLE, BINARY_KEYS] = [1, 3];
const [PUT, DELETE] = [15, 13];
/** LMDB maps this file, and keeps its size if that has room for 126 readers. */
const LOCK_FILE_SIZE = 12_288;
/** An instruction is three words (what, table, length of the key), the key, and the value's length and address. */
const [KEY_OFFSET, VALUE_OFFSET] = [12, 2048];

let loaded: Binding | undefined;

const binding = (): Binding => (loaded ??= loadPackage('lmdb', loadBinding) as Binding);

function loadBinding(ownRequire: NodeJS.Require): Binding {
  const main = ownRequire.resolve('lmdb');
  const require = createRequire(main);
  const prebuilt = `${dirname(main)}/../../@lmdb/lmdb-linux-${process.arch}/node.napi.glibc.node`;
  let native;
  try {
    native = require(prebuilt) as Binding;
  } catch {
    // The package's own search is slower, but also finds the build for musl, or one from source.
    native = (require('node-gyp-build-optional-packages') as (folder: string) => Binding)(dirname(dirname(main)));
  }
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

  constructor(path: string) {
    this.#path = path;
  }

  /** Makes all the changes or none. `before` is the file's present content, in which removals find their keys. */
  commit(before: Tree | undefined, change: (updates: TreeUpdates) => void): void {
    this.#using((environment) => {
      environment.readerCheck(); // A backup that was killed would keep old pages from being reused.
      environment.beginTxn(0);
      try {
        change(this.#updates(environment, before));
      } catch (error) {
        environment.abortTxn();
        throw error;
      }
      environment.commitTxn();
    });
  }

  /** Keeps the pages of the latest commit from being reused, until the function that it returns is called. */
  pin(): () => void {
    const reader = this.#using((environment) => new (binding().Txn)(environment, READ_ONLY));
    return () => reader.abort();
  }

  close(): void {
    this.#environment?.close();
    this.#environment = undefined;
  }

  #updates(environment: Environment, before: Tree | undefined): TreeUpdates {
    const [native, bytes, words] = [binding(), this.#bytes, this.#words];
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
    const lockPath = lockFileOf(this.#path);
    onStoreFile(lockPath, () => {
      const fd = openSync(lockPath, 'a');
      try {
        reserve(fd, LOCK_FILE_SIZE);
      } finally {
        closeSync(fd);
      }
    });
    // Loading comes second, because it would call a want of descriptors a missing module.
    const native = binding();
    this.#address = native.getAddress(this.#memory);
    const environment = new native.Env();
    // Without a sync for each commit, the file survives the death of any process but not that of the machine.
    environment.open({ path: this.#path, keyBytes: this.#bytes, permissionsMode: 0o666 }, NO_SUBFOLDER | NO_SYNC, 0);
    environment.beginTxn(0);
    new native.Dbi(environment, 0, null, BINARY_KEYS); // This gives the table its order.
    environment.abortTxn();
    return environment;
  }

  #using<Result>(work: (environment: Environment) => Result): Result {
    try {
      return work((this.#environment ??= this.#open()));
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
}

interface Drafting {
  readonly fill?: (lmdb: Lmdb) => void;
  /** Called if all went well. It may rename the file. */
  readonly adopt: (draft: string) => void;
}

/** Builds a tree in a file beside `path`. */
export function draftTree(path: string, { fill, adopt }: Drafting): void {
  const draft = draftOf(path);
  const lmdb = new Lmdb(draft);
  try {
    lmdb.commit(undefined, () => {});
    fill?.(lmdb);
    lmdb.close();
    adopt(draft);
  } finally {
    lmdb.close();
    for (const name of [draft, lockFileOf(draft)]) rmSync(name, { force: true });
  }
}
