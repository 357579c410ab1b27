// What a command is. Its one row gives both the parsing of its words and its page of help.

import { nearest } from '../common/text.js';
import { UsageError } from './output.js';
import { fullName, parseQualifiers } from './qualifiers.js';

export interface Flag {
  /** What its value is called, if it takes one. */
  readonly value?: string;
  readonly meaning: string;
  /** Whether every command takes it, since a script may give them all the same flags. */
  readonly isGlobal?: boolean;
}

export interface Command {
  readonly summary: string;
  /** As the help shows them, such as "FILE [TLSID]". Brackets mean optional, and "..." any number. */
  readonly operands?: string;
  /** What to say is needed when the operands are missing, if their names do not say enough. */
  readonly needs?: string;
  /** More of the page. */
  readonly details?: string;
  /** By their names after "--". */
  readonly flags?: Readonly<Record<string, Flag>>;
  /** GT.M's kind of flag, by spelling: "L[OCK]=NAME" may be cut short to "L", and needs a value. */
  readonly qualifiers?: Readonly<Record<string, string>>;
  /** Whether all that follows the first operand belongs to an M program. Qualifiers then stay among the operands. */
  readonly passesWordsOn?: boolean;
  run(given: Given): number | Promise<number>;
}

export interface Group {
  readonly summary: string;
  readonly details?: string;
  readonly flags?: Readonly<Record<string, Flag>>;
  /** A name in capitals is spelt as a qualifier is. */
  readonly commands: Readonly<Record<string, Command | Group>>;
  /** Throws for a word that is known, though it is not a command here. */
  refuse?(word: string): void;
}

export interface Given {
  readonly operands: readonly string[];
  /** Each flag's values in order, with "" for a flag that takes none. */
  readonly flags: ReadonlyMap<string, readonly string[]>;
  /** By full name. The value is in bytes, and "" if none was given. */
  readonly qualifiers: ReadonlyMap<string, string>;
}

/** Where the words lead. Without `given`, they asked for help. */
export interface Choice {
  readonly path: readonly string[];
  readonly entry: Command | Group;
  readonly given?: Given;
}

export const plainName = (spelling: string): string => spelling.replace(/[[\]]/g, '').toLowerCase();
export const lastValue = ({ flags }: Given, name: string): string | undefined => flags.get(name)?.at(-1);

/** For a flag of which a user might expect every value to count. */
export function onlyValue(given: Given, name: string): string | undefined {
  if ((given.flags.get(name)?.length ?? 0) > 1) throw new UsageError(`--${name} can be given only once here`);
  return lastValue(given, name);
}

const MAX_SECONDS = 86_400;

export function secondsOf(given: Given, name: string): number | undefined {
  if (!given.flags.has(name)) return undefined;
  const seconds = Number(lastValue(given, name));
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  throw new UsageError(`--${name} takes seconds, up to ${MAX_SECONDS}`);
}

const asksForHelp = (word: string): boolean => word === '--help' || word === '-h';

/** `path` fills up as the words are read, so that a caller can name the page for a UsageError. */
export function choose(root: Group, all: readonly string[], path: string[]): Choice {
  const words = [...all];
  const flags = new Map<string, string[]>();
  let entry: Command | Group = root;
  while ('commands' in entry) {
    const word = words.shift();
    if (word === undefined) throw new UsageError(`a command is needed: ${namesIn(entry).join(', ')}`);
    if (asksForHelp(word)) return { path, entry };
    if (word.startsWith('--')) takeFlag(word, words, root.flags, flags);
    else entry = subcommand(entry, word, path);
  }
  const globalFlags = Object.entries(root.flags ?? {}).filter(([, flag]) => flag.isGlobal);
  const known = { ...Object.fromEntries(globalFlags), ...entry.flags };
  const idle = [...flags.keys()].find((name) => !(name in known));
  if (idle) throw new UsageError(`--${idle} is not an option of ${path.join(' ')}`);
  const others: string[] = [];
  for (let word; (word = words.shift()) !== undefined;) {
    if (asksForHelp(word)) return { path, entry };
    if (word === '--') others.push(...words.splice(0));
    else if (word.startsWith('--') || (/^-./.test(word) && !entry.qualifiers)) takeFlag(word, words, known, flags);
    else others.push(word, ...(entry.passesWordsOn ? words.splice(0) : []));
  }
  const { operands, qualifiers } =
    entry.qualifiers && !entry.passesWordsOn
      ? parseQualifiers(others, Object.keys(entry.qualifiers))
      : { operands: others, qualifiers: new Map<string, string>() };
  checkCount(entry, operands, path);
  return { path, entry, given: { operands, flags, qualifiers } };
}

const namesIn = ({ commands }: Group): string[] => Object.keys(commands).map(plainName);

function subcommand(group: Group, word: string, path: string[]): Command | Group {
  const name = Object.keys(group.commands).find((one) => (/^[A-Z]/.test(one) ? fullName(word, [one]) : one === word));
  if (name === undefined) {
    group.refuse?.(word);
    const guess = nearest(word, namesIn(group), 2);
    const help = guess ? `did you mean ${guess}?` : `there are ${namesIn(group).join(', ')}`;
    throw new UsageError(`${[...path, word].join(' ')} is not a command; ${help}`);
  }
  path.push(plainName(name));
  return group.commands[name]!;
}

function takeFlag(word: string, rest: string[], known: Command['flags'] = {}, flags: Map<string, string[]>): void {
  const [, name = '', attached] = /^(?:--)?([^=]*)(?:=(.*))?$/s.exec(word)!;
  if (!Object.hasOwn(known, name)) {
    const guess = nearest(name, [...Object.keys(known), 'help'], 2);
    throw new UsageError(`${word.split('=')[0]} is not an option${guess ? `; did you mean --${guess}?` : ''}`);
  }
  const { value: label } = known[name]!;
  if (label === undefined && attached !== undefined) throw new UsageError(`--${name} takes no value`);
  const value = label === undefined ? '' : (attached ?? (rest[0]?.startsWith('--') ? undefined : rest.shift()));
  if (label !== undefined && !value) throw new UsageError(`--${name} needs a value: ${label}`);
  flags.set(name, [...(flags.get(name) ?? []), value ?? '']);
}

function checkCount(
  { operands: usage = '', needs }: Command,
  operands: readonly string[],
  path: readonly string[],
): void {
  const names = usage.match(/'[^']*'|\S+/g) ?? [];
  const missing = names.filter((name) => !name.startsWith('[')).slice(operands.length);
  const extra = usage.includes('...') ? undefined : operands[names.length];
  if (missing.length > 0) throw new UsageError(`${path.join(' ')} needs ${needs ?? missing.join(' ')}`);
  if (extra !== undefined) throw new UsageError(`${path.join(' ')} takes ${usage || 'no operand'}, and not ${extra}`);
}
