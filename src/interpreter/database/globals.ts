// This process's view of the globals: the table, the naked indicator, and what it would take to undo a part.

import type { Key } from '../values/value.js';
import { formatName } from '../variables/place.js';
import type { Location } from './location.js';
import { Table, type Row } from './table.js';

const BATCH = 256;

export class Globals {
  /** The last reference, which a naked one builds on. */
  last: { readonly name: string; readonly keys: readonly Key[] } | undefined = undefined;
  /** Inside a nested transaction, the values that were replaced. */
  replaced: (readonly [key: string, value: string | undefined])[] | undefined = undefined;
  readonly #location: Location;
  #table: Table | undefined;

  constructor(
    location: Location,
    readonly utf8: boolean,
    /** Whether a path names the global directory that the store stands for. */
    readonly isOwnDirectory: (path: string) => boolean = () => false,
  ) {
    this.#location = location;
  }

  get table(): Table {
    return (this.#table ??= new Table(`${this.#location.directory}/globals.mdb`));
  }

  /** $REFERENCE */
  get reference(): string {
    return this.last ? formatName(this.last.name, this.last.keys, this.utf8) : '';
  }

  put(key: string, value: string | undefined): void {
    this.replaced?.push([key, this.table.get(key)]);
    this.table.put(key, value);
  }

  /** Reads in batches, so that a large global is never in memory whole. */
  *rows(start: string, end: string): Generator<Row> {
    for (let from = start; ;) {
      const batch = this.table.range(from, end, BATCH);
      yield* batch;
      if (batch.length < BATCH) return;
      from = `${batch.at(-1)![0]}\0`;
    }
  }

  /** Drops a transaction that is still open. */
  close(): void {
    this.#table?.end(false);
  }
}
