// Local variables. Compiled code holds the Slot of each name; NEW and parameters change which tree is in the slot.

import { MError } from '../../index.js';
import { add } from '../values/arithmetic.js';
import type { Rope } from '../values/rope.js';
import { nullsSortFirst, type Key, type Value } from '../values/value.js';
import type { Direction, Place } from '../values/place.js';
import { Node } from './node.js';
import { SortedKeys } from './sorted-keys.js';

export class Slot {
  node = new Node();
  /** The variable's top node. */
  readonly place: LocalPlace = new LocalPlace(this, []);
  /** The long string that was last appended to under this name. */
  rope: Rope | undefined = undefined;

  constructor(
    readonly name: string,
    readonly locals: Locals,
  ) {}
}

/** It is told of each change to a subscripted node before it happens. `node` is what is at those subscripts now. */
export interface Watcher {
  beforeSet(variable: Node, keys: readonly Key[], node: Node | undefined): void;
  /** Of the node and all below it. */
  beforeKill(variable: Node, keys: readonly Key[], node: Node): void;
  /** SET * */
  beforeNaming(variable: Node): void;
}

const byName = (a: Slot, b: Slot): number => (a.name < b.name ? -1 : 1);
const isListed = ({ name }: Slot): boolean => name[0] !== '$';

export class Locals {
  /** VIEW "NOLVNULLSUBS" */
  refusesNull = false;
  /** VIEW "NEVERLVNULLSUBS" */
  refusesNullSearch = false;
  /** The variable that each alias container refers to. Undefined until there is one. */
  containers: WeakMap<Node, Node> | undefined = undefined;
  /** One for each open TSTART that names variables. */
  watchers: readonly Watcher[] = [];
  readonly #slots = new Map<string, Slot>();
  /** The names, once their order has mattered. */
  #order: SortedKeys | undefined = undefined;
  #all: Slot[] | undefined = undefined;
  /** What each NEW (a,b) that is in force has hidden. */
  readonly #hidden = new Set<Map<Slot, Node>>();

  /** `killsByName` is gtm_stdxkill. */
  constructor(readonly killsByName: boolean) {}

  slot(name: string): Slot {
    let slot = this.#slots.get(name);
    if (slot) return slot;
    this.#slots.set(name, (slot = new Slot(name, this)));
    this.#order?.add(name);
    this.#all = undefined;
    return slot;
  }

