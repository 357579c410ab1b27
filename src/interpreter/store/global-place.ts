// One node of a global.

import { MError } from '../../index.js';
import { unsupported } from '../values/unsupported.js';
import { add } from '../values/arithmetic.js';
import { text, type Key, type Value } from '../values/value.js';
import { formatName, MAX_SUBSCRIPTS, type Direction, type Place } from '../values/place.js';
import type { Globals } from './globals.js';
import { AFTER_DESCENDANTS, decodeKey, encodeKey, MAX_KEY_LENGTH, subscriptAt } from './keys.js';
import { AFTER_ALL, BEFORE_ALL, rowsIn, successor } from './rows.js';

const ENVIRONMENT = /^\^[|[]"([^"]*)"(?:,"[^"]*")?[|\]]/;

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
    return this.#name ?? this.#resolveNaked();
  }

  get keys(): readonly Key[] {
    if (this.#name === undefined) this.#resolveNaked();
    return this.#keys;
  }

  get isNaked(): boolean {
    return this.#name === undefined;
  }

  /** The name without an extended reference's directory, which must be this process's own. */
  get plainName(): string {
    const { name } = this;
    if (name[1] !== '|' && name[1] !== '[') return name;
    const [prefix = '', path] = ENVIRONMENT.exec(name) ?? [];
    if (path === '' || (path !== undefined && this.#globals.isOwnDirectory(path)))
      return `^${name.slice(prefix.length)}`;
    throw unsupported('extended references to another global directory');
  }

  get(): Value | undefined {
    return this.#globals.rows.get(this.#visit('$GET()'));
  }

  set(value: Value, operation = 'Update'): void {
    this.#globals.set(this.#visit(operation), text(value));
  }

  data(): number {
    const key = this.#visit('$DATA()');
    const { rows } = this.#globals;
    const end = key + AFTER_DESCENDANTS;
    const first = rows.first(key, end);
    if (first !== key) return first === undefined ? 0 : 10;
    return rows.first(successor(key), end) === undefined ? 1 : 11;
  }

  kill(): void {
    const key = this.#visit('KILL');
    this.#globals.remove(key, key + AFTER_DESCENDANTS);
  }

  killValue(): void {
    const key = this.#visit('ZKILL');
    this.#globals.remove(key, successor(key));
  }

  increment(amount: Value): Value {
    let sum: Value = 0;
    this.#globals.modify(this.#visit('$INCREMENT()'), (value) => text((sum = add(value ?? 0, amount))));
    return sum;
  }

  sibling(direction: Direction): Key {
    const { keys } = this;
    const key = this.#visit(undefined);
    const { rows } = this.#globals;
    if (keys.length === 0) {
      const found = direction > 0 ? rows.first(key + AFTER_DESCENDANTS, AFTER_ALL) : rows.last(BEFORE_ALL, key);
      return found === undefined ? '' : `^${decodeKey(found).name}`;
    }
    const last = keys[keys.length - 1]!;
    const parent = this.#encode(keys.length - 1);
    const end = parent + AFTER_DESCENDANTS;
    const found =
      direction > 0 ? rows.first(key + AFTER_DESCENDANTS, end) : rows.last(successor(parent), last === '' ? end : key);
    return found === undefined ? '' : subscriptAt(found, parent.length);
  }

  *walk(): Generator<readonly [readonly Key[], Value]> {
    const key = this.#visit('$GET()');
    for (const [found, value] of rowsIn(this.#globals.rows, key, key + AFTER_DESCENDANTS))
      yield [decodeKey(found).keys, value];
  }

  following(): readonly Key[] | undefined {
    const found = this.#globals.rows.first(successor(this.#visit(undefined)), this.#encode(0) + AFTER_DESCENDANTS);
    return found === undefined ? undefined : decodeKey(found).keys;
  }

  preceding(): readonly Key[] | undefined {
    const key = this.#visit(undefined);
    const end = this.#keys.at(-1) === '' ? this.#encode(this.#keys.length - 1) + AFTER_DESCENDANTS : key;
    const found = this.#globals.rows.last(this.#encode(0), end);
    return found === undefined ? undefined : decodeKey(found).keys;
  }

  at(keys: readonly Key[]): Place {
    return new GlobalPlace(this.#globals, this.name, keys);
  }

  /** The reference with more subscripts. A naked one stays naked. */
  below(more: readonly Key[]): GlobalPlace {
    return new GlobalPlace(this.#globals, this.#name, this.#keys.concat(more));
  }

  #resolveNaked(): string {
    const { last } = this.#globals;
    if (!last?.keys.length) throw new MError('GVNAKED');
    if (last.keys.length - 1 + this.#keys.length > MAX_SUBSCRIPTS) throw new MError('MAXNRSUBSCRIPTS');
    this.#keys = [...last.keys.slice(0, -1), ...this.#keys];
    return (this.#name = last.name);
  }

  #encode(depth: number): string {
    return encodeKey(this.plainName.slice(1), this.#keys, depth);
  }

  /** Moves the naked indicator here and returns the key. Without `operation`, the last subscript may be "". */
  #visit(operation: string | undefined): string {
    const { keys } = this;
    const key = this.#encode(keys.length);
    const empty = keys.indexOf('');
    const blamed = empty < 0 ? undefined : empty < keys.length - 1 ? 'Access or update' : operation;
    if (blamed !== undefined)
      throw this.#refusal(new MError('NULSUBSC', `${blamed} failed because`, this.#globals.path));
    if (key.length > MAX_KEY_LENGTH) throw this.#refusal(new MError('GVSUBOFLOW'));
    this.#globals.last = this;
    return key;
  }

  /** A reference that is refused leaves no naked indicator. */
  #refusal(error: MError): MError {
    this.#globals.last = undefined;
    return error.because(new MError('GVIS', formatName(this.name, this.keys, this.#globals.utf8)));
  }
}
