// The command lines of LKE and MUPIP: words that may be cut short, and -qualifiers with values.

import { encodeUtf8 } from '../common/text.js';
import { MError } from '../errors.js';
import type { Given } from './command.js';
import { worded } from './messages.js';
import { UsageError } from './output.js';

/** The full name of the word, among spellings such as "SH[OW]", whose brackets hold the part that may be left out. */
export function fullName(word: string, spellings: readonly string[]): string | undefined {
  const upper = word.toUpperCase();
  const names = spellings.map((spelling) => [spelling.split('[', 1)[0]!, spelling.replace(/[[\]]/g, '')] as const);
  return names.find(([least, full]) => upper.startsWith(least) && full.startsWith(upper))?.[1];
}

function unrecognized(option: string): UsageError {
  const cause = worded(new MError('CLIERR', `Unrecognized option : ${option.toUpperCase()}`));
  return new UsageError(cause.message, { cause });
}

const isQualifier = (word: string): boolean => /^-\D/.test(word);

/** A spelling with "=" and the name of a value needs one. */
export function parseQualifiers(words: readonly string[], spellings: readonly string[]): Omit<Given, 'flags'> {
  const qualifiers = new Map<string, string>();
  for (const word of words.filter(isQualifier)) {
    const [, given = '', value = ''] = /^-([^=]*)(?:=(.*))?$/s.exec(word)!;
    const spelling = spellings.find((one) => fullName(given, [one.replace(/=.*/, '')]));
    if (spelling === undefined) throw unrecognized(given);
    const name = spelling.replace(/[[\]]|=.*/g, '');
    if (spelling.includes('=') && value === '') throw new UsageError(`-${name} needs a value, as in -${name}=...`);
    qualifiers.set(name, encodeUtf8(value.replace(/^"(.*)"$/s, (_, inner: string) => inner.replaceAll('""', '"'))));
  }
  checkRegion(qualifiers.get('REGION') || 'DEFAULT');
  return { qualifiers, operands: words.filter((one) => !isQualifier(one)) };
}

export function checkRegion(name: string): void {
  const region = name.toUpperCase();
  if (region !== 'DEFAULT' && region !== '*') throw new Error(`there is no region ${region}: the only one is DEFAULT`);
}

export function positiveInteger(what: string, value: string | undefined): number {
  if (!/^[1-9]\d{0,8}$/.test(value ?? '')) throw new UsageError(`${what} must be a positive whole number`);
  return Number(value);
}
