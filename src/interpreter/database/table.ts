// A sorted table of byte strings that processes share. The one door to lmdb, which is loaded on first use.

import { createRequire } from 'node:module';
import type * as Lmdb from 'lmdb';
import { toBuffer } from '../../common/text.js';
import { unusable } from './location.js';

export type Row = readonly [key: string, value: string];

type Database = Lmdb.RootDatabase<Buffer, Buffer>;
type Finish = (commits: boolean) => void;

const MAX_PROCESSES = 4096;

export class Table {
  readonly #lmdb = createRequire(import.meta.url)('lmdb') as typeof Lmdb;
  readonly #db: Database;
  /**
   * On opening a file, lmdb resets the transaction count that all processes share, so a commit at that moment is
   * lost and the file is damaged. Openers and writers therefore take turns, by the write lock of this second file,
   * in which nothing is ever committed. Like the first, that lock is freed when its holder dies.
   */
  readonly #gate: Database;
  /** Ends the transaction in progress. */
  #finish: Finish | undefined;

  constructor(readonly path: string) {
    this.#gate = this.#open(`${path}-gate`);
    const leave = this.#hold(this.#gate);
    try {
      this.#db = this.#open(path);
    } finally {
      leave(false);
    }
    this.#db.readerCheck();
  }

  get #isWriting(): boolean {
    return this.#finish !== undefined;
  }

  get(key: string): string | undefined {
    return this.#reading(() => this.#db.getBinary(toBuffer(key))?.toString('latin1'));
  }

  /** The rows from `start` up to but without `end`. */
  range(start: string, end: string, limit?: number): Row[] {
    return this.#reading(() => {
      const rows = this.#db.getRange({ start: toBuffer(start), end: toBuffer(end), limit });
      return Array.from(rows, ({ key, value }) => [key.toString('latin1'), value.toString('latin1')] as const);
    });
  }

  /** The first key of that range. */
  first(start: string, end: string): string | undefined {
    return this.#keys({ start: toBuffer(start), end: toBuffer(end), limit: 1 })[0];
  }

  firstTwo(start: string, end: string): string[] {
    return this.#keys({ start: toBuffer(start), end: toBuffer(end), limit: 2 });
  }

  /** The last key between the two. */
  last(start: string, end: string): string | undefined {
    return this.#keys({ start: toBuffer(end), end: toBuffer(start), reverse: true, exclusiveStart: true, limit: 1 })[0];
  }

  /** Undefined removes the row. */
  put(key: string, value: string | undefined): void {
    this.atomically(() => {
      if (value === undefined) this.#db.removeSync(toBuffer(key));
      else this.#db.putSync(toBuffer(key), toBuffer(value));
    });
  }

  atomically<Result>(work: () => Result): Result {
    if (this.#isWriting) return work();
    this.begin();
    let succeeded = false;
    try {
      const result = this.#guarded(work);
      succeeded = true;
      return result;
    } finally {
      this.end(succeeded);
    }
  }

  /** Keeps all other writers waiting until `end`. */
  begin(): void {
    const leave = this.#hold(this.#gate);
    try {
      const finish = this.#hold(this.#db);
      this.#finish = (commits) => {
        try {
          finish(commits);
        } finally {
          leave(false);
        }
      };
    } catch (error) {
      leave(false);
      throw error;
    }
  }

  end(commits: boolean): void {
    const finish = this.#finish;
    this.#finish = undefined;
    finish?.(commits);
  }

  #open(path: string): Database {
    // Without a sync for each change, the table survives the death of any process but not that of the machine.
    const options = { noSubdir: true, noSync: true, overlappingSync: false, maxReaders: MAX_PROCESSES };
    return this.#guarded(() => this.#lmdb.open({ path, keyEncoding: 'binary', encoding: 'binary', ...options }));
  }

  /** Starts a write transaction, which lmdb holds open until its thenable is done. */
  #hold(db: Database): Finish {
    let settle: (result: unknown) => void;
    this.#guarded(() => db.transactionSync(() => ({ then: (done: typeof settle) => void (settle = done) })));
    return (commits) => this.#guarded(() => settle(commits ? undefined : this.#lmdb.ABORT));
  }

  #keys(range: Lmdb.RangeOptions): string[] {
    return this.#reading(() => Array.from(this.#db.getKeys(range), (key) => key.toString('latin1')));
  }

  /** lmdb would keep its snapshot until the event loop turns, which it never does here. */
  #reading<Result>(read: () => Result): Result {
    try {
      return this.#guarded(read);
    } finally {
      if (!this.#isWriting) this.#db.resetReadTxn();
    }
  }

  /** lmdb's errors have a number for a code. */
  #guarded<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (typeof (error as { code?: unknown }).code !== 'number') throw error;
      throw unusable(this.path).because((error as Error).message);
    }
  }
}
