// Local variables. Compiled code holds the Slot of each name; NEW and parameters change which tree is in the slot.

import { MError } from '../../index.js';
import { add } from '../values/arithmetic.js';
import type { Key, Value } from '../values/value.js';
import type { Direction, Place } from './place.js';
import { SortedKeys } from './sorted-keys.js';

export class Node {
  value: Value | undefined = undefined;
  /** Never empty, and every child holds some value at or below it. */
  #children: Map<Key, Node> | undefined = undefined;
  /** Made when order first matters. */
  #order: SortedKeys | undefined = undefined;

  get data(): number {
    return (this.value === undefined ? 0 : 1) + (this.#children ? 10 : 0);
  }

  child(key: Key): Node | undefined {
    return this.#children?.get(key);
  }

  makeChild(key: Key): Node {
    let child = this.child(key);
    if (child) return child;
    (this.#children ??= new Map()).set(key, (child = new Node()));
    this.#order?.add(key);
    return child;
  }

  removeChild(key: Key): void {
    this.#children?.delete(key);
    this.#order?.delete(key);
    if (this.#children?.size === 0) this.#children = this.#order = undefined;
  }

  clear(): void {
    this.value = this.#children = this.#order = undefined;
  }

  /** Undefined stands for both ends. */
  next(key: Key | undefined, direction: Direction = 1): Key | undefined {
    if (!this.#children) return undefined;
    const order = (this.#order ??= new SortedKeys(this.#children.keys()));
    return direction < 0 ? order.before(key) : order.after(key);
  }

  *walk(keys: readonly Key[]): Generator<readonly [readonly Key[], Value]> {
    if (this.value !== undefined) yield [keys, this.value];
    for (let key = this.next(undefined); key !== undefined; key = this.next(key)) {
      yield* this.child(key)?.walk([...keys, key]) ?? [];
    }
  }
}

export class Slot {
  node = new Node();

  constructor(
    readonly name: string,
    readonly locals: Locals,
  ) {}
}

export class Locals {
  /** VIEW "NOLVNULLSUBS" */
  refusesNull = false;
  readonly #slots = new Map<string, Slot>();

  slot(name: string): Slot {
    let slot = this.#slots.get(name);
    if (!slot) this.#slots.set(name, (slot = new Slot(name, this)));
    return slot;
  }

  /** The variables that exist, by name. */
  defined(): Slot[] {
    return [...this.#slots.values()].filter(({ node }) => node.data > 0).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** KILL (a,b). What a kept name refers to survives under its other names too. */
  killExcept(kept: readonly Slot[]): void {
    const spared = new Set(kept.map(({ node }) => node));
    for (const { node } of this.#slots.values()) if (!spared.has(node)) node.clear();
  }

  /** NEW (a,b). Returns the way back, which also covers names that are first used later. */
  hideExcept(kept: readonly Slot[]): () => void {
    const hidden = new Map([...this.#slots.values()].map((slot) => [slot, slot.node]));
    const others = (): Slot[] => [...this.#slots.values()].filter((slot) => !kept.includes(slot));
    for (const slot of others()) slot.node = new Node();
    return () => others().forEach((slot) => (slot.node = hidden.get(slot) ?? new Node()));
  }
}

export class LocalPlace implements Place {
  constructor(
    readonly slot: Slot,
    readonly keys: readonly Key[],
  ) {}

  get name(): string {
    return this.slot.name;
  }

  get(): Value | undefined {
    return (this.keys.length === 0 ? this.slot.node : this.#find())?.value;
  }

  set(value: Value): void {
    let { node } = this.slot;
    const { keys } = this;
    if (keys.length > 0 && this.slot.locals.refusesNull && keys.includes('')) throw new MError('LVNULLSUBS');
    for (let level = 0; level < keys.length; level++) node = node.makeChild(keys[level]!);
    node.value = value;
  }

  data(): number {
    return this.#find()?.data ?? 0;
  }

  kill(): void {
    this.#find()?.clear();
    this.#prune();
  }

  killValue(): void {
    const node = this.#find();
    if (node) node.value = undefined;
    this.#prune();
  }

  increment(amount: Value): Value {
    const sum = add(this.get() ?? 0, amount);
    this.set(sum);
    return sum;
  }

  sibling(direction: Direction): Key {
    const { keys, name } = this;
    const last = keys.at(-1);
    if (last !== undefined) return this.#find(keys.length - 1)?.next(last === '' ? undefined : last, direction) ?? '';
    const names = this.slot.locals.defined().map((slot) => slot.name);
    return (direction > 0 ? names.find((other) => other > name) : names.findLast((other) => other < name)) ?? '';
  }

  walk(): Iterable<readonly [readonly Key[], Value]> {
    return this.#find()?.walk(this.keys) ?? [];
  }

  following(): readonly Key[] | undefined {
    const { keys } = this;
    for (let depth = keys.length; depth >= 0; depth--) {
      const parent = this.#find(depth);
      const key = parent?.next(keys[depth] === '' && !parent.child('') ? undefined : keys[depth]);
      if (key === undefined) continue;
      const [first] = parent!.child(key)!.walk([...keys.slice(0, depth), key]);
      return first?.[0];
    }
    return undefined;
  }

  at(keys: readonly Key[]): Place {
    return new LocalPlace(this.slot, keys);
  }

  #find(depth = this.keys.length): Node | undefined {
    let node: Node | undefined = this.slot.node;
    for (let level = 0; level < depth && node; level++) node = node.child(this.keys[level]!);
    return node;
  }

  #prune(): void {
    for (let depth = this.keys.length; depth > 0 && this.#find(depth)?.data === 0; depth--) {
      this.#find(depth - 1)!.removeChild(this.keys[depth - 1]!);
    }
  }
}
