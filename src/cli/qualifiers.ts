// The command lines of LKE and MUPIP: words that may be cut short, and -qualifiers with values.

import { encodeUtf8 } from '../common/text.js';
import { UsageError } from './output.js';

/** The full name of the word, among spellings such as "SH[OW]", whose brackets hold the part that may be left out. */
export function fullName(word: string, spellings: readonly string[]): string | undefined {
  const upper = word.toUpperCase();
  const names = spellings.map((spelling) => [spelling.split('[', 1)[0]!, spelling.replace(/[[\]]/g, '')] as const);
  return names.find(([least, full]) => upper.startsWith(least) && full.startsWith(upper))?.[1];
}

export interface Arguments {
  /** By full name. The value is in bytes, and "" if none was given. */
  readonly qualifiers: ReadonlyMap<string, string>;
  readonly operands: readonly string[];
}

/** A spelling that ends in "=" needs a value. */
export function parseQualifiers(words: readonly string[], spellings: readonly string[]): Arguments {
  const qualifiers = new Map<string, string>();
  for (const word of words.filter((one) => one.startsWith('-'))) {
    const [, given = '', value = ''] = /^-([^=]*)(?:=(.*))?$/s.exec(word)!;
    const spelling = spellings.find((one) => fullName(given, [one.replace('=', '')]));
    if (spelling === undefined) throw new UsageError(`%GTM-E-CLIERR, Unrecognized option : ${given.toUpperCase()}`);
    const name = spelling.replace(/[[\]=]/g, '');
    if (spelling.endsWith('=') && value === '') throw new UsageError(`-${name} needs a value, as in -${name}=...`);
    qualifiers.set(name, encodeUtf8(value.replace(/^"(.*)"$/s, (_, inner: string) => inner.replaceAll('""', '"'))));
  }
  const region = qualifiers.get('REGION')?.toUpperCase() ?? 'DEFAULT';
  if (region !== 'DEFAULT' && region !== '*') throw new Error(`there is no region ${region}: the only one is DEFAULT`);
  return { qualifiers, operands: words.filter((one) => !one.startsWith('-')) };
}

export function positiveInteger(what: string, value: string | undefined): number {
  if (!/^[1-9]\d{0,8}$/.test(value ?? '')) throw new UsageError(`${what} must be a positive whole number`);
  return Number(value);
}
