// This process's view of the globals: the database, the levels of a transaction over it, and the naked indicator.

import type { Key } from '../values/value.js';
import { formatName } from '../values/place.js';
import type { Admission } from './admission.js';
import type { Database } from './database.js';
import { Layer } from './layer.js';
import type { Location } from './location.js';
import { ReadSet } from './read-set.js';
import type { Rows } from './rows.js';

export class Globals {
  /** The last reference, which a naked one builds on. */
  last: { readonly name: string; readonly keys: readonly Key[] } | undefined = undefined;
  readonly #location: Location;
  /** One for each TSTART. Nothing of them reaches the database before the last TCOMMIT. */
  readonly #levels: Layer[] = [];
  #reads: ReadSet | undefined;
  #top: Layer | undefined;
  #opened: Database | undefined;

  constructor(
    location: Location,
    readonly utf8: boolean,
    /** Whether a path names the global directory that the store stands for. */
    readonly isOwnDirectory: (path: string) => boolean = () => false,
  ) {
    this.#location = location;
  }

  get path(): string {
    return this.#location.databasePath;
  }

  get rows(): Rows {
    return this.#top ?? this.#database;
  }

  /** Undefined until a global is used, since a transaction cannot lose to others before that. */
  get admission(): Admission | undefined {
    return this.#opened?.admission;
  }

  /** $REFERENCE */
  get reference(): string {
    return this.last ? formatName(this.last.name, this.last.keys, this.utf8) : '';
  }

  set(key: string, value: string): void {
    const rows = this.#updatable;
    // As in GT.M, two SETs of one node conflict, though neither depends on the other.
    if (this.#top) rows.get(key);
    rows.set(key, value);
  }

  modify(key: string, change: (value: string | undefined) => string): void {
    if (this.#top) this.#updatable.set(key, change(this.#top.get(key)));
    else this.#database.modify(key, change);
  }

  remove(from: string, to: string): void {
    this.#updatable.remove(from, to);
  }

  /** Opens a level. If a read finds that another process has spoilt the transaction, it calls `onConflict`. */
  begin(onConflict: () => never): void {
    this.#reads ??= new ReadSet(() => this.#database, onConflict);
    this.#levels.push((this.#top = new Layer(this.#top ?? this.#reads)));
  }

  /** Closes a level. If it is the last one and has lost to another process, it stays open and this returns false. */
  commit(): boolean {
    const [reads, top, below] = [this.#reads!, this.#top!, this.#levels.at(-2)];
    const level = this.#levels.length - 1;
    if (below) top.applyTo(below);
    else if (!(top.isEmpty ? reads.isValid() : this.#database.commit(top, () => reads.isValid()))) return false;
    this.rollBack(level);
    return true;
  }

  /** Drops all but the first `level` levels. */
  rollBack(level: number): void {
    this.#levels.length = level;
    this.#top = this.#levels.at(-1);
    if (level > 0) return;
    const reads = this.#reads;
    this.#reads = undefined;
    reads?.close();
  }

  /** As in GT.M, a read-only store refuses a transaction's update at once, and not at TCOMMIT. */
  get #updatable(): Layer | Database {
    if (!this.#top) return this.#database;
    this.#database.checkWritable();
    return this.#top;
  }

  get #database(): Database {
    if (this.#opened) return this.#opened;
    const { database } = this.#location;
    database.checkWriter();
    return (this.#opened = database);
  }
}
