// WRITE. Its arguments go to the device together, up to one that could tell that the earlier ones were held back.

import { Format, type Runtime } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { mayUseDevices } from '../../syntax/effects.js';
import type * as Tree from '../../syntax/tree.js';
import type { Context } from '../context.js';
import { controlMnemonic } from './mnemonics.js';
import { sequence } from './row.js';

type Item = () => string | Format;
type Argument = Tree.Argument<Tree.WriteArgument>;

const newline: Item = () => Format.newline;
const formFeed: Item = () => Format.formFeed;

export function write(context: Context, plain: Tree.WriteArgument): Action {
  if (plain.kind === 'mnemonic') return controlMnemonic(context, plain);
  const batches = new Batches(context);
  batches.add(plain);
  return sequence(batches.finish());
}

export function writeTogether(
  context: Context,
  list: readonly Argument[],
  step: (argument: Argument) => Action,
): Action[] {
  const batches = new Batches(context);
  for (const argument of list) {
    if (argument.kind === 'plain' && argument.plain.kind !== 'mnemonic') batches.add(argument.plain);
    else batches.finish().push(step(argument));
  }
  return batches.finish();
}

class Batches {
  readonly #actions: Action[] = [];
  #items: Item[] = [];

  constructor(private readonly context: Context) {}

  add(node: Exclude<Tree.WriteArgument, Tree.Mnemonic>): void {
    if (node.kind === 'formats') {
      for (const mark of node.marks) this.#items.push(mark === '!' ? newline : formFeed);
      if (node.column) this.#addNumber(node.column, (column) => Format.tab(column));
    } else if (node.kind === 'character') this.#addNumber(node.value, (code) => Format.character(code));
    // GT.M writes each term of a concatenation by itself.
    else if (node.value.kind === 'concatenation' && !node.value.isParenthesized)
      node.value.terms.forEach((term) => this.#addText(term));
    else this.#addText(node.value);
  }

  /** Ends the batch, and returns the actions so far. */
  finish(): Action[] {
    if (this.#items.length > 0) this.#actions.push(writeItems(this.context.machine.runtime, this.#items));
    this.#items = [];
    return this.#actions;
  }

  #addText(node: Tree.Expression): void {
    if (mayUseDevices(node)) this.finish();
    const value = this.context.expression(node);
    this.#items.push(() => value.text());
  }

  #addNumber(node: Tree.Expression, format: (number: number) => Format): void {
    if (mayUseDevices(node)) this.finish();
    const value = this.context.expression(node);
    this.#items.push(() => format(value.integer()));
  }
}

function writeItems(runtime: Runtime, items: readonly Item[]): Action {
  const only = items[0]!;
  if (items.length === 1) return () => runtime.write(only());
  return () => {
    const values = [];
    try {
      while (values.length < items.length) values.push(items[values.length]!());
    } finally {
      // What came before an argument that failed is still written.
      if (values.length > 0) runtime.write(values);
    }
  };
}
