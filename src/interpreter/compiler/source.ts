// A cursor over one line of M. The compiler reads it once, from left to right, and returns closures:
// no text of an M program ever becomes JavaScript.

import { MError, type ErrorCode } from '../../index.js';
import type { Machine } from '../process/machine.js';
import type { Value } from '../values/value.js';

export type Expression = () => Value;

/** What an action asks of the code around it. Nothing means: go on. */
export const Flow = { skipLine: 1, quit: 2, goto: 3 } as const;
export type Flow = (typeof Flow)[keyof typeof Flow];
export type Action = () => Flow | void;

export type Compile<Result> = (source: Source) => Result;

/** GT.M ignores the rest of a longer name. */
export const NAME_LENGTH = 31;
const NAME = /[%A-Za-z][A-Za-z0-9]*/y;
const MAX_NESTING = 256;

export class Source {
  at = 0;
  /** Whether a FOR governs the text at the cursor. */
  isInLoop = false;
  /** Counts the things read so far that may do I/O or depend on it. */
  effects = 0;
  /** Whether anything read so far keeps GT.M from running a literal XECUTE in its caller's frame. */
  needsFrame = false;
  /** In a routine, a syntax error waits until it is reached. In an XECUTE it stops the whole argument. */
  defersErrors = false;
  /** Errors that wait until the code that holds them runs. */
  readonly errors: MError[] = [];
  #nesting = 0;

  constructor(
    readonly text: string,
    readonly machine: Machine,
  ) {}

  /** The character at the cursor, or "" at the end. */
  get next(): string {
    return this.text.charAt(this.at);
  }

  /** Whether the next character is one of these, or the line has ended. */
  isAtEndOr(characters: string): boolean {
    return characters.includes(this.next);
  }

  sees(expected: string): boolean {
    return this.text.startsWith(expected, this.at);
  }

  skip(expected: string): boolean {
    const found = this.sees(expected);
    if (found) this.at += expected.length;
    return found;
  }

  expect(expected: string, otherwise: ErrorCode): void {
    if (!this.skip(expected)) throw new MError(otherwise);
  }

  /** Takes what a sticky pattern matches at the cursor. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  name(): string | undefined {
    return this.match(NAME)?.slice(0, NAME_LENGTH);
  }

  /** One or more items with commas between. */
  list<Item>(item: (source: Source) => Item): Item[] {
    const items = [item(this)];
    while (this.skip(',')) items.push(item(this));
    return items;
  }

  /** Reads what stands between a parenthesis that has just been taken and its partner. */
  untilClosed<Inner>(inner: (source: Source) => Inner): Inner {
    const result = inner(this);
    this.expect(')', 'RPARENMISSING');
    return result;
  }

  /** Passes over the arguments of a command that cannot be compiled. */
  skipToSpace(): void {
    this.match(/(?:"[^"]*"|[^ \t"])*/y);
  }

  /** Passes over arguments that cannot be compiled, and their closing parenthesis. */
  skipArguments(): void {
    for (let depth = 1; depth > 0;) {
      const token = this.match(/"[^"]*"|[^"]/y);
      if (token === undefined) throw new MError('RPARENMISSING');
      depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    }
  }

  nested<Inner>(inner: (source: Source) => Inner): Inner {
    try {
      if (++this.#nesting > MAX_NESTING) throw new MError('EXPR').withHint(`nested more than ${MAX_NESTING} deep`);
      return inner(this);
    } finally {
      this.#nesting--;
    }
  }

  /** Code that fails when it runs, so that a line can hold another system's M behind a condition. */
  failing(error: MError): () => never {
    this.errors.push(error);
    return () => {
      throw error;
    };
  }
}

export function unsupported(what: string): MError {
  return new MError('UNIMPLOP').because(`zsocket does not support ${what}`);
}
