// The globals as one sorted table of byte strings. A range runs from its first key up to, but without, its second.

export interface Rows {
  get(key: string): string | undefined;
  /** The lowest key of a range. */
  first(from: string, to: string): string | undefined;
  /** The highest key of a range. */
  last(from: string, to: string): string | undefined;
}

export interface Updates {
  set(key: string, value: string): void;
  remove(from: string, to: string): void;
}

/** Updates that are to be made together. */
export type Change = (updates: Updates) => void;

/** One of the three ways to read, for code that treats them alike. */
export type Read = (rows: Rows, first: string, second: string) => string | undefined;

export const GET: Read = (rows, key) => rows.get(key);
export const FIRST: Read = (rows, from, to) => rows.first(from, to);
export const LAST: Read = (rows, from, to) => rows.last(from, to);

/** The range that holds every key. */
export const [BEFORE_ALL, AFTER_ALL] = ['\x01', '\xff'];

/** The lowest key that there could be after this one. */
export const successor = (key: string): string => `${key}\0`;

export function* rowsIn(rows: Rows, from: string, to: string): Generator<readonly [key: string, value: string]> {
  for (let key = rows.first(from, to); key !== undefined; key = rows.first(successor(key), to)) {
    const value = rows.get(key);
    // Another process may have removed it between the two reads.
    if (value !== undefined) yield [key, value];
  }
}
