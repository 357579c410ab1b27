// The tree of a local variable. Every child holds some value at or below it.

import { builtin } from '../../common/builtin.js';
import { SteadyMap } from '../../common/steady-map.js';
import type { Direction } from '../values/place.js';
import { collate, type Key, type Value } from '../values/value.js';
import { SortedKeys } from './sorted-keys.js';

/** Most nodes have no more children than this, and a Map is slow to make. */
const LONGEST_LIST = 6;

/** V8 hashes a longer string by its length alone, so that all of one length collide. */
const LONGEST_HASHED = 16_383;

let lastLongKey = '';
let lastDigest = '';

/** It starts with a character that is no byte, so it equals no subscript. */
function digestOf(key: string): string {
  if (key !== lastLongKey) {
    lastDigest = `\u0100${builtin('node:crypto').createHash('sha256').update(key, 'latin1').digest('binary')}`;
    lastLongKey = key;
  }
  return lastDigest;
}

const hashable = (key: Key): Key => (typeof key === 'string' && key.length > LONGEST_HASHED ? digestOf(key) : key);

/** The children of a node that has many, or whose order has mattered. */
class Index {
  /** By `hashable` of their subscripts. */
  readonly nodes = new SteadyMap<Key, Node>();
  order: SortedKeys | undefined = undefined;
}

export class Node {
  declare value: Value | undefined;
  /** An index, or the first of a list in no order. */
  declare private children: Node | Index | undefined;
  /** Its own subscript. */
  declare private key: Key | undefined;
  /** Its successor, while it is in its parent's list. */
  declare private sibling: Node | undefined;

  constructor(value?: Value) {
    this.value = value;
    this.children = this.key = this.sibling = undefined;
  }

  get data(): number {
    return (this.value === undefined ? 0 : 1) + (this.children ? 10 : 0);
  }

  child(key: Key): Node | undefined {
    let node = this.children;
    if (node instanceof Index) return node.nodes.get(hashable(key));
    while (node && node.key !== key) node = node.sibling;
    return node;
  }

  makeChild(key: Key): Node {
    return this.child(key) ?? this.addChild(key, new Node());
  }

  private addChild(key: Key, child: Node): Node {
    const { children } = this;
    child.key = key;
    if (children instanceof Index || (children?.listLength() ?? 0) === LONGEST_LIST) {
      const { nodes, order } = this.indexed();
      nodes.set(hashable(key), child);
      order?.add(key);
    } else {
      child.sibling = children;
      this.children = child;
    }
    return child;
  }

  private listLength(): number {
    let length = 1;
    for (let node = this.sibling; node; node = node.sibling) length++;
    return length;
  }

  private indexed(): Index {
    if (this.children instanceof Index) return this.children;
    const index = new Index();
    for (let node = this.children, next; node; node = next) {
      index.nodes.set(hashable(node.key!), node);
      next = node.sibling;
      node.sibling = undefined;
    }
    return (this.children = index);
  }

  /** The child must exist. */
  removeChild(key: Key): void {
    let node = this.children!;
    if (node instanceof Index) {
      node.nodes.delete(hashable(key));
      node.order?.delete(key);
      if (node.nodes.size === 0) this.children = undefined;
    } else if (node.key === key) this.children = node.sibling;
    else {
      while (node.sibling!.key !== key) node = node.sibling!;
      node.sibling = node.sibling!.sibling;
    }
  }

  clear(): void {
    this.value = this.children = undefined;
  }

  /** After a change of collation. */
  forgetOrder(): void {
    if (this.children instanceof Index) this.children.order = undefined;
    for (let key = this.next(undefined); key !== undefined; key = this.next(key)) this.child(key)!.forgetOrder();
  }

  /** Undefined stands for both ends. */
  next(key: Key | undefined, direction: Direction = 1): Key | undefined {
    const { children } = this;
    if (!children) return undefined;
    if (children instanceof Node && !children.sibling) {
      const only = children.key!;
      return key === undefined || (key !== only && collate(only, key) * direction > 0) ? only : undefined;
    }
    const index = this.indexed();
    const order = (index.order ??= new SortedKeys(index.nodes.values().map((node) => node.key!)));
    return direction < 0 ? order.before(key) : order.after(key);
  }

  /** This node and those below it that have values, in order. `keys` are its own subscripts. */
  *withValues(keys: readonly Key[]): Generator<readonly [readonly Key[], Node]> {
    if (this.value !== undefined) yield [keys, this];
    for (let key = this.next(undefined); key !== undefined; key = this.next(key)) {
      yield* this.child(key)?.withValues([...keys, key]) ?? [];
    }
  }

  *walk(keys: readonly Key[]): Generator<readonly [readonly Key[], Value]> {
    for (const [found, node] of this.withValues(keys)) yield [found, node.value!];
  }
}
