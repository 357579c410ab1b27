import { Spellings } from '../../common/spellings.js';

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

/** As `speller`, and any start of a Z name that means nothing else stands for the first such name in the alphabet. */
export function zSpeller<Name extends string, Row>(
  table: Readonly<Record<Name, Row>>,
  abbreviationsOf: (row: Row) => string,
): (spelling: string) => Name | undefined {
  const spell = speller(table, abbreviationsOf);
  let sorted: Name[] | undefined;
  return (spelling) => {
    const found = spell(spelling);
    if (found !== undefined || !/^z/i.test(spelling)) return found;
    const start = spelling.toUpperCase();
    return (sorted ??= (Object.keys(table) as Name[]).sort()).find((name) => name.startsWith(start));
  };
}
