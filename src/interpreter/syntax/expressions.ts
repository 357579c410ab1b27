// Expressions, and what can stand inside them: references to variables, entry references and calls.
// M has no precedence, so each operator joins all that came before it to one atom.

import { MError } from '../../index.js';
import { MAX_SUBSCRIPTS } from '../values/place.js';
import { lacking, unsupported } from '../values/unsupported.js';
import { numeric } from '../values/value.js';
import { isDigit, NAME_LENGTH, startsName, type Cursor } from './cursor.js';
import {
  findFunction,
  FUNCTIONS,
  unknownFunction,
  type FunctionName,
  type FunctionRow,
  type ValuesRow,
} from './functions.js';
import type { ValueFunctionName, VariableFunctionName } from './functions.js';
import { pattern } from './patterns.js';
import { findSpecialVariable, unknownVariable } from './special-variables.js';
import type {
  Actual,
  Arithmetic,
  Entry,
  Expression,
  ExpressionOf,
  Failure,
  Global,
  Indirect,
  Name,
  Reference,
  Relation,
} from './tree.js';

const NONE: readonly Expression[] = [];
const [CARET, AT_SIGN] = [0x5e, 0x40];
const OPERATOR = /\*\*|[-+*/\\#_]|[<>]=|'?(?:\]\]|[=<>[\]&!?])/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?/y;

export function expression(cursor: Cursor): Expression {
  let result = atom(cursor);
  // Most expressions are one atom, and this is far quicker than the pattern.
  while (!cursor.isAtEndOr(',) :')) {
    const symbol = cursor.match(OPERATOR);
    if (symbol === undefined) break;
    if (symbol[0] === "'") result = { kind: 'not', operand: operation(cursor, symbol.slice(1), result) };
    else result = operation(cursor, symbol, result);
  }
  return result;
}

function operation(cursor: Cursor, operator: string, left: Expression): Expression {
  if (operator === '?')
    return { kind: 'match', subject: left, pattern: cursor.skip('@') ? indirect(cursor) : pattern(cursor) };
  if (operator === '_')
    return { kind: 'concatenation', terms: [left].concat(cursor.list(rightSide, '_')), isParenthesized: false };
  const right = rightSide(cursor);
  return '+-**/\\#'.includes(operator)
    ? { kind: 'arithmetic', operator: operator as Arithmetic, left, right }
    : { kind: 'relation', operator: operator as Relation, left, right };
}

function rightSide(cursor: Cursor): Expression {
  if (!/[-+'"(@$^%.\w]/.test(cursor.next)) throw new MError('RHMISSING');
  return atom(cursor);
}

/** A colon and an expression, if they are there. */
export const afterColon = (cursor: Cursor): Expression | undefined =>
  cursor.skip(':') ? expression(cursor) : undefined;

export const atom = (cursor: Cursor): Expression => cursor.nested(bareAtom);

function bareAtom(cursor: Cursor): Expression {
  if (cursor.next === '"') return { kind: 'literal', value: cursor.string() };
  if (cursor.skip('$')) return afterDollar(cursor);
  if (startsReference(cursor)) return reference(cursor);
  const digits = cursor.match(NUMBER);
  if (digits !== undefined) return { kind: 'literal', value: numeric(digits) };
  if (cursor.skip("'")) return { kind: 'not', operand: atom(cursor) };
  if (cursor.skip('+')) return { kind: 'plus', operand: atom(cursor) };
  if (cursor.skip('-')) return { kind: 'minus', operand: atom(cursor) };
  cursor.expect('(', 'EXPR');
  const inner = cursor.closing(expression(cursor));
  return inner.kind === 'concatenation' ? { ...inner, isParenthesized: true } : inner;
}

/** Reads from just after the @. */
export function indirect(cursor: Cursor): Indirect {
  cursor.hasIndirection = true;
  return { kind: 'indirect', operand: atom(cursor) };
}

function afterDollar(cursor: Cursor): Expression {
  if (cursor.skip('$')) return extrinsic(cursor);
  if (cursor.skip('&')) return externalCall(cursor);
  const spelling = cursor.word();
  if (spelling === undefined) throw new MError('FCNSVNEXPECTED');
  if (cursor.skip('(')) {
    const name = findFunction(spelling, cursor.dialect);
    return name ? functionCall(cursor, name) : skipCall(cursor, unknownFunction(spelling));
  }
  return specialVariable(cursor, spelling);
}

/** The special variable whose name has just been read. */
export function specialVariable(cursor: Cursor, spelling: string): ExpressionOf<'special'> | Failure {
  const name = findSpecialVariable(spelling, cursor.dialect);
  if (name === 'ZYSQLNULL') return cursor.failure(unsupported(`$${name}`));
  return name ? { kind: 'special', name } : cursor.failure(unknownVariable(spelling));
}

function extrinsic(cursor: Cursor): Expression {
  const line = entry(cursor, false);
  if (isIndirectAlone(line) && cursor.sees('@('))
    throw new MError('LABELMISSING', '').withHint('write $$@(name)(actuals)');
  return { kind: 'extrinsic', entry: line, actuals: actualList(cursor) ?? [] };
}

export const isIndirectAlone = ({ label, offset, routine }: Entry): boolean =>
  typeof label !== 'string' && !offset && !routine;

/** Reads $&name(...) or DO &name(...) from its name on. */
export function externalCall(cursor: Cursor): Failure {
  cursor.match(/[%\w.^]+/y);
  if (cursor.skip('(')) cursor.skipArguments();
  return cursor.failure(unsupported('external calls'));
}

export function skipCall(cursor: Cursor, error: MError): Failure {
  const failure = cursor.failure(error);
  cursor.skipArguments();
  return failure;
}

function functionCall(cursor: Cursor, name: FunctionName): Expression {
  const row: FunctionRow = FUNCTIONS[name];
  switch (row.takes) {
    case 'values':
      return { kind: 'function', name: name as ValueFunctionName, values: cursor.closing(valueList(cursor, row)) };
    case 'variable': {
      const variable = reference(cursor);
      if (name === 'QUERY' && cursor.next === ',' && !cursor.dialect.queryTakesDirection)
        throw lacking(new MError('RPARENMISSING'), 'a direction in $QUERY()', (other) => other.queryTakesDirection);
      const values = cursor.closing(furtherValues(cursor, row.most));
      return { kind: 'variableFunction', name: name as VariableFunctionName, variable, values };
    }
    case 'choices':
      return { kind: 'select', choices: cursor.closing(cursor.list(choice)) };
    case 'entry':
      return { kind: 'text', entry: cursor.closing(entry(cursor)) };
    case 'refused':
      return skipCall(cursor, unsupported(`$${name}()`));
  }
}

function valueList(cursor: Cursor, { least, most, gaps }: ValuesRow): Expression[] {
  const values: Expression[] = [];
  if (least === 0 && cursor.next === ')') return values;
  do values.push(gaps.includes(values.length) && cursor.isAtEndOr(',)') ? { kind: 'gap' } : expression(cursor));
  while (values.length < most && cursor.skip(','));
  if (values.length < least) throw new MError('COMMA');
  return values;
}

/** Up to `most` values, each after a comma. */
export function furtherValues(cursor: Cursor, most: number): Expression[] {
  const values: Expression[] = [];
  while (values.length < most && cursor.skip(',')) values.push(expression(cursor));
  return values;
}

function choice(cursor: Cursor): [condition: Expression, value: Expression] {
  const condition = expression(cursor);
  cursor.expect(':', 'COLON');
  return [condition, expression(cursor)];
}

export function startsReference({ code }: Cursor): boolean {
  return startsName(code) || code === CARET || code === AT_SIGN;
}

export function reference(cursor: Cursor): Reference {
  if (cursor.skip('^')) return globalReference(cursor);
  if (!cursor.skip('@')) return { kind: 'local', name: localName(cursor), subscripts: subscripts(cursor) };
  const { operand } = indirect(cursor);
  return { kind: 'indirect', operand, subscripts: cursor.sees('@(') && cursor.skip('@') ? subscripts(cursor) : NONE };
}

export function localName(cursor: Cursor): string {
  const name = cursor.name();
  if (name === undefined) throw new MError('VAREXPECTED');
  return name;
}

/** The name of a local variable, which may be given indirectly. */
export const variableName = (cursor: Cursor): Name => (cursor.skip('@') ? indirect(cursor) : localName(cursor));

function globalReference(cursor: Cursor): Global {
  const environment = environmentOf(cursor);
  const name = cursor.name();
  if (name === undefined && (environment || cursor.next !== '(')) throw new MError('GBLNAME');
  return { kind: 'global', name, environment, subscripts: subscripts(cursor) };
}

export function environmentOf(cursor: Cursor): Global['environment'] {
  const brackets = cursor.skip('|') ? '||' : cursor.skip('[') ? '[]' : undefined;
  if (!brackets) return undefined;
  const parts = cursor.list(brackets === '||' ? expression : atom);
  cursor.expect(brackets[1]!, 'EXTGBLDEL');
  return { brackets, parts };
}

export function subscripts(cursor: Cursor): readonly Expression[] {
  if (!cursor.skip('(')) return NONE;
  const list = cursor.closing(cursor.list(expression));
  if (list.length > MAX_SUBSCRIPTS) throw new MError('MAXNRSUBSCRIPTS');
  return list;
}

export function entry(cursor: Cursor, takesOffset = true): Entry {
  const start = cursor.at;
  const label = cursor.skip('@') ? indirect(cursor) : plainLabel(cursor);
  const offset = takesOffset && cursor.skip('+') ? expression(cursor) : undefined;
  const routine = cursor.skip('^') ? routineName(cursor) : undefined;
  if (cursor.at === start) throw new MError('LABELEXPECTED');
  return { label, offset, routine };
}

function plainLabel(cursor: Cursor): string {
  return isDigit(cursor.code) ? cursor.match(/\d+/y)!.slice(0, NAME_LENGTH) : (cursor.name() ?? '');
}

export function routineName(cursor: Cursor): Name {
  const name = cursor.skip('@') ? indirect(cursor) : cursor.name();
  if (name === undefined) throw new MError('RTNNAME');
  if (typeof name !== 'string' && cursor.sees('@('))
    throw new MError('NOTMNAME', '').withHint('write ^@(name)(actuals)');
  return name;
}

/** Actuals in parentheses, if there are any. */
export function actualList(cursor: Cursor): Actual[] | undefined {
  if (!cursor.skip('(')) return undefined;
  const actuals = cursor.next === ')' ? [] : cursor.list(actual);
  cursor.expect(')', 'COMMAORRPAREXP');
  return actuals;
}

function actual(cursor: Cursor): Actual {
  if (cursor.isAtEndOr(',)')) return undefined;
  if (cursor.match(/\.(?!\d)/y) === undefined) return expression(cursor);
  if (!startsName(cursor.code) && !cursor.sees('@')) throw new MError('NAMEEXPECTED');
  return { kind: 'byReference', name: variableName(cursor) };
}
