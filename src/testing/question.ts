// A line of M with its values set apart, like a prepared statement. _zsocket.m reads the values into variables, and the
// line names those. All else in the line is fixed text or a name that was checked here, so no value can become code.

import { OVERFLOW, SMALLEST, toCanonical } from '../common/numbers.js';
import { MAX_STRING_LENGTH } from '../common/text.js';
import { checkList, checkNumber, checkString, wrongType } from '../runtime/arguments.js';
import { encode, type TextEncoding } from './bytes.js';
import { isValue, writeTree, type MValue } from './tree.js';

const NAME = '[%A-Za-z][A-Za-z0-9]*';
const GLOBAL = new RegExp(`^\\^${NAME}$`);
const ENTRY = new RegExp(`^(?:${NAME}|(?:${NAME}|\\d+)?\\^${NAME})$`);
/** Those that begin with %zs are _zsocket.m's. */
const LOCAL = new RegExp(`^(?!%zs)${NAME}$`);

export function checkGlobal(name: string): string {
  if (GLOBAL.test(checkString('The global', name))) return name;
  throw wrongType('The global', 'a name such as "^kv", with its subscripts in an array of their own', name);
}

export function checkLocal(name: string): string {
  if (LOCAL.test(name)) return name;
  throw wrongType('Each key of variables', 'the name of a local, such as "id", and not begin with %zs', name);
}

/** Returns it with its "^". */
export function checkEntry(entry: string): string {
  if (ENTRY.test(checkString('The entry point', entry))) return entry.includes('^') ? entry : `^${entry}`;
  throw wrongType('The entry point', '"routine" or "label^routine"', entry);
}

function canonical(what: string, value: number): string {
  const size = Math.abs(checkNumber(what, value));
  if (size >= OVERFLOW || (size !== 0 && size < SMALLEST))
    throw new RangeError(`${what} is ${value}, beyond M's numbers`);
  return toCanonical(value);
}

export class Question {
  /** What becomes %zsq(1), %zsq(2) and so on, as bytes: the code, and then the values. */
  readonly fields = [''];
  readonly #encoding: TextEncoding;

  constructor(encoding: TextEncoding, compose: (question: Question) => string) {
    this.#encoding = encoding;
    this.fields[0] = compose(this);
  }

  /** Returns the variable that will hold the value. */
  value(what: string, value: MValue): string {
    if (!isValue(value)) throw wrongType(what, 'a string or a number, or a Buffer', value);
    const bytes = typeof value === 'number' ? canonical(what, value) : encode(what, value, this.#encoding);
    if (bytes.length > MAX_STRING_LENGTH) {
      throw new RangeError(`${what} has ${bytes.length} bytes, and an M string holds ${MAX_STRING_LENGTH}`);
    }
    return `%zsq(${this.fields.push(bytes)})`;
  }

  /** Returns a command that makes the local hold a value or an array. A tree that `isGlobal` has no empty subscript. */
  plant(local: string, what: string, tree: unknown, isGlobal = false): string {
    const command = `do plant(.${local},${this.fields.length})`;
    writeTree(what, tree, (part, item) => this.value(part, item), isGlobal);
    return command;
  }

  global(name: string, subscripts: readonly MValue[]): string {
    const list = Array.from(checkList('The subscripts', subscripts), (item) => this.value('A subscript', item)).join();
    return checkGlobal(name) + (list && `(${list})`);
  }

  /** One that is undefined is left out. */
  actuals(values: readonly (MValue | undefined)[]): string {
    return actualList(values.map((value) => (value === undefined ? '' : this.value('An argument', value))));
  }
}

export const actualList = (actuals: readonly string[]): string => actuals.join().replace(/,+$/, '');
