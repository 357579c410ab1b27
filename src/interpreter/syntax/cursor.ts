// A place in a text of M, with the steps that every rule of the grammar takes.

import { partOf } from '../../common/parts.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError, type ErrorCode } from '../../index.js';
import type { Failure } from './tree.js';

/** Reads one thing at the cursor, or throws. */
export type Rule<Tree> = (cursor: Cursor) => Tree;

/** GT.M ignores the rest of a longer name. */
export const NAME_LENGTH = 31;
const MAX_NESTING = 256;

export const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;
const isLetter = (code: number): boolean => (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
export const startsName = (code: number): boolean => isLetter(code) || code === 0x25;

export class Cursor {
  /** Whether a FOR governs the text at the cursor. */
  isInLoop = false;
  hasIndirection = false;
  readonly failures: Failure[] = [];
  #nesting = 0;

  constructor(
    readonly text: string,
    readonly dialect: Dialect,
    /** In a routine, a syntax error waits until it is reached. In an XECUTE it stops the whole argument. */
    readonly isInRoutine = false,
    public at = 0,
  ) {}

  /** The character at the cursor, or "" at the end. */
  get next(): string {
    return this.at < this.text.length ? this.text[this.at]! : '';
  }

  /** The code of that character, or -1 at the end. */
  get code(): number {
    return this.at < this.text.length ? this.text.charCodeAt(this.at) : -1;
  }

  /** Whether a command's arguments end here. */
  get isAtBreak(): boolean {
    const { next } = this;
    return next === ' ' || next === '' || next === '\t' || next === ';';
  }

  /** Whether the next character is one of these, or the text has ended. */
  isAtEndOr(characters: string): boolean {
    return characters.includes(this.next);
  }

  sees(expected: string): boolean {
    return this.text.startsWith(expected, this.at);
  }

  /** Takes one character, if it is that one. */
  skip(character: string): boolean {
    if (this.at >= this.text.length || this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  skipBlanks(): void {
    while (this.skip(' ') || this.skip('\t'));
  }

  expect(character: string, otherwise: ErrorCode): void {
    if (!this.skip(character)) throw new MError(otherwise);
  }

  /** Takes what a sticky pattern matches at the cursor. */
  match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.at);
    if (!pattern.test(this.text)) return undefined;
    return partOf(this.text, start, (this.at = pattern.lastIndex));
  }

  /** Any run of letters. */
  letters(): string {
    return this.match(/[A-Za-z]*/y)!;
  }

  /** A letter, and any letters and digits after it. */
  word(): string | undefined {
    return this.match(/[A-Za-z][A-Za-z0-9]*/y);
  }

  name(): string | undefined {
    const name = this.match(/[%A-Za-z][A-Za-z0-9]*/y);
    return name !== undefined && name.length > NAME_LENGTH ? name.slice(0, NAME_LENGTH) : name;
  }

  string(): string {
    const quoted = this.match(/(?:"[^"]*")+/y);
    if (quoted === undefined) throw new MError('SPOREOL').withHint('the string has no closing quote');
    const inner = quoted.slice(1, -1);
    return inner.includes('"') ? inner.replaceAll('""', '"') : inner;
  }

  /** One or more items with a separator between. */
  list<Item>(item: Rule<Item>, separator = ','): Item[] {
    const items = [item(this)];
    while (this.skip(separator)) items.push(item(this));
    return items;
  }

  /** Takes the parenthesis that must follow what has just been read. */
  closing<Inner>(inner: Inner): Inner {
    this.expect(')', 'RPARENMISSING');
    return inner;
  }

  /** Passes over the arguments of a command that cannot be read. */
  skipToSpace(): void {
    this.match(/(?:"[^"]*"|[^ \t"])*/y);
  }

  /** Passes over arguments that cannot be read, and their closing parenthesis. */
  skipArguments(): void {
    for (let depth = 1; depth > 0;) {
      const token = this.match(/"[^"]*"|[^"]/y);
      if (token === undefined) throw new MError('RPARENMISSING');
      depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    }
  }

  /** Counts a level that lasts to the end of the text. */
  deepen(): void {
    if (++this.#nesting > MAX_NESTING) throw new MError('EXPR').withHint(`nested more than ${MAX_NESTING} deep`);
  }

  nested<Inner>(inner: Rule<Inner>): Inner {
    try {
      this.deepen();
      return inner(this);
    } finally {
      this.#nesting--;
    }
  }

  failure(error: MError): Failure {
    const failure = { kind: 'failure', error, at: this.at } as const;
    this.failures.push(failure);
    return failure;
  }
}
