// SET, with $PIECE, $EXTRACT and special variables on its left.

import { Spellings } from '../../common/spellings.js';
import { MError } from '../../index.js';
import { expression } from '../compiler/expression.js';
import { assignTo, indirectName, reference } from '../compiler/reference.js';
import { unsupported, type Action, type Compile, type Source } from '../compiler/source.js';
import { valueList } from '../functions/arguments.js';
import { replaceExtract, replacePiece } from '../functions/pieces.js';
import { findSpecialVariable } from '../functions/special-variables.js';
import { BYTES, type Characters } from '../values/characters.js';
import { text, type Value } from '../values/value.js';

type Assign = (value: Value) => void;
/** Returns the new text, or undefined if the positions select nothing. */
type Replace = (characters: Characters, old: string, value: string, ...where: Value[]) => string | undefined;

const PARTS = new Spellings<Compile<Assign>>([
  ['P PIECE', (source) => part(source, source.machine.characters, replacePiece, 1, 3)],
  ['ZPI ZPIECE', (source) => part(source, BYTES, replacePiece, 1, 3)],
  ['E EXTRACT', (source) => part(source, source.machine.characters, replaceExtract, 0, 2)],
  ['ZE ZEXTRACT', (source) => part(source, BYTES, replaceExtract, 0, 2)],
]);

export function assignment(source: Source): Action {
  if (source.skip('*')) return alias(source);
  const targets = source.skip('(') ? source.untilClosed(() => source.list(leftSide)) : [leftSide(source)];
  source.expect('=', 'EQUAL');
  const value = expression(source);
  const [only] = targets;
  if (targets.length === 1) return () => only!(value());
  return () => {
    const result = value();
    for (const assign of targets) assign(result);
  };
}

function leftSide(source: Source): Assign {
  if (!source.skip('$')) return assignTo(reference(source));
  const { machine } = source;
  const name = source.match(/[A-Za-z]+/y) ?? '';
  if (source.skip('(')) {
    const compile = PARTS.find(name);
    if (!compile) throw new MError('VAREXPECTED');
    return source.untilClosed(compile);
  }
  const variable = findSpecialVariable(name);
  const set = variable?.set;
  return set ? (value) => set(machine, value) : source.failing(new MError(variable ? 'SVNOSET' : 'INVSVN').withHint(`$${name}`));
}

function part(source: Source, characters: Characters, replace: Replace, least: number, most: number): Assign {
  const { place } = reference(source);
  if (least > 0 && source.next !== ',') throw new MError('COMMA');
  const where = source.skip(',') ? valueList(source, least, most) : [];
  return (value) => {
    const variable = place();
    const positions = where.map((position) => position());
    const replaced = replace(characters, text(variable.get() ?? ''), text(value), ...positions);
    if (replaced !== undefined) variable.set(replaced);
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
