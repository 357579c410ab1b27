// The binary operators, but for concatenation and pattern match.
// M has no precedence, so each joins what came before to one atom.

import { add, divide, divideWhole, modulo, multiply, power, subtract } from '../values/arithmetic.js';
import { compareNumbers, equals, sortsAfter, text, truth } from '../values/value.js';
import type { Expression } from './source.js';

export type Join = (left: Expression, right: Expression) => Expression;

// Each row has a closure of its own, so that V8 can inline the operation.
export const OPERATORS: Readonly<Record<string, Join>> = {
  '+': (left, right) => () => add(left(), right()),
  '-': (left, right) => () => subtract(left(), right()),
  '*': (left, right) => () => multiply(left(), right()),
  '/': (left, right) => () => divide(left(), right()),
  '\\': (left, right) => () => divideWhole(left(), right()),
  '#': (left, right) => () => modulo(left(), right()),
  '**': (left, right) => () => power(left(), right()),
  '=': (left, right) => () => +equals(left(), right()),
  '<': (left, right) => () => +(compareNumbers(left(), right()) < 0),
  '>': (left, right) => () => +(compareNumbers(left(), right()) > 0),
  '<=': (left, right) => () => +(compareNumbers(left(), right()) <= 0),
  '>=': (left, right) => () => +(compareNumbers(left(), right()) >= 0),
  '[': (left, right) => () => +text(left()).includes(text(right())),
  ']': (left, right) => () => +(text(left()) > text(right())),
  ']]': (left, right) => () => +sortsAfter(left(), right()),
  '&': (left, right) => () => +(truth(left()) && truth(right())),
  '!': (left, right) => () => +(truth(left()) || truth(right())),
};

export const OPERATOR = /\*\*|[-+*/\\#_]|[<>]=|'?(?:\]\]|[=<>[\]&!?])/y;

export function not(operand: Expression): Expression {
  return () => +!truth(operand());
}
