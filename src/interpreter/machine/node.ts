// The tree of a local variable. Every child holds some value at or below it.

import type { Direction } from '../values/place.js';
import { collate, type Key, type Value } from '../values/value.js';
import { SortedKeys } from './sorted-keys.js';

/** Most nodes have no more children than this, and a Map is slow to make. */
const LONGEST_LIST = 6;

/** The children of a node that has many, or whose order has mattered. */
class Index {
  readonly nodes = new Map<Key, Node>();
  order: SortedKeys | undefined = undefined;
}

export class Node {
  declare value: Value | undefined;
  /** An index, or the first of a list in no order. */
  declare private children: Node | Index | undefined;
  /** Its own subscript and its successor, while it is in its parent's list. */
  declare private key: Key | undefined;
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
    if (node instanceof Index) return node.nodes.get(key);
    while (node && node.key !== key) node = node.sibling;
    return node;
  }

  makeChild(key: Key): Node {
    return this.child(key) ?? this.addChild(key, new Node());
  }

  private addChild(key: Key, child: Node): Node {
    const { children } = this;
    if (children instanceof Index || (children?.listLength() ?? 0) === LONGEST_LIST) {
      const { nodes, order } = this.indexed();
      nodes.set(key, child);
      order?.add(key);
    } else {
      child.key = key;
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
      index.nodes.set(node.key!, node);
      next = node.sibling;
      node.sibling = undefined;
    }
    return (this.children = index);
  }

  /** The child must exist. */
  removeChild(key: Key): void {
    let node = this.children!;
    if (node instanceof Index) {
      node.nodes.delete(key);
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

  /** Undefined stands for both ends. */
  next(key: Key | undefined, direction: Direction = 1): Key | undefined {
    const { children } = this;
    if (!children) return undefined;
    if (children instanceof Node && !children.sibling) {
      const only = children.key!;
      return key === undefined || (key !== only && collate(only, key) * direction > 0) ? only : undefined;
    }
    const index = this.indexed();
    const order = (index.order ??= new SortedKeys(index.nodes.keys()));
    return direction < 0 ? order.before(key) : order.after(key);
  }

  *walk(keys: readonly Key[]): Generator<readonly [readonly Key[], Value]> {
    if (this.value !== undefined) yield [keys, this.value];
    for (let key = this.next(undefined); key !== undefined; key = this.next(key)) {
      yield* this.child(key)?.walk([...keys, key]) ?? [];
    }
  }
}
