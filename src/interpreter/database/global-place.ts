// One node of a global.

import { MError } from '../../index.js';
import { unsupported } from '../compiler/source.js';
import { add } from '../values/arithmetic.js';
import { text, type Key, type Value } from '../values/value.js';
import { formatName, type Direction, type Place } from '../variables/place.js';
import type { Globals } from './globals.js';
import { AFTER_DESCENDANTS, decodeKey, encodeKey, JUST_AFTER } from './keys.js';

/** As long as the longest key that GT.M allows. */
const MAX_KEY_LENGTH = 1018;
const [BEFORE_ALL, AFTER_ALL] = ['\x01', '\xff'];
const ENVIRONMENT = /^\^[|[]"([^"]*)"[|\]]/;

export class GlobalPlace implements Place {
  readonly #globals: Globals;
  #name: string | undefined;
  #keys: readonly Key[];

  /** Without a name it is a naked reference, which is completed when it is first used. */
  constructor(globals: Globals, name: string | undefined, keys: readonly Key[]) {
    this.#globals = globals;
    this.#name = name;
    this.#keys = keys;
  }

  get name(): string {
    return this.#name ?? this.#clothe();
  }

  get keys(): readonly Key[] {
    if (this.#name === undefined) this.#clothe();
    return this.#keys;
  }

  get(): Value | undefined {
    return this.#globals.table.get(this.#visit('$GET()'));
  }

  set(value: Value, operation = 'Update'): void {
    this.#globals.put(this.#visit(operation), text(value));
  }

  data(): number {
    const key = this.#visit('$DATA()');
    const [first, second] = this.#globals.table.firstTwo(key, key + AFTER_DESCENDANTS);
    if (first !== key) return first === undefined ? 0 : 10;
    return second === undefined ? 1 : 11;
  }

  kill(): void {
    const globals = this.#globals;
    const key = this.#visit('KILL');
    globals.table.atomically(() => {
      for (const [found] of globals.rows(key, key + AFTER_DESCENDANTS)) globals.put(found, undefined);
    });
  }

  killValue(): void {
    this.#globals.put(this.#visit('ZKILL'), undefined);
  }

  increment(amount: Value): Value {
    const globals = this.#globals;
    const key = this.#visit('$INCREMENT()');
    return globals.table.atomically(() => {
      const sum = add(globals.table.get(key) ?? 0, amount);
      globals.put(key, text(sum));
      return sum;
    });
  }

  sibling(direction: Direction): Key {
    const { keys } = this;
    const key = this.#visit(undefined);
    const parent = keys.length === 0 ? undefined : this.#encode(keys.slice(0, -1));
    const [low, high] =
      parent === undefined ? [BEFORE_ALL, AFTER_ALL] : [parent + JUST_AFTER, parent + AFTER_DESCENDANTS];
    const { table } = this.#globals;
    const found =
      direction > 0 ? table.first(key + AFTER_DESCENDANTS, high) : table.last(low, keys.at(-1) === '' ? high : key);
    if (found === undefined) return '';
    const decoded = decodeKey(found);
    return keys.length === 0 ? `^${decoded.name}` : decoded.keys[keys.length - 1]!;
  }

  *walk(): Generator<readonly [readonly Key[], Value]> {
    const key = this.#visit('$GET()');
    for (const [found, value] of this.#globals.rows(key, key + AFTER_DESCENDANTS)) yield [decodeKey(found).keys, value];
  }

  following(): readonly Key[] | undefined {
    const found = this.#globals.table.first(this.#visit(undefined) + JUST_AFTER, this.#encode([]) + AFTER_DESCENDANTS);
    return found === undefined ? undefined : decodeKey(found).keys;
  }

  at(keys: readonly Key[]): Place {
    return new GlobalPlace(this.#globals, this.name, keys);
  }

  #clothe(): string {
    const { last } = this.#globals;
    if (!last?.keys.length) throw new MError('GVNAKED');
    this.#keys = [...last.keys.slice(0, -1), ...this.#keys];
    return (this.#name = last.name);
  }

  #encode(keys: readonly Key[]): string {
    const name = this.name.slice(1);
    return encodeKey(/^[|[]/.test(name) ? this.#withoutEnvironment() : name, keys);
  }

  #withoutEnvironment(): string {
    const [prefix = '', path] = ENVIRONMENT.exec(this.name) ?? [];
    if (path === '' || (path !== undefined && this.#globals.isOwnDirectory(path)))
      return this.name.slice(prefix.length);
    throw unsupported('extended references to another global directory');
  }

  /** Moves the naked indicator here and returns the key. Without `operation`, the last subscript may be "". */
  #visit(operation: string | undefined): string {
    const { keys } = this;
    const key = this.#encode(keys);
    const empty = keys.indexOf('');
    const blamed = empty < 0 ? undefined : empty < keys.length - 1 ? 'Access or update' : operation;
    if (blamed !== undefined)
      throw this.#refusal(new MError('NULSUBSC', `${blamed} failed because`, this.#globals.table.path));
    if (key.length > MAX_KEY_LENGTH) throw this.#refusal(new MError('GVSUBOFLOW'));
    this.#globals.last = this;
    return key;
  }

  #refusal(error: MError): MError {
    return error.because(new MError('GVIS', formatName(this.name, this.keys, this.#globals.utf8)));
  }
}
