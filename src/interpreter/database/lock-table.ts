// Who holds each LOCK and who waits for it, in a table that all processes share. A dead process's rows count for
// nothing. It is apart from the globals, so that a transaction neither hides nor delays it.

import { startTime } from '../process/processes.js';
import type { Key } from '../values/value.js';
import { AFTER_DESCENDANTS, decodeKey, encodeKey } from './keys.js';
import { Table } from './table.js';

export interface LockName {
  readonly name: string;
  readonly keys: readonly Key[];
}

/** A process that holds a name or waits for it. */
export interface Claim extends LockName {
  readonly row: string;
  readonly pid: number;
  readonly isAlive: boolean;
  /** When it was made, as `Date.now()` gives it. */
  readonly since: number;
}

const [HELD, WANTED] = ['H', 'W'];
/** After a wait of this many milliseconds, a process goes before those that have only just come. */
const SENIORITY = 50;

export class LockTable {
  readonly #table: Table;
  readonly #identity = `${process.pid} ${startTime(process.pid)}`;

  constructor(directory: string) {
    this.#table = new Table(`${directory}/locks.mdb`);
  }

  holders(): Claim[] {
    return this.#claims(HELD, HELD + AFTER_DESCENDANTS);
  }

  waiters(): Claim[] {
    return this.#claims(WANTED, WANTED + AFTER_DESCENDANTS);
  }

  /** Takes all of the names or none. */
  take(names: readonly LockName[], givesWay: boolean): boolean {
    return this.#table.atomically(() => {
      const rivals = names.flatMap((name) => this.#rivals(name));
      if (rivals.some(({ isAlive }) => isAlive) || (givesWay && names.some((name) => this.#hasSenior(name))))
        return false;
      for (const { row } of rivals) this.#table.put(row, undefined);
      for (const name of names) this.#table.put(heldRow(name), this.#stamp());
      return true;
    });
  }

  /** LKE may have given a name to another process meanwhile. */
  free(names: readonly LockName[]): void {
    this.#table.atomically(() => {
      for (const row of names.map(heldRow)) {
        if (this.#table.get(row)?.startsWith(`${this.#identity} `)) this.#table.put(row, undefined);
      }
    });
  }

  setWaiting(names: readonly LockName[], isWaiting: boolean): void {
    for (const name of names) this.#table.put(wantedRow(name, process.pid), isWaiting ? this.#stamp() : undefined);
  }

  /** Removes a claim, unless another has taken its place. */
  remove({ row, pid }: Claim): void {
    this.#table.atomically(() => this.#table.get(row)?.startsWith(`${pid} `) && this.#table.put(row, undefined));
  }

  #stamp(): string {
    return `${this.#identity} ${Date.now()}`;
  }

  /** The other processes that hold the name, an ancestor or a descendant. */
  #rivals({ name, keys }: LockName): Claim[] {
    const own = heldRow({ name, keys });
    const ancestors = keys.map((_, depth) => heldRow({ name, keys: keys.slice(0, depth) }));
    const claims = [
      ...ancestors.flatMap((row) => this.#claims(row, `${row}\0`)),
      ...this.#claims(own, own + AFTER_DESCENDANTS),
    ];
    return claims.filter(({ pid, isAlive }) => pid !== process.pid || !isAlive);
  }

  #hasSenior({ name, keys }: LockName): boolean {
    const start = WANTED + encodeKey(name, keys);
    const claims = this.#claims(start, start + AFTER_DESCENDANTS);
    return claims.some(({ pid, isAlive, since }) => isAlive && pid !== process.pid && Date.now() - since > SENIORITY);
  }

  #claims(start: string, end: string): Claim[] {
    return this.#table.range(start, end).map(([row, stamp]) => {
      const [pid, started, since] = stamp.split(' ');
      const { name, keys } = decodeKey(row.slice(1));
      const isAlive = stamp.startsWith(`${this.#identity} `) || startTime(Number(pid)) === started;
      return {
        row,
        name,
        keys: row.startsWith(WANTED) ? keys.slice(0, -1) : keys,
        pid: Number(pid),
        isAlive,
        since: Number(since),
      };
    });
  }
}

const heldRow = ({ name, keys }: LockName): string => HELD + encodeKey(name, keys);
const wantedRow = ({ name, keys }: LockName, pid: number): string => WANTED + encodeKey(name, [...keys, pid]);
