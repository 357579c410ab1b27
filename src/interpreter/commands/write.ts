// WRITE. Its arguments go to the device together, up to one that could tell that the earlier ones were held back.

import { Format, type Runtime } from '../../index.js';
import { expression, termsOf } from '../compiler/expression.js';
import { indirectArguments, sequence } from '../compiler/line.js';
import type { Action, Source } from '../compiler/source.js';
import { integer, text } from '../values/value.js';
import { controlMnemonic } from './mnemonics.js';

type Item = () => string | Format;

export function writeArguments(source: Source): Action {
  if (source.text === '') return () => undefined; // GT.M lets an indirect WRITE be empty.
  const actions: Action[] = [];
  let batch: Item[] = [];
  const flush = (): void => {
    if (batch.length > 0) actions.push(writeItems(source.machine.runtime, batch));
    batch = [];
  };
  do {
    const { effects } = source;
    const action = source.skip('/') ? controlMnemonic(source) : indirectArguments(source, writeArguments);
    for (const item of action ? [] : argument(source)) {
      if (source.effects > effects) flush();
      batch.push(item);
    }
    if (action) flush();
    if (action) actions.push(action);
  } while (source.skip(','));
  flush();
  return sequence(actions);
}

/** GT.M writes each term of a concatenation by itself. */
function argument(source: Source): Item[] {
  if (/[!#?]/.test(source.next)) return formats(source);
  if (!source.skip('*')) return termsOf(expression(source)).map((term) => () => text(term()));
  const code = expression(source);
  return [() => Format.character(integer(code()))];
}

/** Any run of ! and #, and then perhaps ?column. */
export function formats(source: Source): Item[] {
  const items = [...source.match(/[!#]*/y)!].map(
    (mark): Item =>
      () =>
        mark === '!' ? Format.newline : Format.formFeed,
  );
  if (!source.skip('?')) return items;
  const column = expression(source);
  return [...items, () => Format.tab(integer(column()))];
}

export function writeItems(runtime: Runtime, items: readonly Item[]): Action {
  const [only] = items;
  if (items.length === 1) return () => runtime.write(only!());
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
