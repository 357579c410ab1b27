// The ways in which a function takes its arguments. Each starts after the opening parenthesis.

import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import { readingLate } from '../compiler/operands.js';
import type { Compile, Expression, Source } from '../compiler/source.js';
import type { Machine } from '../process/machine.js';
import { BYTES, type Characters } from '../values/characters.js';
import type { Value } from '../values/value.js';

export type FunctionRow = readonly [spellings: string, compile: Compile<Expression>];
type Implementation<First> = (first: First, ...values: Value[]) => Value;

function valueList(source: Source, least: number, most: number): Expression[] {
  const { effects } = source;
  const values = least === 0 && source.next === ')' ? [] : [expression(source)];
  while (values.length < most && source.skip(',')) values.push(expression(source));
  if (values.length < least) throw new MError('COMMA');
  return readingLate(source, effects, values);
}

function call<First>(run: Implementation<First>, first: First, values: readonly Expression[]): Expression {
  const [a, b, c] = values;
  if (values.length === 1) return () => run(first, a!());
  if (values.length === 2) return () => run(first, a!(), b!());
  if (values.length === 3) return () => run(first, a!(), b!(), c!());
  return () => run(first, ...values.map((value) => value()));
}

/** A function of values. */
export function takes(least: number, most: number, run: Implementation<Machine>): Compile<Expression> {
  return (source) => call(run, source.machine, valueList(source, least, most));
}

/** A function of characters, and its $Z twin that works on bytes. */
export function twins(
  spellings: readonly [characters: string, bytes: string],
  least: number,
  most: number,
  run: Implementation<Characters>,
): FunctionRow[] {
  return [
    [spellings[0], (source) => call(run, source.machine.characters, valueList(source, least, most))],
    [spellings[1], (source) => call(run, BYTES, valueList(source, least, most))],
  ];
}

/** A comma and an expression, if they are there. An argument may be left out between commas. */
export function afterComma(source: Source): Expression | undefined {
  return source.skip(',') && !source.isAtEndOr(',)') ? expression(source) : undefined;
}
