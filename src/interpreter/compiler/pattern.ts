// The ? operator. Each atom maps the positions at which it may start to those at which it may end,
// so no pattern backtracks.

import { decodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import { stringLiteral } from './literals.js';
import type { Source } from './source.js';

type Subject = string | readonly string[];
type Test = (character: string) => boolean;
/** Positions are in ascending order. */
type Matcher = (subject: Subject, starts: readonly number[]) => readonly number[];

/* eslint-disable no-control-regex -- code C stands for control characters */
const CLASSES: Readonly<Record<string, readonly [byte: RegExp, character: RegExp]>> = {
  A: [/[A-Za-z\xaa\xba\xc0-\xcf\xd1-\xdd\xdf-\xef\xf1-\xfd]/, /[\p{L}\p{Nd}]/u],
  C: [/[\0-\x1f\x7f-\x9f\xff]/, /\p{C}/u],
  E: [/./s, /./su],
  L: [/[a-z\xaa\xba\xdf-\xef\xf1-\xfd]/, /\p{Ll}/u],
  N: [/\d/, /\d/],
  P: [/[ -/:-@[-`{-~\xa0-\xa9\xab-\xb9\xbb-\xbf\xd0\xde\xf0\xfe]/, /[\p{P}\p{S}\p{Z}\p{M}\p{No}\p{Nl}]/u],
  U: [/[A-Z\xc0-\xcf\xd1-\xdd]/, /[\p{Lu}\p{Lt}]/u],
};
/* eslint-enable no-control-regex */

/** A class takes long to make, and indirect patterns ask for the same few again and again. */
const knownClasses = new Map<string, Test>();

export function pattern(source: Source): (subject: string) => boolean {
  const matcher = sequence(source);
  const { characters } = source.machine;
  return (bytes) => {
    const subject = characters.split(bytes);
    return matcher(subject, [0]).at(-1) === subject.length;
  };
}

function sequence(source: Source): Matcher {
  const atoms = [atom(source)];
  while (/[\d.]/.test(source.next)) atoms.push(atom(source));
  return (subject, starts) => atoms.reduce((positions, next) => next(subject, positions), starts);
}

function atom(source: Source): Matcher {
  const count = source.match(/\d*\.\d*|\d+/y);
  if (count === undefined) throw new MError('PATCODE');
  const [low = '', high = low] = count.split('.');
  const [least, most] = [Number(low), high === '' ? Infinity : Number(high)];
  if (most < least) throw new MError('PATUPPERLIM');
  if (source.next === '"')
    return repeated(literal(source.machine.characters.split(stringLiteral(source))), least, most);
  if (!source.skip('(')) return runOf(characterClass(source), least, most);
  const choices = source.nested(() => source.list(sequence));
  source.expect(')', 'PATCODE');
  return repeated((subject, starts) => ascending(new Set(choices.flatMap((one) => one(subject, starts)))), least, most);
}

function characterClass(source: Source): Test {
  const codes = source.match(/[A-Za-z]+/y)?.toUpperCase();
  if (codes === undefined || /[YZ]/.test(codes)) throw new MError('PATCLASS');
  const known = knownClasses.get(codes) ?? classOf(codes);
  if (codes.length <= 3) knownClasses.set(codes, known);
  return known;
}

function classOf(codes: string): Test {
  const classes = [...codes].map((code) => {
    if (!CLASSES[code]) throw new MError('PATNOTFOUND', code);
    return CLASSES[code];
  });
  const bytes = Array.from({ length: 256 }, (_, code) =>
    classes.some(([byte]) => byte.test(String.fromCharCode(code))),
  );
  return (character) =>
    character.length === 1
      ? bytes[character.charCodeAt(0)]!
      : classes.some(([, wide]) => wide.test(decodeUtf8(character)));
}

function runOf(accepts: Test, least: number, most: number): Matcher {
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
