// Aliases. A variable can have several names, and a subscripted node can be a container: one that reads as "" and
// refers to a variable. Nothing counts references while a program runs. The few commands that ask take a census.

import { MError } from '../../index.js';
import type { Key, Value } from '../values/value.js';
import type { Frame } from './frame.js';
import type { LocalPlace, Slot } from './locals.js';
import { Node } from './node.js';
import type { Machine } from './machine.js';

/** Who refers to a variable. */
export interface References {
  /** The names that are not hidden by a NEW, in order. */
  readonly names: string[];
  containers: number;
  /** Names, hidden ones too, and containers. */
  all: number;
}

/** The $$ call of a SET *, and what its QUIT * gave. */
interface Call {
  readonly caller: Frame;
  result?: Node;
}

export class Aliases {
  readonly #machine: Machine;
  readonly #handles = new WeakMap<Node, string>();
  /** The variables that each exclusive NEW in force has kept. */
  readonly #kept: Node[][] = [];
  #handlesMade = 0;
  #call: Call | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** The variable that a name or a container refers to. */
  referredBy({ slot, keys, node }: LocalPlace): Node | undefined {
    return keys.length === 0 ? slot.node : node && this.#machine.locals.containers?.get(node);
  }

  /** SET * */
  bind(place: LocalPlace, variable: Node): void {
    for (const watcher of this.#machine.locals.watchers) watcher.beforeNaming(variable);
    if (place.keys.length === 0) return void (place.slot.node = variable);
    place.set('');
    (this.#machine.locals.containers ??= new WeakMap()).set(place.node!, variable);
  }

  /** KILL * without an argument. A container stays, as a plain node. What a NEW hides is left alone. */
  unbindAll(): void {
    const { locals } = this.#machine;
    const census = this.census();
    for (const slot of locals.all()) {
      if (census.get(slot.node)!.all > 1) slot.node = new Node();
      if (locals.containers)
        for (const [keys, , held] of this.nodesOf(slot.node)) if (held) slot.place.at(keys).set('');
    }
  }

  /** GT.M counts an exclusive NEW as a container of each variable that it keeps. Returns the way back. */
  keep(slots: readonly Slot[]): () => void {
    this.#kept.push([...new Set(slots.map(({ node }) => node))]);
    return () => void this.#kept.pop();
  }

  census(): Map<Node, References> {
    const { locals, stack } = this.#machine;
    const census = new Map<Node, References>();
    const count = (variable: Node): References => {
      const references = census.get(variable) ?? { names: [], containers: 0, all: 0 };
      census.set(variable, references);
      references.all++;
      return references;
    };
    for (const { name, node } of locals.all()) count(node).names.push(name);
    for (const node of [...locals.hidden(), ...stack.top.chain().flatMap((frame) => frame.hidden())]) count(node);
    for (const node of this.#kept.flat()) count(node).containers++;
    // The loop also reaches the variables that it adds.
    if (locals.containers)
      for (const variable of census.keys())
        for (const [, , held] of this.nodesOf(variable)) if (held) count(held).containers++;
    return census;
  }

  /** A variable's values in order, and with each container the variable that it refers to. */
  *nodesOf(top: Node, start: readonly Key[] = []): Generator<[keys: readonly Key[], value: Value, held?: Node]> {
    for (const [keys, node] of top.withValues(start))
      yield [keys, node.value!, this.#machine.locals.containers?.get(node)];
  }

  /** $ZAHANDLE */
  handleOf(variable: Node): string {
    if (!this.#handles.has(variable)) this.#handles.set(variable, (++this.#handlesMade).toString(16).toUpperCase());
    return this.#handles.get(variable)!;
  }

  /** Runs an extrinsic function that must end with QUIT *. */
  resultOf(evaluate: () => unknown): Node {
    const outer = this.#call;
    const call: Call = (this.#call = { caller: this.#machine.stack.top });
    try {
      evaluate();
    } finally {
      this.#call = outer;
    }
    if (!call.result) throw new MError('ALIASEXPECTED').withHint('the function must end with QUIT *');
    return call.result;
  }

  /** Whether the running frame is such a function. */
  get isResultWanted(): boolean {
    const { kind, parent } = this.#machine.stack.top;
    return kind === '$$' && parent === this.#call?.caller;
  }

  /** QUIT * */
  giveResult(variable: Node): void {
    if (this.isResultWanted) this.#call!.result = variable;
    else if (this.#machine.stack.top.kind === '$$') throw new MError('QUITALSINV');
  }
}
