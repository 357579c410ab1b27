// The arithmetic operators. Each uses the machine's integers while they are exact, and decimals otherwise.

import * as decimal from './decimal.js';
import { fromDecimal, numeric, toDecimal, type Value } from './value.js';

type Operator = (a: Value, b: Value) => Value;
type DecimalOperator = (a: decimal.Decimal, b: decimal.Decimal) => decimal.Decimal;

/** `onIntegers` may return anything that is not a safe integer to decline. */
function operator(onIntegers: (a: number, b: number) => number, onDecimals: DecimalOperator): Operator {
  return (a, b) => {
    const left = numeric(a);
    const right = numeric(b);
    const result = typeof left === 'number' && typeof right === 'number' ? onIntegers(left, right) : NaN;
    // Adding zero turns -0 into 0.
    return Number.isSafeInteger(result) ? result + 0 : fromDecimal(onDecimals(toDecimal(left), toDecimal(right)));
  };
}

const addAny = operator((a, b) => a + b, decimal.add);

/** Loops count with this, so it has a path of its own. */
export function add(a: Value, b: Value): Value {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return addAny(a, b);
}

export const subtract = operator(
  (a, b) => a - b,
  (a, b) => decimal.add(a, decimal.negate(b)),
);
export const multiply = operator((a, b) => a * b, decimal.multiply);
export const divide = operator((a, b) => (a % b === 0 ? a / b : NaN), decimal.divide);
export const divideWhole = operator(
  (a, b) => (a - (a % b)) / b,
  (a, b) => decimal.truncate(decimal.divide(a, b)),
);
export const modulo = operator((a, b) => (a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : a % b), decimal.modulo);
export const power = operator(
  (a, b) => (b > 0 && b < 53 && Math.abs(a ** b) < 2 ** 53 ? Number(BigInt(a) ** BigInt(b)) : NaN),
  decimal.power,
);
