// WRITE. Its arguments go to the device together, up to one that could tell that the earlier ones were held back.

import { Format, type Runtime } from '../../../index.js';
import type { Action } from '../../machine/code.js';
import { mayUseDevices } from '../../syntax/effects.js';
import type * as Tree from '../../syntax/tree.js';
import { integer } from '../../values/value.js';
import type { Context } from '../context.js';
import { controlMnemonic } from './mnemonics.js';
import { sequence } from './row.js';

type Item = () => string | Format;
type Text = () => string;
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
  /** The last item, if it is a constant that the next one would join, and its text. */
  #constant: { readonly item: Item; readonly text: Text } | undefined;

  constructor(private readonly context: Context) {}

  add(node: Exclude<Tree.WriteArgument, Tree.Mnemonic>): void {
    if (node.kind === 'formats') {
      for (const mark of node.marks) this.#items.push(mark === '!' ? newline : formFeed);
      if (node.column) this.#addNumber(node.column, (column) => Format.tab(column));
    } else if (node.kind === 'character') this.#addCharacter(node.value);
    // GT.M writes each term of a concatenation by itself.
    else if (node.value.kind === 'concatenation' && !node.value.isParenthesized) this.#addTerms(node.value.terms);
    else this.#addText(node.value);
  }

  /** Ends the batch, and returns the actions so far. */
  finish(): Action[] {
    if (this.#items.length > 0) this.#actions.push(writeItems(this.context.machine.runtime, this.#items));
    this.#items = [];
    return this.#actions;
  }

  #addTerms(terms: readonly Tree.Expression[]): void {
    for (const term of terms) {
      if (term.kind === 'concatenation' && this.context.machine.dialect.writesNestedTerms) this.#addTerms(term.terms);
      else this.#addText(term);
    }
  }

  #addText(node: Tree.Expression): void {
    if (mayUseDevices(node)) this.finish();
    const value = this.context.expression(node);
    const item: Text = () => value.text();
    this.#items.push(item);
    if (this.context.machine.dialect.sendsEachArgument && isConstant(node)) this.#joinConstant(item);
  }

  #addCharacter(node: Tree.Expression): void {
    this.#addNumber(node, (code) => Format.character(code));
    if (!this.context.machine.dialect.sendsEachArgument || node.kind !== 'literal') return;
    // Beyond ASCII, its bytes depend on the device.
    const code = integer(node.value);
    if (code >= 0 && code < 128) this.#joinConstant(() => String.fromCharCode(code));
  }

  /** GT.M's compiler makes one argument of neighbouring constants. `text` is that of the item just added. */
  #joinConstant(text: Text): void {
    const before = this.#constant;
    if (!before || before.item !== this.#items.at(-2)) {
      this.#constant = { item: this.#items.at(-1)!, text };
      return;
    }
    const joined: Text = () => before.text() + text();
    this.#items.splice(-2, 2, joined);
    this.#constant = { item: joined, text: joined };
  }

  #addNumber(node: Tree.Expression, format: (number: number) => Format): void {
    if (mayUseDevices(node)) this.finish();
    const value = this.context.expression(node);
    this.#items.push(() => format(value.integer()));
  }
}

/** The commonest of the expressions that GT.M works out as it compiles. */
function isConstant(node: Tree.Expression): boolean {
  if (node.kind === 'function') return /^Z?CHAR$/.test(node.name) && node.values.every(isConstant);
  if (node.kind === 'concatenation') return node.terms.every(isConstant);
  return node.kind === 'literal' || (node.kind === 'minus' && isConstant(node.operand));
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
