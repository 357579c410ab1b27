// Expressions and their atoms.

import { MError } from '../../index.js';
import { intrinsic } from '../functions/intrinsics.js';
import { subtract } from '../values/arithmetic.js';
import { limited, numeric, text, truth, type Value } from '../values/value.js';
import { extrinsic } from './calls.js';
import { indirect } from './indirection.js';
import { numberLiteral, stringLiteral } from './literals.js';
import { readingLate } from './operands.js';
import { not, OPERATOR, OPERATORS } from './operators.js';
import { pattern } from './pattern.js';
import { reference, valueOf } from './reference.js';
import { unsupported, type Expression, type Source } from './source.js';

/** An extrinsic function or $INCREMENT. */
const SIDE_EFFECT = /\$\$|\$Z?I[A-Z]*\(/i;

const concatenations = new WeakMap<Expression, Expression[]>();

export function expression(source: Source): Expression {
  let result = atom(source);
  for (let symbol; (symbol = source.match(OPERATOR));) {
    const operator = symbol.replace("'", '');
    if (operator === '?') result = patternMatch(source, result);
    else result = operator === '_' ? concatenation(source, result) : operation(source, operator, result);
    if (operator !== symbol) result = not(result);
  }
  return result;
}

function rightSide(source: Source): Expression {
  if (!/[-+'"(@$^%.\w]/.test(source.next)) throw new MError('RHMISSING');
  return atom(source);
}

function operation(source: Source, operator: string, first: Expression): Expression {
  const { effects, at } = source;
  const operands = [first, rightSide(source)];
  if (source.machine.isFullBoolean && '&!'.includes(operator) && SIDE_EFFECT.test(source.text.slice(at, source.at)))
    return bothSides(operator, first, operands[1]!);
  const [left, right] = '&!'.includes(operator) ? operands : readingLate(source, effects, operands);
  return OPERATORS[operator]!(left!, right!);
}

function bothSides(operator: string, left: Expression, right: Expression): Expression {
  return () => {
    const [first, second] = [truth(left()), truth(right())];
    return Number(operator === '&' ? first && second : first || second);
  };
}

/** A whole chain is one operation. */
function concatenation(source: Source, first: Expression): Expression {
  const { effects } = source;
  const terms = [first];
  do terms.push(rightSide(source));
  while (source.skip('_'));
  const operands = readingLate(source, effects, terms);
  const joined = (): string => {
    let result = '';
    for (const operand of operands) result += text(operand());
    return limited(result);
  };
  concatenations.set(joined, terms);
  return joined;
}

function parenthesized(inner: Expression): Expression {
  concatenations.delete(inner);
  return inner;
}

/** The terms of an expression that ends in concatenation, or else the expression. */
export const termsOf = (whole: Expression): Expression[] => concatenations.get(whole) ?? [whole];

function patternMatch(source: Source, subject: Expression): Expression {
  if (source.skip('@')) {
    const matcher = indirect(source, atom(source), pattern);
    return () => {
      const value = text(subject());
      return +matcher()(value);
    };
  }
  const matches = pattern(source);
  return () => +matches(text(subject()));
}

export function atom(source: Source): Expression {
  return source.nested(bareAtom);
}

function bareAtom(source: Source): Expression {
  if (source.next === '"') return constant(stringLiteral(source));
  const number = numberLiteral(source);
  if (number !== undefined) return constant(number);
  if (source.skip('(')) return parenthesized(source.untilClosed(expression));
  if (source.skip("'")) return not(atom(source));
  if (source.skip('+')) return applied(numeric, atom(source));
  if (source.skip('-')) return applied((value) => subtract(0, value), atom(source));
  if (source.skip('$$')) return extrinsic(source);
  if (source.skip('$&')) return externalCall(source);
  if (source.skip('$')) return intrinsic(source);
  if (/[%^@A-Za-z]/.test(source.next)) return valueOf(source, reference(source));
  throw new MError('EXPR');
}

function constant(value: Value): Expression {
  return () => value;
}

function applied(operation: (value: Value) => Value, operand: Expression): Expression {
  return () => operation(operand());
}

/** Reads $&name(...) or DO &name(...) from its name on. */
export function externalCall(source: Source): () => never {
  source.match(/[%\w.^]+/y);
  if (source.skip('(')) source.skipArguments();
  return source.failing(unsupported('external calls'));
}

/** A colon and an expression, if they are there. */
export function afterColon(source: Source): Expression | undefined {
  return source.skip(':') ? expression(source) : undefined;
}

/** Adds a postconditional to something that gives nothing when it does not run. */
export function onlyIf<Result>(condition: Expression | undefined, run: () => Result): () => Result | undefined {
  return condition ? () => (truth(condition()) ? run() : undefined) : run;
}
