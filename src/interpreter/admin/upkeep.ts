// Checks a store, and tidies one.

import { readdirSync, rmSync } from 'node:fs';
import { isDraft } from '../store/drafts.js';
import { isDamage } from '../store/failures.js';
import { checkFreeList, checkTree } from '../store/integrity.js';
import type { Location } from '../store/location.js';
import { AFTER_ALL, BEFORE_ALL, successor, type Rows } from '../store/rows.js';
import { reasonOf } from './reason.js';

/** A sound store has so many pages, and so many nodes in each global. */
export type Findings =
  { readonly pages: number; readonly nodes: ReadonlyMap<string, number> } | { readonly damage: string };

export function check(location: Location): Findings {
  try {
    location.region.checkLocks();
    return location.database.withSnapshot(({ file, root, rows }) => {
      const pages = checkTree(file, root);
      checkFreeList(file, root);
      return { pages, nodes: countByGlobal(rows) };
    });
  } catch (error) {
    if (!isDamage(error)) throw error;
    return { damage: reasonOf(error) };
  }
}

function countByGlobal(rows: Rows): Map<string, number> {
  const counts = new Map<string, number>();
  for (let key = rows.first(BEFORE_ALL, AFTER_ALL); key !== undefined; key = rows.first(successor(key), AFTER_ALL)) {
    const name = `^${key.slice(0, key.indexOf('\0'))}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return counts;
}

export function runDown(location: Location): void {
  const { database, directory, region } = location;
  checkAlone(location, 'rundown');
  database.thaw();
  database.flush();
  region.dropLocks();
  for (const name of readdirSync(directory).filter(isDraft)) rmSync(`${directory}/${name}`, { force: true });
}

export function checkAlone({ region }: Location, command: string): void {
  const others = region.attached - 1;
  if (others === 0) return;
  const who = others === 1 ? 'another process has' : `${others} other processes have`;
  throw new Error(`mupip ${command} needs the store to itself, and ${who} it open`);
}
