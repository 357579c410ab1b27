import { Spellings } from '../../common/spellings.js';
import { isAdded, lacks, type Additions } from '../../dialect/additions.js';
import type { Dialect } from '../../dialect/dialect.js';

/** Finds the names of a table by any of their spellings. The index is made on first use, to keep start-up short. */
export function speller<Name extends string, Row>(
  table: Readonly<Record<Name, Row>>,
  abbreviationsOf: (row: Row) => string,
): (spelling: string) => Name | undefined {
  let spellings: Spellings<Name> | undefined;
  const rows = (): [string, Name][] =>
    (Object.keys(table) as Name[]).map((name) => [`${name} ${abbreviationsOf(table[name])}`.trim(), name]);
  return (spelling) => (spellings ??= new Spellings(rows())).find(spelling);
}

/**
 * As `speller`, and any start of a Z name that means nothing else stands for the first such name in the alphabet.
 * A name that `added` lists exists only in the dialects that add it, and only as its row spells it.
 */
export function zSpeller<Name extends string, Row>(
  table: Readonly<Record<Name, Row>>,
  abbreviationsOf: (row: Row) => string,
  added: Additions,
): (spelling: string, dialect: Dialect) => Name | undefined {
  const spell = speller(table, abbreviationsOf);
  let sorted: Name[] | undefined;
  return (spelling, dialect) => {
    const found = spell(spelling);
    if (found !== undefined) return lacks(dialect, added, found) ? undefined : found;
    if (!/^z/i.test(spelling)) return undefined;
    const start = spelling.toUpperCase();
    sorted ??= (Object.keys(table) as Name[]).filter((name) => !isAdded(added, name)).sort();
    return sorted.find((name) => name.startsWith(start));
  };
}
