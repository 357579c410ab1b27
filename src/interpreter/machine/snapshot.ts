// The local variables that a TSTART names, as it found them.
//
// Only the values of the top nodes are copied at once, since a plain SET changes those without telling anyone. A
// subscripted node is copied before its first change. So a transaction pays for what it changes, and not for the size
// of what it names.
//
// A restart also puts back the variables that containers lead to. It would take a walk to find them. So once there are
// containers, it watches every variable that has a name or gets one, and the walk waits for a restart.

import type { Key, Value } from '../values/value.js';
import { Slot, type Locals, type Watcher } from './locals.js';
import { Node } from './node.js';

/** A subscripted node before its first change. */
interface Original {
  readonly keys: readonly Key[];
  readonly value: Value | undefined;
  /** The variable that it referred to, if it was a container. */
  readonly held: Node | undefined;
}

interface Copy {
  readonly top: Value | undefined;
  /** `marks` is a tree with a value at the subscripts of each original. */
  changes: { readonly originals: Original[]; readonly marks: Node } | undefined;
}

export class Snapshot implements Watcher {
  readonly #locals: Locals;
  readonly #bindings: (readonly [Slot, Node])[];
  readonly #isOfAll: boolean;
  readonly #hasContainers: boolean;
  readonly #copies = new Map<Node, Copy>();

  constructor(locals: Locals, named: readonly Slot[] | '*') {
    const slots = named === '*' ? locals.all() : named;
    this.#locals = locals;
    this.#bindings = slots.map((slot) => [slot, slot.node]);
    this.#isOfAll = named === '*';
    this.#hasContainers = locals.containers !== undefined && slots.some(({ node }) => node.data >= 10);
    for (const { node } of this.#hasContainers ? locals.all() : slots) this.#watch(node);
  }

  beforeNaming(variable: Node): void {
    if (this.#hasContainers && !this.#copies.has(variable)) this.#watch(variable);
  }

  beforeSet(variable: Node, keys: readonly Key[], node: Node | undefined): void {
    const copy = this.#copies.get(variable);
    if (!copy || keys.length === 0) return;
    const { originals, marks } = (copy.changes ??= { originals: [], marks: new Node() });
    const mark = keys.reduce((parent: Node, key) => parent.makeChild(key), marks);
    if (mark.value !== undefined) return;
    originals.push({ keys, value: node?.value, held: node && this.#locals.containers?.get(node) });
    mark.value = '';
  }

  beforeKill(variable: Node, keys: readonly Key[], node: Node): void {
    if (!this.#copies.has(variable)) return;
    for (const [found, below] of node.withValues(keys)) this.beforeSet(variable, found, below);
  }

  /** It may be called again after more changes. */
  restore(): void {
    // For the names that were first used later.
    if (this.#isOfAll) for (const slot of this.#locals.all()) slot.node = new Node();
    for (const [slot, node] of this.#bindings) slot.node = node;
    const variables = new Set(this.#bindings.map(([, node]) => node));
    // The loop also reaches the variables that it adds.
    for (const variable of variables) {
      this.#restore(variable);
      if (!this.#hasContainers) continue;
      for (const [, node] of variable.withValues([])) {
        const held = this.#locals.containers!.get(node);
        if (held) variables.add(held);
      }
    }
  }

  #watch(variable: Node): void {
    this.#copies.set(variable, { top: variable.value, changes: undefined });
  }

  #restore(variable: Node): void {
    const copy = this.#copies.get(variable);
    if (!copy) return;
    variable.value = copy.top;
    const slot = new Slot('', this.#locals);
    slot.node = variable;
    for (const { keys, value, held } of copy.changes?.originals ?? []) slot.place.at(keys).putBack(value, held);
  }
}
