// The store, from the outside: what MUPIP and LKE do to it. Nothing here prints, and no key or page shows through.

import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { MError } from '../index.js';
import { backUp, restore, type Saved } from './admin/backup.js';
import type { Channel } from './admin/channels.js';
import { extract, type ExtractOptions, type Format } from './admin/extract.js';
import { load, type BadLine, type LoadOptions } from './admin/load.js';
import { isName, listLocks, type Lock, type LockFilter } from './admin/locks.js';
import { check, runDown, type Findings } from './admin/upkeep.js';
import { FILES } from './store/files.js';
import { Location } from './store/location.js';

export { isName, type Channel, type Format, type Lock };

/** Whether a path names what GT.M would call the database file. */
export const isDatabaseFile = (path: string): boolean => basename(path) === FILES.tree;

/** The store that ZSOCKET_DB names, or else the temporary one of the run that started this process. */
export class Store {
  readonly #location = new Location();

  /** If it is not, only `close` may be called. */
  get isKnown(): boolean {
    return this.#location.isKnown;
  }

  /** Throws if the folder is closed to this process. Asking makes no store, and nor does `folder`. */
  get exists(): boolean {
    return statSync(`${this.folder}/${FILES.tree}`, { throwIfNoEntry: false }) !== undefined;
  }

  get folder(): string {
    return process.env.ZSOCKET_DB || this.#location.directory;
  }

  /** Of the database file. */
  get path(): string {
    return this.#location.databasePath;
  }

  create(): void {
    if (this.exists) throw new MError('DBOPNERR', this.path).because(new MError('ENO17', 'File exists'));
    this.#location.database.flush();
  }

  backUp(target: Channel, replaces: boolean): Saved {
    return backUp(this.#location, target, replaces);
  }

  /** Changes nothing until the whole backup has been found sound. Returns the number of nodes. */
  restore(source: Channel, replaces: boolean): number {
    return restore(this.#location, source, replaces);
  }

  /** Writes to a new file, or without one to standard output. Returns the number of nodes. */
  extract(file: string | undefined, options: ExtractOptions): number {
    return extract(this.#location, file, options);
  }

  /** Each step stores one node and gives undefined, or gives a line that it could not store. */
  load(lines: Generator<string, undefined>, options: LoadOptions): Iterable<BadLine | undefined> {
    return load(this.#location, lines, options);
  }

  check(): Findings {
    return check(this.#location);
  }

  freeze(): void {
    this.#location.database.freeze();
  }

  thaw(): void {
    this.#location.database.thaw();
  }

  /** Flushes and thaws a store that no other process has open, and drops what the dead have left. */
  runDown(): void {
    runDown(this.#location);
  }

  /** In the order of their names, and for each name its holder first. */
  locks(filter?: LockFilter): Lock[] {
    return listLocks(this.#location, filter);
  }

  close(): void {
    this.#location.leave();
  }
}
