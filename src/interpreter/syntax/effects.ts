// What evaluating an expression can do or notice, which decides where the order of evaluation shows.

import type { Entry, Expression, Name } from './tree.js';

type Test = (node: Expression) => boolean;

/** An extrinsic function or $INCREMENT: what GT.M calls a side effect. */
const isSideEffect: Test = (node) =>
  node.kind === 'extrinsic' || (node.kind === 'variableFunction' && node.name.endsWith('INCREMENT'));

const changesVariables: Test = (node) => node.kind === 'indirect' || isSideEffect(node);

const usesDevices: Test = (node) =>
  changesVariables(node) || node.kind === 'special' || (node.kind === 'function' && node.name === 'ZSOCKET');

export const hasSideEffect = (node: Expression): boolean => contains(node, isSideEffect);
export const mayChangeVariables = (node: Expression): boolean => contains(node, changesVariables);
/** Whether it may do I/O, or depend on it. */
export const mayUseDevices = (node: Expression): boolean => contains(node, usesDevices);

/** The functions that GT.M's compiler works out, if their arguments are constant. */
const FOLDED: readonly string[] = ['ASCII', 'CHAR', 'EXTRACT', 'PIECE', 'ZASCII', 'ZCHAR', 'ZEXTRACT', 'ZPIECE'];

const varies: Test = (node) => {
  if (node.kind === 'special') return node.name !== 'ZVERSION';
  if (node.kind === 'function') return !FOLDED.includes(node.name);
  return !['literal', 'not', 'plus', 'minus', 'arithmetic', 'relation', 'concatenation', 'match', 'select'].includes(
    node.kind,
  );
};

/** Whether GT.M's compiler knows its value. */
export const isConstant = (node: Expression): boolean => !contains(node, varies);

function contains(node: Expression, test: Test): boolean {
  if (test(node)) return true;
  switch (node.kind) {
    case 'local':
      return anyContains(node.subscripts, test);
    case 'global':
      return anyContains(node.subscripts, test) || anyContains(node.environment?.parts ?? [], test);
    case 'indirect':
      return contains(node.operand, test) || anyContains(node.subscripts, test);
    case 'not':
    case 'plus':
    case 'minus':
      return contains(node.operand, test);
    case 'arithmetic':
    case 'relation':
      return contains(node.right, test) || contains(node.left, test);
    case 'concatenation':
      return anyContains(node.terms, test);
    case 'match':
      return contains(node.subject, test) || ('kind' in node.pattern && anyContains(named(node.pattern), test));
    case 'function':
      return anyContains(node.values, test);
    case 'variableFunction':
      return contains(node.variable, test) || anyContains(node.values, test);
    case 'select':
      return node.choices.some((choice) => anyContains(choice, test));
    case 'text':
      return anyContains(partsOf(node.entry), test);
    default:
      return false; // Every test accepts an extrinsic function, whatever its actuals.
  }
}

function anyContains(nodes: readonly Expression[], test: Test): boolean {
  for (let index = 0; index < nodes.length; index++) if (contains(nodes[index]!, test)) return true;
  return false;
}

const named = (name: Name | undefined): Expression[] => (typeof name === 'object' ? [{ ...name, subscripts: [] }] : []);

const partsOf = ({ label, offset, routine }: Entry): Expression[] => [
  ...named(label),
  ...(offset ? [offset] : []),
  ...named(routine),
];
