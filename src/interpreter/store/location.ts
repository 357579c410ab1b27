// Where the store is: the folder that ZSOCKET_DB names, or else a temporary one that a run shares with the processes
// that it starts. Each of those holds a lock on that folder, and the last to end removes it.

import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { orElse } from '../../common/or-else.js';
import { lockIfLast, lockShared, prepareMap } from '../../os/shared-file.js';
import { afterEachWait } from '../../os/waits.js';
import { Database } from './database.js';
import { draftOf } from './drafts.js';
import { onStoreFile, unusable } from './failures.js';
import { FILES } from './files.js';
import { loadLmdb } from './lmdb.js';
import { Region, REGION_LIMIT, type Pause } from './region.js';

const FORMAT = 1;

export class Location {
  readonly #pause: Pause;
  #temporary: { readonly folder: string; readonly fd: number } | undefined;
  #lasting: string | undefined;
  #region: Region | undefined;
  #database: Database | undefined;
  #isLeaving = false;

  constructor(pause: Pause = () => {}) {
    this.#pause = () => this.#isLeaving || pause();
    const { env } = process;
    if (env.ZSOCKET_DB) env.ZSOCKET_DB = resolve(env.ZSOCKET_DB);
    else if (env.ZSOCKET_TEMPORARY_DB) this.#rejoin(env.ZSOCKET_TEMPORARY_DB);
  }

  /** Whether it has been named or made, so that it may hold something. */
  get isKnown(): boolean {
    return Boolean(process.env.ZSOCKET_DB || this.#temporary);
  }

  /** Whether it holds a database already. Asking makes none. */
  get exists(): boolean {
    return this.isKnown && existsSync(`${process.env.ZSOCKET_DB || this.directory}/${FILES.tree}`);
  }

  get directory(): string {
    const named = process.env.ZSOCKET_DB;
    if (named) return (this.#lasting ??= prepare(named));
    if (!this.#temporary) this.share();
    return this.#temporary!.folder;
  }

  get databasePath(): string {
    return `${this.directory}/${FILES.tree}`;
  }

  get region(): Region {
    if (this.#region) return this.#region;
    const region = (this.#region = new Region(this.directory, this.#pause));
    afterEachWait(() => this.lookAtFiles());
    return region;
  }

  get database(): Database {
    return (this.#database ??= new Database(this.databasePath, this.region));
  }

  /** Call before starting a process, which finds the store through the environment and may want to update it. */
  share(): void {
    this.#database?.admission.dropFavour();
    if (!this.isKnown) onStoreFile(tmpdir(), () => this.#join(mkdtempSync(resolve(tmpdir(), 'zsocket-'))));
  }

  /** Call when time has passed, in which the files may have been cut. If so, their next use is an error. */
  lookAtFiles(): void {
    this.#region?.look();
    this.#database?.doubtTree();
  }

  leave(): void {
    this.#isLeaving = true;
    this.lookAtFiles();
    this.#database?.close(this.#lasting !== undefined);
    this.#region?.leave();
    if (!this.#temporary) return;
    const { folder, fd } = this.#temporary;
    try {
      if (lockIfLast(fd)) rmSync(folder, { recursive: true, force: true });
    } catch {
      // A folder left in the temporary one is no reason to fail the run.
    }
  }

  #rejoin(folder: string): void {
    try {
      // The folder is removed in the end, so it must be one that was made for this.
      if (/\/zsocket-\w{6}$/.test(folder)) this.#join(folder);
    } catch {
      // Its run has ended, so this process starts one of its own.
    }
  }

  #join(folder: string): void {
    const fd = openSync(folder, 'r');
    lockShared(fd);
    // The last member may have removed it meanwhile.
    if (!existsSync(folder)) return closeSync(fd);
    this.#temporary = { folder, fd };
    process.env.ZSOCKET_TEMPORARY_DB = folder;
  }
}

/** For a process that has time: does what the first use of any store would. */
export function prepareForStore(): void {
  prepareMap(REGION_LIMIT);
  // Whoever needs it will hear why it does not load.
  orElse(undefined, () => loadLmdb(''));
}

/** Makes a lasting store if there is none, and checks its format. */
function prepare(folder: string): string {
  const path = `${folder}/${FILES.format}`;
  const label = onStoreFile(folder, () => {
    if (!existsSync(path)) writeLabel(path);
    return readFileSync(path, 'latin1');
  });
  const found = /^zsocket store (\d+)\s*$/.exec(label)?.[1];
  if (found === undefined) throw unusable(folder, 'Its file "format" was not written by zsocket');
  if (Number(found) > FORMAT)
    throw unusable(folder, `The store has format ${found}, and this zsocket reads up to ${FORMAT}: upgrade zsocket`);
  return folder;
}

function writeLabel(path: string): void {
  const draft = draftOf(path);
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(draft, `zsocket store ${FORMAT}\n`);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
