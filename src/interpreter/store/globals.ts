// This process's view of the globals: the database, the levels of a transaction over it, and the naked indicator.

import type { Key } from '../values/value.js';
import { formatName } from '../values/place.js';
import type { Database } from './database.js';
import { Layer } from './layer.js';
import type { Location } from './location.js';
import { ReadSet } from './read-set.js';
import type { Rows, Updates } from './rows.js';

export class Globals {
  /** The last reference, which a naked one builds on. */
  last: { readonly name: string; readonly keys: readonly Key[] } | undefined = undefined;
  readonly #location: Location;
  /** One for each TSTART. Nothing of them reaches the database before the last TCOMMIT. */
  readonly #levels: Layer[] = [];
  #reads: ReadSet | undefined;
  #rows: Layer | Database | undefined;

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

  get rows(): Rows & Updates {
    return (this.#rows ??= this.#location.database);
  }

  /** $REFERENCE */
  get reference(): string {
    return this.last ? formatName(this.last.name, this.last.keys, this.utf8) : '';
  }

  set(key: string, value: string): void {
    // As in GT.M, two SETs of one node conflict, though neither depends on the other.
    if (this.#reads) this.rows.get(key);
    this.rows.set(key, value);
  }

  modify(key: string, change: (value: string | undefined) => string): void {
    if (this.#reads) this.rows.set(key, change(this.rows.get(key)));
    else this.#location.database.modify(key, change);
  }

  /** Opens a level. If a read finds that another process has spoilt the transaction, it calls `onConflict`. */
  begin(onConflict: () => never): void {
    this.#reads ??= new ReadSet(this.#location.database, onConflict);
    this.#levels.push((this.#rows = new Layer(this.#levels.at(-1) ?? this.#reads)));
  }

  /** Closes a level. If it is the last one and has lost to another process, it stays open and this returns false. */
  commit(): boolean {
    const [reads, top, below] = [this.#reads!, this.#levels.at(-1)!, this.#levels.at(-2)];
    const level = this.#levels.length - 1;
    if (below) top.applyTo(below);
    else if (!(top.isEmpty ? reads.isValidAtOnce() : this.#location.database.commit(top, () => reads.isValid())))
      return false;
    this.rollBack(level);
    return true;
  }

  /** Drops all but the first `level` levels. */
  rollBack(level: number): void {
    this.#levels.length = level;
    this.#rows = this.#levels.at(-1);
    if (level === 0) this.#reads = undefined;
  }
}
