// A line of M with its values set apart, like a prepared statement. _zsocket.m reads the values into variables, and the
// line names those. All else in the line is fixed text or a name that was checked here, so no value can become code.

import { MAX_STRING_LENGTH } from '../common/text.js';
import { checkList, checkNumber, checkString, wrongType, type Strings } from '../runtime/arguments.js';

/** A number is given to M in its canonical form, so 0.5 is ".5". */
export type MValue = string | number;

const NAME = '[%A-Za-z][A-Za-z0-9]*';
const GLOBAL = new RegExp(`^\\^${NAME}$`);
const ENTRY = new RegExp(`^(?:${NAME}|(?:${NAME}|\\d+)?\\^${NAME})$`);
/** %zq(1) and %zq(2) are taken. */
const FIRST_VALUE = 3;

export function checkGlobal(name: string): string {
  if (GLOBAL.test(checkString('The global', name))) return name;
  throw wrongType('The global', 'a name such as "^kv", with its subscripts in an array of their own', name);
}

/** Returns it with its "^". */
export function checkEntry(entry: string): string {
  if (ENTRY.test(checkString('The entry point', entry))) return entry.includes('^') ? entry : `^${entry}`;
  throw wrongType('The entry point', '"routine" or "label^routine"', entry);
}

function canonical(what: string, value: number): string {
  const size = Math.abs(checkNumber(what, value));
  if (size >= 1e47 || (size !== 0 && size < 1e-43)) throw new RangeError(`${what} is ${value}, beyond M's numbers`);
  const [mantissa = '', exponent] = size.toExponential().split('e');
  const [digits, point] = [mantissa.replace('.', ''), Number(exponent) + 1];
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '';
  const fraction = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits;
  return `${value < 0 ? '-' : ''}${whole}${fraction && `.${fraction}`}`;
}

export class Question {
  /** As bytes. */
  readonly values: string[] = [];
  readonly code: string;
  readonly #strings: Strings;

  constructor(strings: Strings, compose: (question: Question) => string) {
    this.#strings = strings;
    this.code = compose(this);
  }

  /** Returns the variable that will hold the value. */
  value(what: string, value: MValue): string {
    if (typeof value !== 'string' && typeof value !== 'number') throw wrongType(what, 'a string or a number', value);
    const bytes = typeof value === 'number' ? canonical(what, value) : this.#strings.toBytes(what, value);
    if (bytes.length > MAX_STRING_LENGTH) {
      throw new RangeError(`${what} has ${bytes.length} bytes, and an M string holds ${MAX_STRING_LENGTH}`);
    }
    return `%zq(${FIRST_VALUE + this.values.push(bytes) - 1})`;
  }

  subscripts(subscripts: readonly MValue[]): string {
    return Array.from(checkList('The subscripts', subscripts), (item) => this.value('A subscript', item)).join();
  }

  global(name: string, subscripts: readonly MValue[]): string {
    const list = this.subscripts(subscripts);
    return checkGlobal(name) + (list && `(${list})`);
  }

  /** One that is undefined is left out. */
  actuals(values: readonly (MValue | undefined)[]): string {
    const list = checkList('The arguments', values);
    const actuals = list.map((value) => (value === undefined ? '' : this.value('An argument', value)));
    return actuals.join().replace(/,+$/, '');
  }
}
