// The JSON of ZYENCODE and ZYDECODE, in bytes.
//
// A node with children is an object, in which the key "" holds its own value, or an array if it has just the subscripts
// 0, 1, 2 and so on. $CHAR(0) marks what M's strings cannot tell apart: null, true, false, and a string of digits.

import { isUtf8 } from 'node:buffer';
import { decodeUtf8, encodeUtf8, isAscii, toBuffer } from '../../common/text.js';
import { isCanonicalNumber, quote } from '../../common/zwrite.js';
import { MError } from '../../index.js';
import { decodeNumber, encodeNumber, type OnLoss } from './json-numbers.js';
import { MAX_SUBSCRIPTS } from './place.js';
import { limited, text, toKey, type Key, type Value } from './value.js';

/** The nodes of an array that have values, with their subscripts below its top. */
export type Nodes = Iterable<readonly [keys: readonly Key[], value: Value]>;

interface Branch {
  value?: string;
  readonly children: Map<Key, Branch>;
}

const MARK = '\0';
const WORDS = ['null', 'true', 'false'];
const ESCAPES: Readonly<Record<string, string>> = {
  '"': '"',
  '\\': '\\',
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
};

const isWellFormed = (bytes: string): boolean => isAscii(bytes) || isUtf8(toBuffer(bytes));

/** `nodes` are in M's order, and so are the keys of the JSON. */
export function encodeJson(nodes: Nodes, onLoss: OnLoss): string {
  const top: Branch = { children: new Map() };
  for (const [keys, value] of nodes) keys.reduce(childOf, top).value = text(value);
  return writeBranch(top, onLoss);
}

function childOf({ children }: Branch, key: Key): Branch {
  let child = children.get(key);
  if (!child) children.set(key, (child = { children: new Map() }));
  return child;
}

function writeBranch({ value, children }: Branch, onLoss: OnLoss): string {
  const write = (child: Branch): string =>
    child.children.size > 0 ? writeBranch(child, onLoss) : writeValue(child.value!, onLoss);
  if (value === undefined && [...children.keys()].every((key, index) => key === index))
    return `[${[...children.values()].map(write).join(', ')}]`;
  const own = value === undefined ? [] : [`"": ${writeValue(value, onLoss)}`];
  return `{${own.concat([...children].map(([key, child]) => `${writeString(text(key))}: ${write(child)}`)).join(', ')}}`;
}

function writeValue(value: string, onLoss: OnLoss): string {
  if (isCanonicalNumber(value)) return encodeNumber(value, onLoss);
  const marked = value.startsWith(MARK) ? value.slice(1) : '';
  return WORDS.includes(marked) ? marked : writeString(isCanonicalNumber(marked) ? marked : value);
}

function writeString(bytes: string): string {
  if (!isWellFormed(bytes))
    throw new MError('ZYENCODEINCOMPL').because(`JSON takes only UTF-8, and ${quote(bytes.slice(0, 60), true)} is not`);
  return `"${bytes.replace(/[^ -\xff]|["\\]/g, escape)}"`;
}

const escape = (character: string): string =>
  `\\${ESCAPES[character] ?? `u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`}`;

/** An object or an array. Of two members with one key, the later counts. */
type Container = Map<Key, Container | string>;

/** `room` is how many subscripts a node may have. Nothing comes of a text that has any fault. */
export function decodeJson(bytes: string, room: number, onLoss: OnLoss): Nodes {
  if (!isWellFormed(bytes)) throw new MError('ZYDECODEINCOMPL').because('The JSON is not UTF-8');
  const nodes: [Key[], string][] = [];
  const collect = (container: Container, above: Key[]): void => {
    for (const [key, member] of container) {
      if (typeof member !== 'string') collect(member, [...above, key]);
      else nodes.push([key === '' ? above : [...above, key], member]);
    }
  };
  collect(new Reader(bytes, onLoss).document(), []);
  if (nodes.some(([keys]) => keys.length > room)) throw tooDeep();
  return nodes;
}

const tooDeep = (): MError => new MError('ZYDECODEINCOMPL').because(new MError('MAXNRSUBSCRIPTS'));

class Reader {
  #at = 0;

  constructor(
    private readonly bytes: string,
    private readonly onLoss: OnLoss,
  ) {}

  document(): Container {
    const top = this.#container(0) ?? this.#refuse('an object or an array');
    if (this.#take(/$/y) === undefined) this.#refuse('the end');
    return top;
  }

  #container(depth: number): Container | undefined {
    const opener = this.#take(/[[{]/y);
    if (!opener) return undefined;
    if (depth > MAX_SUBSCRIPTS) throw tooDeep();
    const closer = opener === '{' ? /\}/y : /\]/y;
    const members: Container = new Map();
    if (this.#take(closer)) return members;
    do members.set(opener === '{' ? this.#key() : members.size, this.#container(depth + 1) ?? this.#value());
    while (this.#take(/,/y));
    return this.#take(closer) ? members : this.#refuse(`a comma or ${opener === '{' ? '}' : ']'}`);
  }

  #key(): Key {
    const key = this.#string() ?? this.#refuse('a key in quotes');
    return this.#take(/:/y) ? toKey(key) : this.#refuse('a colon');
  }

  #value(): string {
    const string = this.#string();
    if (string !== undefined) return isCanonicalNumber(string) ? MARK + string : string;
    const number = this.#take(/-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y);
    if (number) return limited(decodeNumber(number, this.onLoss));
    return MARK + (this.#take(/null|true|false/y) ?? this.#refuse('a value'));
  }

  #string(): string | undefined {
    if (!this.#take(/"/y)) return undefined;
    const start = this.#at - 1;
    while (this.#match(/[ !#-[\]-\xff]+|\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y));
    if (!this.#match(/"/y)) this.#refuse('a closing quote or a valid escape');
    const string = JSON.parse(decodeUtf8(this.bytes.slice(start, this.#at))) as string;
    return /\p{Surrogate}/u.test(string)
      ? this.#refuse('both halves of a surrogate pair')
      : limited(encodeUtf8(string));
  }

  /** Takes white space, and then what a sticky pattern matches. */
  #take(pattern: RegExp): string | undefined {
    this.#match(/[ \t\r\n]+/y);
    return this.#match(pattern);
  }

  #match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.#at);
    return pattern.test(this.bytes) ? this.bytes.slice(start, (this.#at = pattern.lastIndex)) : undefined;
  }

  #refuse(expected: string): never {
    throw new MError('ZYDECODEINCOMPL').because(`The JSON needs ${expected} at byte ${this.#at + 1}`);
  }
}
