// Checks under each dialect, and says what depends on it.

import type { Environment } from '../../common/environment.js';
import { dialectNamed, realDialects, referenceDialect, type Dialect } from '../../dialect/dialect.js';
import type { Finding } from './findings.js';

type Check = (dialect: Dialect, wantsWarnings: boolean) => Finding[];

const placeOf = ({ rule, file, line, column }: Finding): string => [rule, file, line, column].join();
const isError = ({ severity }: Finding): boolean => severity === 'error';

/** Those of the option, or else that of ZSOCKET_DIALECT. */
export function namedDialects(option: unknown, { ZSOCKET_DIALECT }: Environment): Dialect[] {
  if (option === undefined) return ZSOCKET_DIALECT ? [dialectNamed(ZSOCKET_DIALECT, 'ZSOCKET_DIALECT')] : [];
  return [...new Set([option].flat().map((name) => dialectNamed(name, 'dialect')))];
}

export function inEachDialect(named: readonly Dialect[], check: Check): Finding[] {
  if (named.length === 0) return withDifferences(check);
  const merged = new Map<string, [Finding, Set<Dialect>]>();
  for (const dialect of named) {
    for (const one of check(dialect, true)) {
      const name = [placeOf(one), one.severity, one.message].join();
      merged.set(name, [one, (merged.get(name)?.[1] ?? new Set<Dialect>()).add(dialect)]);
    }
  }
  return [...merged.values()].map(([one, dialects]) => ({
    ...inWordsOf([...dialects], one),
    ...(named.length > 1 && { dialects: [...dialects].map(({ name }) => name!) }),
  }));
}

/** The messages are written of GT.M. What is in quotes is the user's, and stays. */
function inWordsOf(dialects: readonly Dialect[], one: Finding): Finding {
  const products = [...new Set(dialects.map(({ product }) => product))];
  if (products.length > 1) return one;
  const reword = (text: string): string =>
    text.replace(/("[^"]*")|(?<![\w/])GT\.M(?![\w/]| V\d)/g, (_, quoted?: string) => quoted ?? products[0]!);
  return { ...one, message: reword(one.message), hint: reword(one.hint) };
}

/** The reference's findings, and a note for each other program on which the errors are not the same. */
function withDifferences(check: Check): Finding[] {
  const reference = referenceDialect();
  // With no dialect named, both spellings of a variable count, as they do in the runtime.
  const checkOn = (dialect: Dialect): Finding[] =>
    check({ ...dialect, readsYdbVariables: true }, dialect === reference);
  const findings = checkOn(reference);
  const errors = findings.filter(isError);
  const notes = realDialects()
    .filter((dialect) => dialect !== reference)
    .flatMap((dialect): Finding[] => {
      const theirs = checkOn(dialect).filter(isError);
      const known = new Set(errors.map(placeOf));
      const added = theirs.find((one) => !known.has(placeOf(one)));
      const [first] = added ? [inWordsOf([dialect], added)] : theirs.length === 0 ? errors : [];
      if (!first) return [];
      const message = `on ${dialect.program} ${added ? `this fails: ${first.message}` : 'this is no error'}`;
      const hint = `check with --dialect ${dialect.name}`;
      return [{ ...first, severity: 'note', rule: 'dialects-differ', message, hint }];
    });
  return [...findings, ...notes];
}
