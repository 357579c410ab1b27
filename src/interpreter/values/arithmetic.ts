// The arithmetic operators. Each tries small integers, then short numbers, and last GT.M's 18 digits.

import * as decimal from './decimal.js';
import * as short from './short.js';
import { fromDecimal, isSmall, numeric, toDecimal, type Value } from './value.js';

type Operator = (a: Value, b: Value) => Value;

function operator(
  onShort: (a: number, b: number) => number,
  onDecimals: (a: decimal.Decimal, b: decimal.Decimal) => decimal.Decimal,
): Operator {
  return (a, b) => {
    const left = numeric(a);
    const right = numeric(b);
    const result = typeof left === 'number' && typeof right === 'number' ? onShort(left, right) : NaN;
    return Number.isNaN(result) ? fromDecimal(onDecimals(toDecimal(left), toDecimal(right))) : short.untagged(result);
  };
}

const addAny = operator(short.add, decimal.add);
const subtractAny = operator(
  (a, b) => short.add(a, -b),
  (a, b) => decimal.add(a, decimal.negate(b)),
);
const multiplyAny = operator(short.multiply, decimal.multiply);
const divideWholeAny = operator(short.divideWhole, (a, b) => decimal.truncate(decimal.divide(a, b)));
const moduloAny = operator(short.modulo, decimal.modulo);

export const add: Operator = (a, b) => (isSmall(a) && isSmall(b) ? a + b : addAny(a, b));
export const subtract: Operator = (a, b) => (isSmall(a) && isSmall(b) ? a - b : subtractAny(a, b));
export const multiply: Operator = (a, b) =>
  isSmall(a) && isSmall(b) && a > 0 && b > 0 && a * b < 2 ** 53 ? a * b : multiplyAny(a, b);
export const divide = operator(short.divide, decimal.divide);
export const divideWhole: Operator = (a, b) => (isSmall(a) && isSmall(b) && b > 0 ? (a / b) | 0 : divideWholeAny(a, b));
export const modulo: Operator = (a, b) => (isSmall(a) && isSmall(b) && a >= 0 && b > 0 ? a % b : moduloAny(a, b));
export const power = operator(short.power, decimal.power);