  /** Every name that code has used, in order, but for the $ZWRTAC of a listing that is being read back. */
  all(): readonly Slot[] {
    return (this.#all ??= [...this.#slots.values()].filter(isListed).sort(byName));
  }

  /** The variables that exist, by name. */
  defined(): Slot[] {
    return this.all().filter(({ node }) => node.data > 0);
  }

  /** $ORDER of a name: the next variable that exists, or "". */
  nextName(start: string, direction: Direction): string {
    const order = (this.#order ??= new SortedKeys(this.#slots.keys()));
    for (let name: Key | undefined = start; ;) {
      name = direction > 0 ? order.after(name) : order.before(name);
      if (name === undefined) return '';
      const slot = this.#slots.get(name as string)!;
      if (isListed(slot) && slot.node.data > 0) return slot.name;
    }
  }

  hidden(): Node[] {
    return [...this.#hidden].flatMap((nodes) => [...nodes.values()]);
  }

  /** SET $ZWRTAC="" */
  endListing(): void {
    for (const slot of this.#slots.values()) if (slot.name[0] === '$') slot.node = new Node();
  }

  /** KILL (a,b). What a kept name refers to survives under its other names too, unless `killsByName`. */
  killExcept(kept: readonly Slot[]): void {
    const spared = new Set(kept.map(({ node }) => node));
    for (const slot of this.#slots.values())
      if (this.killsByName ? !kept.includes(slot) : !spared.has(slot.node)) slot.place.kill();
  }

  /** NEW (a,b). Returns the way back, which also covers names that are first used later. */
  hideExcept(kept: readonly Slot[]): () => void {
    const others = (): Slot[] => [...this.#slots.values()].filter((slot) => !kept.includes(slot));
    const hidden = new Map(others().map((slot) => [slot, slot.node]));
    this.#hidden.add(hidden);
    for (const slot of others()) slot.node = new Node();
    return () => {
      this.#hidden.delete(hidden);
      for (const slot of others()) slot.node = hidden.get(slot) ?? new Node();
    };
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

  get node(): Node | undefined {
    return this.#find();
  }

  get(): Value | undefined {
    return (this.keys.length === 0 ? this.slot.node : this.#search())?.value;
  }

  set(value: Value): void {
    let { node } = this.slot;
    const { keys } = this;
    if (keys.length > 0) {
      const { locals } = this.slot;
      if (locals.refusesNull && keys.includes('')) throw new MError('LVNULLSUBS');
      if (locals.watchers.length > 0) this.#announceSet();
      for (let level = 0; level < keys.length; level++) node = node.makeChild(keys[level]!);
    }
    node.value = value;
    this.slot.locals.containers?.delete(node);
  }

  data(): number {
    return this.#search()?.data ?? 0;
  }

  kill(): void {
    const node = this.#search();
    if (!node) return;
    const { watchers } = this.slot.locals;
    for (let index = 0; index < watchers.length; index++) watchers[index]!.beforeKill(this.slot.node, this.keys, node);
    node.clear();
    this.#prune();
  }

  killValue(): void {
    const node = this.#search();
    if (!node) return;
    this.#announceSet();
    this.putBack(undefined, undefined);
  }

  /** Gives the node a value or none, and makes it a container of `held`. No VIEW refuses it, and no watcher is told. */
  putBack(value: Value | undefined, held: Node | undefined): void {
    const { containers } = this.slot.locals;
    const node = this.keys.reduce((parent: Node, key) => parent.makeChild(key), this.slot.node);
    node.value = value;
    if (held) containers!.set(node, held);
    else containers?.delete(node);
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
    const isEnd = last === '' && !(nullsSortFirst && direction > 0);
    if (last !== undefined) return this.#search(keys.length - 1)?.next(isEnd ? undefined : last, direction) ?? '';
    return this.slot.locals.nextName(name, direction);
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
      const found = keys.slice(0, depth);
      found.push(key);
      for (let node = parent!.child(key)!; node.value === undefined; node = node.child(found[found.length - 1]!)!) {
        found.push(node.next(undefined)!);
      }
      return found;
    }
    return undefined;
  }

  preceding(): readonly Key[] | undefined {
    const { keys } = this;
    for (let depth = keys.length - 1; depth >= 0; depth--) {
      let node = this.#find(depth);
      if (!node) continue;
      const found = keys.slice(0, depth);
      const isEnd = depth === keys.length - 1 && keys[depth] === '' && !node.child('');
      for (
        let key = node.next(isEnd ? undefined : keys[depth], -1);
        key !== undefined;
        key = node.next(undefined, -1)
      ) {
        found.push(key);
        node = node.child(key)!;
      }
      if (node.value !== undefined) return found;
    }
    return undefined;
  }

  at(keys: readonly Key[]): LocalPlace {
    return new LocalPlace(this.slot, keys);
  }

  #announceSet(): void {
    for (const watcher of this.slot.locals.watchers) watcher.beforeSet(this.slot.node, this.keys, this.#find());
  }

  #find(depth = this.keys.length): Node | undefined {
    let node: Node | undefined = this.slot.node;
    for (let level = 0; level < depth && node; level++) node = node.child(this.keys[level]!);
    return node;
  }

  /** The same, for the operations that VIEW "NEVERLVNULLSUBS" stops when they come to an empty subscript. */
  #search(depth = this.keys.length): Node | undefined {
    const node = this.#find(depth);
    if (node || !this.slot.locals.refusesNullSearch) return node;
    const empty = this.keys.slice(0, depth).indexOf('');
    if (empty >= 0 && (this.#find(empty)?.data ?? 0) >= 10) throw new MError('LVNULLSUBS');
    return undefined;
  }

  #prune(): void {
    for (let depth = this.keys.length; depth > 0 && this.#find(depth)?.data === 0; depth--) {
      this.#find(depth - 1)!.removeChild(this.keys[depth - 1]!);
    }
  }
}
