// What can go wrong with one direction of a connection.

import { LONGEST_WAIT } from '../os/readiness.js';
import { checkNumber } from '../runtime/arguments.js';
import { checkNames } from './checks.js';

/** Times are in seconds. Bytes are counted afresh for each connection and direction. */
export interface Faults {
  /** Everything arrives this much later, the end of the stream too. */
  readonly latency?: number | undefined;
  /** Bytes arrive one at a time, with this pause after each. */
  readonly drip?: number | undefined;
  /** After this many bytes nothing more arrives, until `resume()`. The connection stays open. */
  readonly stallAfter?: number | undefined;
  /** After this many bytes the receiver sees the end of the stream, and can still send. */
  readonly halfCloseAfter?: number | undefined;
  /** After this many bytes both ends are reset. */
  readonly resetAfter?: number | undefined;
}

const MAX_SECONDS = Math.floor(LONGEST_WAIT / 1000);
const SECONDS = [`from 0 to ${MAX_SECONDS} seconds`, (value: number) => value <= MAX_SECONDS] as const;
const BYTES = ['a whole number of bytes', (value: number) => value === Math.floor(value)] as const;
const UNITS: Readonly<Record<keyof Faults, typeof SECONDS | typeof BYTES>> = {
  latency: SECONDS,
  drip: SECONDS,
  stallAfter: BYTES,
  halfCloseAfter: BYTES,
  resetAfter: BYTES,
};

export const FAULT_NAMES = Object.keys(UNITS);

/** Gives the faults that are set. `where` is the option that holds them, if one does. */
export function checkFaults(faults: Faults, where?: string): Faults {
  checkNames(faults, FAULT_NAMES, where);
  const given = Object.entries(faults).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const label = where ? `${where}.${name}` : name;
    const [wanted, fits] = UNITS[name as keyof Faults];
    const number = checkNumber(label, value);
    if (number < 0 || !fits(number)) throw new RangeError(`${label} must be ${wanted}, not ${number}`);
  }
  const { stallAfter = 0, halfCloseAfter = Infinity, resetAfter = 0 } = faults;
  if (Math.max(stallAfter, resetAfter) > halfCloseAfter)
    throw new RangeError('No bytes pass beyond halfCloseAfter, so a later stallAfter or resetAfter would never come');
  return Object.fromEntries(given);
}
