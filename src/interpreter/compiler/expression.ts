// Expressions and their atoms.

import { MError } from '../../index.js';
import { intrinsic } from '../functions/intrinsics.js';
import { subtract } from '../values/arithmetic.js';
import { numeric, text, truth, type Value } from '../values/value.js';
import { extrinsic } from './calls.js';
import { indirect } from './indirection.js';
import { numberLiteral, stringLiteral } from './literals.js';
import { not, OPERATOR, OPERATORS, rightFirst } from './operators.js';
import { pattern } from './pattern.js';
import { isLocalName, reference, subscriptIndirection, valueOf } from './reference.js';
import { unsupported, type Expression, type Source } from './source.js';

export function expression(source: Source): Expression {
  return operations(source, atom(source));
}

/** Reads the operators that follow the first atom. */
export function operations(source: Source, first: Expression): Expression {
  let result = first;
  for (let symbol; (symbol = source.match(OPERATOR));) {
    const operator = symbol.replace("'", '');
    result = operator === '?' ? patternMatch(source, result) : operation(source, operator, result);
    if (operator !== symbol) result = not(result);
  }
  return result;
}

function operation(source: Source, operator: string, left: Expression): Expression {
  if (source.isAtEndOr(' ,):')) throw new MError('RHMISSING');
  const { effects } = source;
  const right = atom(source);
  const join = OPERATORS[operator]!;
  const mayChange = source.effects > effects && isLocalName(left) && !'&!'.includes(operator);
  return (mayChange ? rightFirst(join) : join)(left, right);
}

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
  if (source.skip('(')) return source.untilClosed(expression);
  if (source.skip("'")) return not(atom(source));
  if (source.skip('+')) return applied(numeric, atom(source));
  if (source.skip('-')) return applied((value) => subtract(0, value), atom(source));
  if (source.skip('@')) return indirectAtom(source);
  if (source.skip('$$')) return extrinsic(source);
  if (source.skip('$&')) return externalCall(source);
  if (source.skip('$')) return intrinsic(source);
  if (/[%^A-Za-z]/.test(source.next)) return valueOf(source, reference(source));
  throw new MError('EXPR');
}

export function constant(value: Value): Expression {
  return () => value;
}

function applied(operation: (value: Value) => Value, operand: Expression): Expression {
  return () => operation(operand());
}

function indirectAtom(source: Source): Expression {
  const operand = atom(source);
  if (source.sees('@(')) return valueOf(source, subscriptIndirection(source, operand));
  const compiled = indirect(source, operand, expression);
  return () => compiled()();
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
