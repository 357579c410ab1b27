type Row<Meaning> = readonly [spellings: string, meaning: Meaning];

/** Any start of a $Z name that means nothing else stands for the first such name in the alphabet. */
export function withPrefixes<Meaning>(rows: readonly Row<Meaning>[]): Row<Meaning>[] {
  const names = rows.flatMap(([spellings, meaning]) =>
    spellings.split(' ').flatMap((name): Row<Meaning>[] => (/^Z\w+$/.test(name) ? [[name, meaning]] : [])),
  );
  const prefixes = (name: string): string => Array.from(name, (_, index) => name.slice(0, index + 1)).join(' ');
  // A later row wins.
  names.sort(([a], [b]) => (a < b ? 1 : -1));
  return [...names.map(([name, meaning]): Row<Meaning> => [prefixes(name), meaning]), ...rows];
}
