// The LOCKs of all processes, as a person names them.

import type { Location } from '../store/location.js';
import { LockTable, type Claim } from '../store/lock-table.js';
import { processVariables } from '../system/variables.js';
import { readName } from '../values/names.js';
import { formatName, startsWith } from '../values/place.js';

/** A process that holds a name or waits for it. */
export interface Lock {
  readonly name: string;
  readonly pid: number;
  readonly isHeld: boolean;
  readonly isAlive: boolean;
  remove(): void;
}

export interface LockFilter {
  /** Only this name and, unless `isExact`, those under it. It must pass `isName`. */
  readonly name?: string | undefined;
  readonly isExact?: boolean;
  readonly pid?: number | undefined;
}

export const isName = (text: string): boolean => readName(text, processVariables().isUtf8Mode)?.end === text.length;

export function listLocks({ region }: Location, { name, isExact, pid }: LockFilter = {}): Lock[] {
  const utf8 = processVariables().isUtf8Mode;
  const table = new LockTable(region);
  const asked = name === undefined ? undefined : readName(name, utf8)!;
  const hasName = ({ name, keys }: Claim): boolean =>
    !asked || (name === asked.name && startsWith(keys, asked.keys) && (!isExact || keys.length === asked.keys.length));
  return table
    .claims()
    .filter((claim) => (pid === undefined || pid === claim.pid) && hasName(claim))
    .sort((a, b) => (a.key === b.key ? Number(b.isHeld) - Number(a.isHeld) : a.key < b.key ? -1 : 1))
    .map((claim) => ({ ...claim, name: formatName(claim.name, claim.keys, utf8), remove: () => table.remove(claim) }));
}
