// libconfig's grammar: settings, groups, lists and arrays, each with its position.

import { lineOf, SyntaxProblem, type ConfigReader, type ConfigText, type Position } from './config-file.js';
import { Lexer, type Token } from './lexer.js';

export type Group = ReadonlyMap<string, Setting>;

type ConfigValue =
  | { readonly type: 'string'; readonly value: string }
  | { readonly type: 'integer' | 'long' | 'float'; readonly value: number }
  | { readonly type: 'boolean'; readonly value: boolean }
  | { readonly type: 'list' | 'array'; readonly value: readonly ConfigValue[] }
  | { readonly type: 'group'; readonly value: Group };

export type Setting = ConfigValue & { readonly name: string; readonly position: Position };

export interface Parsed {
  /** Undefined if the file could not be read to its end. */
  readonly root: Group | undefined;
  readonly problems: readonly SyntaxProblem[];
}

const MAX_NESTING = 64;
const MAX_PROBLEMS = 100;

/** Never throws for what is in the file. `problems` may hold some already, from reading it. `read` gives included files. */
export function parseConfig(file: ConfigText, problems: SyntaxProblem[] = [], read?: ConfigReader): Parsed {
  const parser = new Parser(file, problems, read);
  try {
    return { root: parser.root(), problems };
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
    const cause = parser.likelyCause(error);
    cause.libconfig = { message: error.libconfig.message, position: parser.position };
    return { root: undefined, problems: [...problems.filter(({ rule }) => rule !== 'unclosed'), cause] };
  }
}

/** The blanks before a token that starts its line. */
function indentOf({ file, offset }: Position): number | undefined {
  let start = offset;
  while (start > 0 && ' \t'.includes(file.bytes[start - 1]!)) start--;
  return start === 0 || file.bytes[start - 1] === '\n' ? offset - start : undefined;
}

/** How much further a token is indented than the name of its group. NaN where the indentation says nothing. */
function indentBeyond(owner: Token, token: Token): number {
  const own = indentOf(token);
  const outer = own !== undefined && owner.file === token.file ? indentOf(owner) : undefined;
  return own === undefined || outer === undefined || own + outer === 0 ? NaN : own - outer;
}

const notClosed = (owner: Token, token: Token): SyntaxProblem =>
  new SyntaxProblem('syntax', token, `"${owner.text}" is not closed before this line`, 'add };');

class Parser {
  readonly #lexer: Lexer;
  readonly #problems: SyntaxProblem[];
  #token!: Token;
  #depth = 0;
  /** The first string with a line end in it, which most often is one that lacks its closing quote. */
  #runawayString: Token | undefined;
  /** The first place at which the indentation and the braces disagree. */
  #misplaced: SyntaxProblem | undefined;

  constructor(file: ConfigText, problems: SyntaxProblem[], read: ConfigReader | undefined) {
    this.#lexer = new Lexer(file, (problem) => this.#note(problem), read);
    this.#problems = problems;
  }

  root(): Group {
    this.#advance();
    const group = this.#settings(undefined);
    if (this.#token.kind === 'end') return group;
    throw (this.#token.text === '}' && this.#misplaced) || this.#unexpected('the name of a setting', 'remove it');
  }

  /** How far it has read: to the end of the token that comes next. */
  get position(): Position {
    return this.#lexer.position;
  }

  /** A quote or a comment that was left open derails the parser far from the mistake. */
  likelyCause(error: SyntaxProblem): SyntaxProblem {
    if (error.rule !== 'syntax') return error;
    if (this.#runawayString)
      return new SyntaxProblem(
        'syntax',
        this.#runawayString,
        'this string is not closed on its line',
        'add the closing "',
      );
    const open = this.#problems.find(({ rule }) => rule === 'unclosed');
    return open ? new SyntaxProblem('syntax', open.position, open.message, open.hint) : error;
  }

  /** Gives up on a file that is full of problems. */
  #note(problem: SyntaxProblem): void {
    if (this.#problems.length < MAX_PROBLEMS) return void this.#problems.push(problem);
    throw new SyntaxProblem('limit', problem.position, `there are over ${MAX_PROBLEMS} problems`, 'mend these first');
  }

  #advance(): Token {
    const taken = this.#token;
    this.#token = this.#lexer.next();
    const { kind, text, file, offset } = this.#token;
    if (kind === 'string' && text.includes('\n') && /^"[^"]*\n/.test(file.bytes.slice(offset)))
      this.#runawayString ??= this.#token;
    return taken;
  }

  #skip(...marks: string[]): boolean {
    const found = this.#token.kind === 'mark' && marks.includes(this.#token.text);
    if (found) this.#advance();
    return found;
  }

