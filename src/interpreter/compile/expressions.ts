// Expressions, as values and as conditions.

import { MError } from '../../index.js';
import { pattern } from '../syntax/patterns.js';
import type * as Tree from '../syntax/tree.js';
import { subtract } from '../values/arithmetic.js';
import { matcher, type Pattern } from '../values/pattern.js';
import { numeric, truth } from '../values/value.js';
import { aliasResult } from './aliases.js';
import { extrinsic } from './calls.js';
import {
  constant,
  Expression,
  failing,
  indirect,
  type Compute,
  type Condition,
  type Context,
  type Form,
} from './context.js';
import { sourceText } from './functions/process.js';
import { callFunction } from './functions/table.js';
import { callOnVariable } from './functions/variables.js';
import { arithmetic, concatenation, forArithmetic, relation } from './operators.js';
import { valueOf } from './references.js';
import { isEvaluatedEarly, LaterOperands } from './skipped.js';
import { SPECIAL_VARIABLES } from './special-variables.js';

export function expression(context: Context, node: Tree.Expression): Expression {
  if (context instanceof LaterOperands) {
    if (isEvaluatedEarly(node)) return context.earlyValue(node);
    if (node.kind === 'variableFunction' && node.name === 'NAME') context.names.add(node.variable);
  }
  switch (node.kind) {
    case 'literal':
      return constant(node.value);
    case 'local':
    case 'global':
    case 'indirect':
      return valueOf(context, node);
    case 'gap':
      return constant('');
    default:
      return new Expression(computation(context, node));
  }
}

type Computed = Exclude<Tree.Expression, Tree.Reference | Tree.ExpressionOf<'literal' | 'gap'>>;

function computation(context: Context, node: Computed): Compute {
  switch (node.kind) {
    case 'function':
      return callFunction(context, node);
    case 'variableFunction':
      return callOnVariable(context, node);
    case 'arithmetic':
      return arithmetic(context, node);
    case 'concatenation':
      return concatenation(context, node.terms);
    case 'extrinsic':
      return extrinsic(context, node);
    case 'aliasResult':
      return aliasResult(context, node.source);
    case 'select':
      return select(context, node.choices);
    case 'text':
      return sourceText(context, node.entry);
    case 'plus':
      return plus(forArithmetic(context, node.operand));
    case 'minus':
      return minus(expression(context, node.operand));
    case 'not':
    case 'relation':
    case 'match':
      return asNumber(condition(context, node));
    case 'special':
      return SPECIAL_VARIABLES[node.name].get.bind(undefined, context.machine);
    case 'failure':
      return failing(node);
  }
}

const plus =
  (operand: Expression): Compute =>
  () =>
    numeric(operand.value());
const minus =
  (operand: Expression): Compute =>
  () =>
    subtract(0, operand.value());
const asNumber =
  (isTrue: Condition): Compute =>
  () =>
    isTrue() ? 1 : 0;
const not =
  (isTrue: Condition): Condition =>
  () =>
    !isTrue();
const asCondition =
  (operand: Expression): Condition =>
  () =>
    truth(operand.value());

export function condition(context: Context, node: Tree.Expression): Condition {
  if (node.kind === 'relation') return relation(context, node, ENTRIES);
  if (node.kind === 'not') return not(condition(context, node.operand));
  return node.kind === 'match' ? match(context, node) : asCondition(expression(context, node));
}

const ENTRIES = { expression, condition };

const PATTERN: Form<Pattern, (bytes: string) => boolean> = {
  read: pattern,
  compile: ({ machine }, tree) => matcher(tree, machine.characters),
};

function match(context: Context, node: Tree.ExpressionOf<'match'>): Condition {
  const subject = expression(context, node.subject);
  if (!('kind' in node.pattern)) {
    const matches = PATTERN.compile(context, node.pattern);
    return () => matches(subject.text());
  }
  const matcherOf =
    context instanceof LaterOperands
      ? context.early(indirect(context.outer, node.pattern, PATTERN))
      : indirect(context, node.pattern, PATTERN);
  return () => {
    const string = subject.text();
    return matcherOf()(string);
  };
}

function select(context: Context, choices: Tree.ExpressionOf<'select'>['choices']): Compute {
  // The customary last choice, 1:value, needs no test.
  const tests = choices.map(([test]) =>
    test.kind === 'literal' && test.value === 1 ? undefined : condition(context, test),
  );
  const values = choices.map(([, value]) => expression(context, value));
  return () => {
    for (let index = 0; index < tests.length; index++) if (tests[index]?.() ?? true) return values[index]!.value();
    throw new MError('SELECTFALSE');
  };
}
