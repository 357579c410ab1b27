// The ? operator. No pattern backtracks: most are matched in one pass, and in the rest each atom maps the positions
// at which it may start to those at which it may end.

import { decodeUtf8, isAscii } from '../../common/text.js';
import type { Characters } from './characters.js';

export type PatternAtom = { readonly least: number; readonly most: number } & (
  | { readonly kind: 'class'; readonly codes: string }
  | { readonly kind: 'string'; readonly text: string }
  | { readonly kind: 'choice'; readonly choices: readonly Pattern[] }
);
export type Pattern = readonly PatternAtom[];

type Subject = string | readonly string[];
/** Positions are in ascending order. */
type Matcher = (subject: Subject, starts: readonly number[]) => readonly number[];

export const PATTERN_CODES = 'ACELNPU';

/** $ZPATNUMERIC: whether the digits of other scripts match N, and not A. */
export let allDigitsAreNumeric = false;

/** An M process chooses once, before it has any pattern. */
export function matchAllDigits(isOn: boolean): void {
  allDigitsAreNumeric = isOn;
}

/* eslint-disable no-control-regex -- code C stands for control characters */
/** Those of Unicode are made when they are needed, since together they would add a millisecond to every start. */
const CLASSES: Readonly<Record<string, readonly [byte: RegExp, character: () => RegExp]>> = {
  A: [
    /[A-Za-z\xaa\xba\xc0-\xcf\xd1-\xdd\xdf-\xef\xf1-\xfd]/,
    () => (allDigitsAreNumeric ? /\p{L}/u : /[\p{L}\p{Nd}]/u),
  ],
  C: [/[\0-\x1f\x7f-\x9f\xff]/, () => /\p{C}/u],
  E: [/./s, () => /./su],
  L: [/[a-z\xaa\xba\xdf-\xef\xf1-\xfd]/, () => /\p{Ll}/u],
  N: [/\d/, () => (allDigitsAreNumeric ? /\p{Nd}/u : /\d/)],
  P: [/[ -/:-@[-`{-~\xa0-\xa9\xab-\xb9\xbb-\xbf\xd0\xde\xf0\xfe]/, () => /[\p{P}\p{S}\p{Z}\p{M}\p{No}\p{Nl}]/u],
  U: [/[A-Z\xc0-\xcf\xd1-\xdd]/, () => /[\p{Lu}\p{Lt}]/u],
};
/* eslint-enable no-control-regex */

export function matcher(pattern: Pattern, characters: Characters): (bytes: string) => boolean {
  const runs = runsOf(pattern);
  let general: Matcher | undefined;
  return (bytes) => {
    const subject = characters.split(bytes);
    if (runs && typeof subject === 'string') return matchesInOnePass(runs, subject);
    return (general ??= sequence(pattern, characters))(subject, [0]).at(-1) === subject.length;
  };
}

/** For each byte, 1 if it belongs. */
type ByteSet = Uint8Array;

/** A set takes long to make, and patterns ask for the same few again and again. */
const knownSets = new Map<string, ByteSet>();

function byteSet(key: string, has: (byte: string) => boolean): ByteSet {
  let set = knownSets.get(key);
  if (!set) knownSets.set(key, (set = Uint8Array.from({ length: 256 }, (_, code) => +has(String.fromCharCode(code)))));
  return set;
}

/** Code E. A run of it need not be looked at. */
const anyByte: ByteSet = new Uint8Array(256).fill(1);

function classSet(codes: string): ByteSet {
  if (codes.includes('E')) return anyByte;
  const own = codes.length === 1 ? codes : [...new Set(codes)].sort().join('');
  return byteSet(own, (byte) => [...own].some((code) => CLASSES[code]![0].test(byte)));
}

/** Bytes of one set. It takes all that it can, but leaves `reserve` for the runs after it. */
interface Run {
  readonly set: ByteSet;
  readonly least: number;
  readonly most: number;
  reserve: number;
}

const LONGEST_STRING = 64;

/** The runs of a pattern in which none could ever have to give a byte back. */
function runsOf(pattern: Pattern): Run[] | undefined {
  const runs: Run[] = [];
  const only = (byte: string): ByteSet => byteSet(`"${byte}`, (other) => other === byte);
  for (const atom of pattern) {
    const { least, most } = atom;
    if (atom.kind === 'class') runs.push({ set: classSet(atom.codes), least, most, reserve: 0 });
    else if (atom.kind === 'choice' || !isAscii(atom.text) || atom.text.length > LONGEST_STRING) return undefined;
    else if (atom.text.length === 1) runs.push({ set: only(atom.text), least, most, reserve: 0 });
    else if (least !== 1 || most !== 1) return undefined;
    else for (const byte of atom.text) runs.push({ set: only(byte), least, most, reserve: 0 });
  }
  const open = runs.filter(({ least, most }) => least < most);
  const last = open.pop();
  if (last) last.reserve = runs.slice(runs.indexOf(last) + 1).reduce((sum, { least }) => sum + least, 0);
  const endsClearly = (run: Run): boolean => {
    const next = runs[runs.indexOf(run) + 1]!;
    return next.least > 0 && !next.set.some((belongs, code) => belongs && run.set[code]);
  };
  return open.every(endsClearly) ? runs : undefined;
}

function matchesInOnePass(runs: readonly Run[], subject: string): boolean {
  let at = 0;
  for (let index = 0; index < runs.length; index++) {
    const { set, least, most, reserve } = runs[index]!;
    const needed = at + least;
    if (needed > subject.length) return false;
    const limit = Math.min(at + most, subject.length - reserve);
    if (set === anyByte) at = Math.max(at, limit);
    while (at < limit && set[subject.charCodeAt(at)] === 1) at++;
    if (at < needed) return false;
  }
  return at === subject.length;
}

function sequence(pattern: Pattern, characters: Characters): Matcher {
  const atoms = pattern.map((one) => atom(one, characters));
  return (subject, starts) => atoms.reduce((positions, next) => next(subject, positions), starts);
}

function atom(one: PatternAtom, characters: Characters): Matcher {
  const { least, most } = one;
  if (one.kind === 'class') return runOf(one.codes, least, most);
  if (one.kind === 'string') return repeated(literal(characters.split(one.text)), least, most);
  const choices = one.choices.map((choice) => sequence(choice, characters));
  return repeated(
    (subject, starts) => ascending(new Set(choices.flatMap((next) => next(subject, starts)))),
    least,
    most,
  );
}

function runOf(codes: string, least: number, most: number): Matcher {
  const bytes = classSet(codes);
  const accepts = (character: string): boolean =>
    character.length === 1
      ? bytes[character.charCodeAt(0)] === 1
      : [...codes].some((code) => CLASSES[code]![1]().test(decodeUtf8(character)));
  return (subject, starts) => {
    const ends: number[] = [];
    let reach = 0;
    for (const start of starts) {
      const limit = Math.min(start + most, subject.length);
      for (reach = Math.max(reach, start); reach < limit && accepts(subject[reach]!);) reach++;
      for (let end = Math.max(start + least, (ends.at(-1) ?? -1) + 1); end <= reach; end++) ends.push(end);
    }
    return ends;
  };
}

function literal(expected: Subject): Matcher {
  const characters = [...expected];
  return (subject, starts) =>
    starts
      .filter((start) => characters.every((character, offset) => subject[start + offset] === character))
      .map((start) => start + characters.length);
}

function repeated(once: Matcher, least: number, most: number): Matcher {
  return (subject, starts) => {
    let frontier = starts;
    // After more rounds than there are characters, only empty matches are left, and they change nothing.
    for (let round = 0; round < Math.min(least, subject.length + 1) && frontier.length > 0; round++) {
      frontier = once(subject, frontier);
    }
    const reached = new Set(frontier);
    for (let round = least; round < most && frontier.length > 0; round++) {
      frontier = once(subject, frontier).filter((end) => !reached.has(end));
      for (const end of frontier) reached.add(end);
    }
    return ascending(reached);
  };
}

const ascending = (positions: Set<number>): number[] => [...positions].sort((a, b) => a - b);