  #unexpected(wanted: string, hint: string): SyntaxProblem {
    const { kind, text } = this.#token;
    const found = kind === 'end' ? 'the end of the file' : kind === 'string' ? 'a string' : `"${text.slice(0, 40)}"`;
    return new SyntaxProblem('syntax', this.#token, `expected ${wanted}, but found ${found}`, hint);
  }

  #settings(owner: Token | undefined): Group {
    const group = new Map<string, Setting>();
    while (this.#token.kind === 'name') {
      const name = this.#advance();
      if (owner && indentBeyond(owner, name) <= 0) this.#misplaced ??= notClosed(owner, name);
      if (!this.#skip('=', ':')) {
        const hint = `write ${name.text}: and a value; a value that is text needs double quotes`;
        throw new SyntaxProblem('syntax', name, `expected ":" or "=" after "${name.text}"`, hint);
      }
      const setting = { ...this.#value(name), name: name.text, position: name };
      const earlier = group.get(name.text);
      if (!earlier) group.set(name.text, setting);
      else {
        const message = `${name.text} is set twice in one group (first on line ${lineOf(earlier.position)})`;
        this.#note(new SyntaxProblem('duplicate', name, message, 'keep one of them', 'duplicate setting name'));
      }
      this.#skip(';', ',');
    }
    return group;
  }

  #value(owner: Token): ConfigValue {
    if (this.#token.kind !== 'mark' || !'{[('.includes(this.#token.text)) return this.#scalar(owner);
    if (++this.#depth > MAX_NESTING)
      throw new SyntaxProblem('limit', this.#token, `values are nested over ${MAX_NESTING} deep`, 'flatten them');
    const { text } = this.#advance();
    const value = text === '{' ? this.#group(owner) : text === '(' ? this.#list(owner) : this.#array(owner);
    this.#depth--;
    return value;
  }

  #group(owner: Token): ConfigValue {
    const value = this.#settings(owner);
    const closer = this.#token;
    if (closer.kind === 'end') {
      const lastLine = { file: closer.file, offset: closer.file.bytes.trimEnd().length };
      throw (
        this.#misplaced ??
        new SyntaxProblem('syntax', lastLine, `"${owner.text}" (line ${lineOf(owner)}) is never closed`, 'add };')
      );
    }
    if (!this.#skip('}')) throw this.#unexpected('the name of a setting or "}"', 'remove it');
    const indent = indentBeyond(owner, closer);
    if (indent < 0) this.#misplaced ??= notClosed(owner, closer);
    if (indent > 0)
      this.#misplaced ??= new SyntaxProblem('syntax', closer, `this "}" closes "${owner.text}" too early`, 'remove it');
    return { type: 'group', value };
  }

  #items(closer: string, item: () => ConfigValue): ConfigValue[] {
    const items: ConfigValue[] = [];
    while (!this.#skip(closer)) {
      if (items.length > 0 && !this.#skip(','))
        throw this.#unexpected(`"," or "${closer}"`, 'put commas between the values');
      items.push(item());
    }
    return items;
  }

  #list(owner: Token): ConfigValue {
    return { type: 'list', value: this.#items(')', () => this.#value(owner)) };
  }

  #array(owner: Token): ConfigValue {
    const value = this.#items(']', () => this.#scalar(owner));
    if (value.every(({ type }) => type === value[0]!.type)) return { type: 'array', value };
    throw new SyntaxProblem(
      'syntax',
      owner,
      'the values of an array must all have one type',
      'use ( ) for a list of mixed values',
      'mismatched element type in array',
    );
  }

  #scalar(owner: Token): ConfigValue {
    const { kind, text } = this.#token;
    if (kind === 'name') {
      // The word is not quoted, since it may be a password.
      const hint = 'text needs double quotes, and a section needs { and }';
      throw new SyntaxProblem('syntax', owner, `"${owner.text}" is followed by a bare word, not by a value`, hint);
    }
    if (kind === 'mark' || kind === 'end')
      throw this.#unexpected('a value', 'add the value, or remove the comma before it');
    this.#advance();
    if (kind === 'boolean') return { type: kind, value: text.toLowerCase() === 'true' };
    if (kind !== 'string') return { type: kind, value: Number(text.replace(/L+$/, '')) || 0 };
    let value = text;
    while (this.#token.kind === 'string') value += this.#advance().text;
    return { type: kind, value };
  }
}
