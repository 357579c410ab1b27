// The tokens of libconfig 1.5, which GT.M's plugin reads its configuration with. @include splices a file's tokens in.

import { decodeUtf8 } from '../common/text.js';
import {
  MAX_FILE_SIZE,
  readConfigText,
  SyntaxProblem,
  Unreadable,
  type ConfigReader,
  type ConfigText,
  type Position,
} from './config-file.js';

type ScalarType = 'string' | 'integer' | 'long' | 'float' | 'boolean';

export interface Token extends Position {
  /** Punctuation has the kind "mark". */
  readonly kind: ScalarType | 'name' | 'mark' | 'end';
  /** A string's is its value. */
  readonly text: string;
}

const MAX_INCLUDE_DEPTH = 10;
const TOO_DEEP = 'include file nesting too deep';
const BLANKS = /[ \t\r\n\f]+|(?:#|\/\/)[^\n]*\n/y;
const INCLUDE = /(?<=(?:^|\n)[ \t]*)@include[ \t]+(?=")/y;
const CURLY_STRING =
  /\xe2\x80[\x98\x99\x9c-\x9e]([^\n"]*?)(?:\xe2\x80[\x98\x99\x9c\x9d]|")|"([^\n"]*?)\xe2\x80\x9d(?=[ \t]*[;,]?[ \t]*\r?\n)/y;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f', '\\': '\\', '"': '"' };

/** Earlier rows win, which gives the longest match. */
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['boolean', /(?:true|false)(?![-\w*])/iy],
  ['name', /[A-Za-z*][-\w*]*/y],
  ['float', /[-+]?(?:\d*\.\d*(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+)/y],
  ['long', /(?:0[xX][\dA-Fa-f]+|[-+]?\d+)LL?/y],
  ['integer', /0[xX][\dA-Fa-f]+|[-+]?\d+/y],
  ['mark', /[=:;,{}[\]()]/y],
];

const STRANGERS: readonly (readonly [pattern: RegExp, message: string, hint: string])[] = [
  [/^\xc2\xa0/, 'this is a no-break space, not a space', 'type it again as a plain space'],
  [/^\xe2\x80[\x90-\x95]/, 'this is a typographic dash', 'type it again as a plain hyphen'],
  [/^\xef\xbb\xbf/, 'there is an invisible byte order mark (BOM) here', 'delete it'],
  [/^'/, 'a string cannot be in single quotes', 'use double quotes'],
  [/^@/, 'this is not a valid @include', 'write @include "file" at the start of a line'],
  [/^\//, 'a path must be in double quotes', 'put the value in double quotes'],
];

function finalComment(position: Position): SyntaxProblem {
  if (position.file.bytes.slice(position.offset).trimEnd().includes('\r')) {
    const message = 'the lines end in CR alone, so this comment swallows the rest of the file';
    return new SyntaxProblem('line-ends', position, message, 'save the file with LF line ends');
  }
  const message = 'the file ends in a comment with no line end, which GT.M takes for a syntax error';
  return new SyntaxProblem('final-comment', position, message, 'add a line end after it');
}

export class Lexer {
  /** The files being read, outermost first. */
  readonly #open: { file: ConfigText; offset: number }[];
  readonly #report: (problem: SyntaxProblem) => void;
  readonly #read: ConfigReader;
  #size: number;

  /** `report` gets the problems after which reading can go on. The others are thrown. */
  constructor(file: ConfigText, report: (problem: SyntaxProblem) => void, read: ConfigReader = readConfigText) {
    this.#read = read;
    this.#open = [{ file, offset: 0 }];
    this.#report = report;
    this.#size = file.bytes.length;
  }

  /** How far it has read. */
  get position(): Position {
    return { ...this.#open.at(-1)! };
  }

  next(): Token {
    for (;;) {
      while (this.#take(BLANKS));
      const { position } = this;
      if (position.offset >= position.file.bytes.length) {
        if (this.#open.length === 1) return { ...position, kind: 'end', text: '' };
        this.#open.pop();
      } else if (this.#take(/\/\*/y)) this.#skipComment(position);
      else if (this.#take(/(?:#|\/\/)[^\n]*/y)) this.#report(finalComment(position));
      else if (position.file.bytes[position.offset] === '@' && this.#take(INCLUDE)) this.#include(position);
      else {
        const token = this.#token(position);
        if (token) return token;
      }
    }
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    const cursor = this.#open.at(-1)!;
    pattern.lastIndex = cursor.offset;
    const match = pattern.exec(cursor.file.bytes);
    if (match) cursor.offset += match[0].length;
    return match;
  }

  #token(position: Position): Token | undefined {
    const curly = this.#take(CURLY_STRING);
    if (curly) {
      this.#report(
        new SyntaxProblem(
          'smart-quotes',
          position,
          'these are typographic ("smart") quotes, which GT.M rejects',
          'type them again as plain " quotes',
        ),
      );
      return { ...position, kind: 'string', text: curly[1] ?? curly[2]! };
    }
    if (this.#take(/"/y)) {
      const text = this.#string(position);
      return text === undefined ? undefined : { ...position, kind: 'string', text };
    }
    for (const [kind, pattern] of PATTERNS) {
      const match = this.#take(pattern);
      if (match) return { ...position, kind, text: match[0] };
    }
    const ahead = position.file.bytes.slice(position.offset, position.offset + 4);
    const [, message, hint] = STRANGERS.find(([pattern]) => pattern.test(ahead)) ?? [];
    const [character = ''] = decodeUtf8(ahead);
    throw new SyntaxProblem(
      'syntax',
      position,
      message ?? `unexpected character ${JSON.stringify(character)}`,
      hint ?? 'remove it, or put the value in double quotes',
    );
  }

  /** Reads from just after the opening quote. */
  #string(start: Position): string | undefined {
    let text = '';
    for (let match; (match = this.#take(/[^"\\]+|\\[xX]([\dA-Fa-f]{2})|\\([nrtf\\"])|\\|"/y));) {
      const [whole, hex, letter] = match;
      if (whole === '"') return text;
      text += hex ? String.fromCharCode(parseInt(hex, 16)).replace('\0', '') : letter ? ESCAPES[letter] : whole;
    }
    this.#report(
      new SyntaxProblem(
        'unclosed',
        start,
        'this string is never closed, so the rest of the file is lost',
        'add the closing "',
      ),
    );
    return undefined;
  }

  #skipComment(start: Position): void {
    const cursor = this.#open.at(-1)!;
    const end = cursor.file.bytes.indexOf('*/', cursor.offset);
    cursor.offset = end < 0 ? cursor.file.bytes.length : end + 2;
    if (end < 0)
      this.#report(
        new SyntaxProblem(
          'unclosed',
          start,
          'this comment is never closed, so the rest of the file is lost',
          'add the closing */',
        ),
      );
  }

  #include(position: Position): void {
    this.#take(/"/y);
    const path = this.#string(position);
    if (path === undefined) return;
    const refusal = (rule: 'include' | 'limit', cause: string, hint: string, libconfig = TOO_DEEP): SyntaxProblem =>
      new SyntaxProblem(rule, position, `cannot include ${decodeUtf8(path)}: ${cause}`, hint, libconfig);
    if (this.#open.length > MAX_INCLUDE_DEPTH)
      throw refusal('include', `includes are nested over ${MAX_INCLUDE_DEPTH} deep`, 'look for a loop');
    try {
      const file = this.#read(path, this.#report);
      if (this.#open.some((outer) => outer.file.path === file.path))
        throw refusal('include', 'it includes itself', 'break the loop');
      // Even an empty file counts for something, so that files which include each other many times are stopped too.
      if ((this.#size += file.bytes.length + 1024) > MAX_FILE_SIZE)
        throw refusal('limit', 'the files add up to over 4 MiB', 'include less');
      this.#open.push({ file, offset: 0 });
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      const hint = path.startsWith('/') ? 'check the path' : 'a relative path starts from the working directory';
      throw refusal('include', error.message, hint, 'cannot open include file');
    }
  }
}
