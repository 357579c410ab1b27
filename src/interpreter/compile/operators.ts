// The binary operators. Each row has a closure of its own, so that V8 can inline the operation.

import { hasSideEffect } from '../syntax/effects.js';
import type * as Tree from '../syntax/tree.js';
import { add, divide, divideWhole, modulo, multiply, power, subtract } from '../values/arithmetic.js';
import { round } from '../values/formatting.js';
import { containsChecked } from '../values/strings.js';
import { compareNumbers, equals, integer, limited, sortsAfter } from '../values/value.js';
import { Expression, type Compute, type Condition, type Context } from './context.js';
import { operands } from './references.js';
import { LaterOperands, type Entries } from './skipped.js';

type Join<Result> = (left: Expression, right: Expression) => Result;

const ARITHMETIC: Readonly<Record<Tree.Arithmetic, Join<Compute>>> = {
  '+': (left, right) => () => add(left.value(), right.value()),
  '-': (left, right) => () => subtract(left.value(), right.value()),
  '*': (left, right) => () => multiply(left.value(), right.value()),
  '/': (left, right) => () => divide(left.value(), right.value()),
  '\\': (left, right) => () => divideWhole(left.value(), right.value()),
  '#': (left, right) => () => modulo(left.value(), right.value()),
  '**': (left, right) => () => power(left.value(), right.value()),
};

const RELATIONS: Readonly<Record<Exclude<Tree.Relation, '&' | '!'>, Join<Condition>>> = {
  '=': (left, right) => () => equals(left.value(), right.value()),
  '<': (left, right) => () => compareNumbers(left.value(), right.value()) < 0,
  '>': (left, right) => () => compareNumbers(left.value(), right.value()) > 0,
  '<=': (left, right) => () => compareNumbers(left.value(), right.value()) <= 0,
  '>=': (left, right) => () => compareNumbers(left.value(), right.value()) >= 0,
  '[': (left, right) => () => left.text().includes(right.text()),
  ']': (left, right) => () => left.text() > right.text(),
  ']]': (left, right) => () => sortsAfter(left.value(), right.value()),
};

/** An operand of which only the numeric value counts. */
export function forArithmetic(context: Context, node: Tree.Expression): Expression {
  if (node.kind !== 'function' || node.name !== 'JUSTIFY') return context.expression(node);
  const [value, width, places] = node.values;
  if (width?.kind !== 'literal' || width.value !== 0 || places?.kind !== 'literal') return context.expression(node);
  const [operand, count] = [context.expression(value!), integer(places.value)];
  return new Expression(() => round(operand.value(), count));
}

export function arithmetic(context: Context, { operator, left, right }: Tree.ExpressionOf<'arithmetic'>): Compute {
  const both = operands(context, [left, right], (node) => forArithmetic(context, node));
  return ARITHMETIC[operator](both[0]!, both[1]!);
}

export function relation(context: Context, node: Tree.ExpressionOf<'relation'>, entries: Entries): Condition {
  const { operator, left, right } = node;
  if (operator !== '&' && operator !== '!') {
    const both = operands(context, [left, right]);
    const { utf8, dialect, characters } = context.machine;
    if (operator === '[' && utf8 && dialect.searchesRefuseMalformed) {
      const checker = characters.fork();
      return () => containsChecked(checker, both[0]!.text(), both[1]!.text());
    }
    return RELATIONS[operator](both[0]!, both[1]!);
  }
  const isFull = context.isFullBoolean && hasSideEffect(node);
  if (context.machine.dialect.evaluatesSkippedReferences && !isFull && !(context instanceof LaterOperands)) {
    const later = new LaterOperands(context, entries);
    const [first, join] = chain(later, node);
    return later.after(context.condition(first), join);
  }
  const first = context.condition(left);
  const second = context.condition(right);
  if (isFull && hasSideEffect(right)) return () => Number(first()) + Number(second()) >= (operator === '&' ? 2 : 1);
  return logical(operator, first, second);
}

const logical = (operator: '&' | '!', first: Condition, second: Condition): Condition =>
  operator === '&' ? () => first() && second() : () => first() || second();

/** The first operand of a chain of &, ! and ', and what joins the others to it. */
function chain(context: Context, node: Tree.Expression): [Tree.Expression, (first: Condition) => Condition] {
  if (node.kind === 'not') {
    const [first, join] = chain(context, node.operand);
    const negated =
      (isTrue: Condition): Condition =>
      () =>
        !isTrue();
    return [first, (isTrue) => negated(join(isTrue))];
  }
  if (node.kind !== 'relation' || (node.operator !== '&' && node.operator !== '!')) return [node, (isTrue) => isTrue];
  const [first, join] = chain(context, node.left);
  const [operator, second] = [node.operator, context.condition(node.right)];
  return [first, (isTrue) => logical(operator, join(isTrue), second)];
}

/** A whole chain is one operation. */
export function concatenation(context: Context, nodes: readonly Tree.Expression[]): () => string {
  const terms = operands(context, nodes);
  const first = terms[0]!;
  const second = terms[1];
  if (!second) return () => first.text();
  if (terms.length === 2) return () => limited(first.text() + second.text());
  return () => {
    let result = first.text();
    for (let index = 1; index < terms.length; index++) result += terms[index]!.text();
    return limited(result);
  };
}
