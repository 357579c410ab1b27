// SET, with $PIECE, $EXTRACT and special variables on its left.

import { Spellings } from '../../common/spellings.js';
import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import { indirectName, setTarget } from '../compiler/reference.js';
import { unsupported, type Action, type Compile, type Expression, type Source } from '../compiler/source.js';
import { findFunction } from '../functions/intrinsics.js';
import { replaceExtract, replacePiece } from '../functions/pieces.js';
import { findSpecialVariable } from '../functions/special-variables.js';
import { BYTES, type Characters } from '../values/characters.js';
import { text, type Value } from '../values/value.js';

type Assign = (value: Value) => void;
/** Evaluates the subscripts and positions of a target, which comes before the value. */
type Target = () => Assign;
/** Returns the new text, or undefined if the positions select nothing. */
type Replace = (characters: Characters, old: string, value: string, ...where: Value[]) => string | undefined;

const PARTS = new Spellings<Compile<Target>>([
  ['P PIECE', (source) => part(source, source.machine.characters, replacePiece, 1, 3)],
  ['ZPI ZPIECE', (source) => part(source, BYTES, replacePiece, 1, 3)],
  ['E EXTRACT', (source) => part(source, source.machine.characters, replaceExtract, 0, 2)],
  ['ZE ZEXTRACT', (source) => part(source, BYTES, replaceExtract, 0, 2)],
]);

export function assignment(source: Source): Action {
  if (source.skip('*')) return alias(source);
  if (!source.isAtEndOr('($')) return plainAssignment(source);
  const targets = source.skip('(') ? source.untilClosed(() => source.list(leftSide)) : [leftSide(source)];
  const value = rightSide(source);
  return () => {
    const assigns = targets.map((target) => target());
    const result = value();
    for (const assign of assigns) assign(result);
  };
}

function plainAssignment(source: Source): Action {
  const { place, slot } = setTarget(source);
  const value = rightSide(source);
  if (!slot) return () => place().set(value());
  return () => {
    const result = value();
    slot.node.value = result;
  };
}

function rightSide(source: Source): Expression {
  source.expect('=', 'EQUAL');
  return expression(source);
}

function leftSide(source: Source): Target {
  const { machine } = source;
  if (!source.skip('$')) {
    const { place } = setTarget(source);
    return () => {
      const variable = place();
      return (value) => variable.set(value);
    };
  }
  const name = source.match(/[A-Za-z]+/y) ?? '';
  if (source.skip('(')) {
    const compile = PARTS.find(name);
    if (compile) return source.untilClosed(compile);
    if (findFunction(name)) throw new MError('VAREXPECTED');
    source.skipArguments();
    return source.failing(new MError('INVFCN').withHint(`$${name}()`));
  }
  const variable = findSpecialVariable(name);
  const set = variable?.set;
  if (!set) return source.failing(new MError(variable ? 'SVNOSET' : 'INVSVN').withHint(`$${name}`));
  return () => (value) => set(machine, value);
}

function part(source: Source, characters: Characters, replace: Replace, least: number, most: number): Target {
  const { place } = setTarget(source);
  const where: Expression[] = [];
  while (where.length < most && source.skip(',')) where.push(expression(source));
  if (where.length < least) throw new MError('COMMA');
  return () => {
    const variable = place();
    const positions = where.map((position) => position());
    return (value) => {
      const replaced = replace(characters, text(variable.get() ?? ''), text(value), ...positions);
      if (replaced !== undefined) variable.set(replaced);
    };
  };
}

/** SET *name=name */
function alias(source: Source): Action {
  const simple = /[%A-Za-z]\w*=[%A-Za-z]\w*(?![^ \t,])/y;
  simple.lastIndex = source.at;
  if (!simple.test(source.text)) {
    assignment(source);
    return source.failing(unsupported('alias containers'));
  }
  const name = indirectName(source);
  source.skip('=');
  const original = indirectName(source);
  return () => void (name().node = original().node);
}
