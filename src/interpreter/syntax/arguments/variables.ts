// The arguments of the commands that set, hide, copy, list and remove variables.

import { MError } from '../../../index.js';
import { lacking } from '../../values/unsupported.js';
import { startsName, type Cursor } from '../cursor.js';
import {
  atom,
  environmentOf,
  expression,
  furtherValues,
  indirect,
  localName,
  reference,
  skipCall,
  specialVariable,
  subscripts,
  variableName,
} from '../expressions.js';
import { findFunction, unknownFunction } from '../functions.js';
import { pattern } from '../patterns.js';
import { isNewable, isSettable } from '../special-variables.js';
import { speller } from '../spellings.js';
import type {
  Arguments,
  Assignment,
  Copy,
  ExpressionOf,
  Failure,
  Filter,
  Local,
  Name,
  PartName,
  Reference,
  SetTarget,
  ZwriteArgument,
} from '../tree.js';

/** The functions that SET takes on its left, with the least and the most values after their variable. */
const PARTS: Readonly<Record<PartName, readonly [abbreviation: string, least: number, most: number]>> = {
  PIECE: ['P', 1, 3],
  ZPIECE: ['ZPI', 1, 3],
  EXTRACT: ['E', 0, 2],
  ZEXTRACT: ['ZE', 0, 2],
};
const findPart = speller(PARTS, ([abbreviation]) => abbreviation);

export function assignment(cursor: Cursor): Assignment {
  if (cursor.skip('*')) return alias(cursor);
  if (cursor.next === '$' && cursor.match(/\$ZWRTAC=""/iy)) return { kind: 'endListing' };
  const targets = cursor.skip('(') ? cursor.closing(cursor.list(target)) : [target(cursor)];
  cursor.expect('=', 'EQUAL');
  return { kind: 'assignment', targets, value: expression(cursor) };
}

function target(cursor: Cursor): SetTarget {
  if (cursor.next === '*') throw new MError('NOALIASLIST');
  if (cursor.next !== '$') return reference(cursor);
  const variable = listed(cursor);
  if (variable) return variable;
  cursor.skip('$');
  const spelling = cursor.letters();
  if (cursor.skip('(')) return part(cursor, spelling);
  const found = specialVariable(cursor, spelling);
  if (found.kind === 'failure') return found;
  const { name } = found;
  if (isSettable(name, cursor.dialect)) return { kind: 'special', name };
  return cursor.failure(
    lacking(new MError('SVNOSET'), `SET $${name}`, (other) => isSettable(name, other), `$${spelling}`),
  );
}

function part(cursor: Cursor, spelling: string): SetTarget {
  const name = findPart(spelling);
  if (!name && findFunction(spelling, cursor.dialect)) throw new MError('VAREXPECTED');
  if (!name) return skipCall(cursor, unknownFunction(spelling));
  const [, least, most] = PARTS[name];
  const variable = reference(cursor);
  const values = furtherValues(cursor, most);
  if (values.length < least) throw new MError('COMMA');
  return cursor.closing({ kind: 'part', name, variable, values });
}

/** After the star of SET *. */
function alias(cursor: Cursor): Assignment {
  if (cursor.next === '(') throw new MError('NOALIASLIST');
  const target = aliased(cursor);
  cursor.expect('=', 'EQUAL');
  const source = cursor.sees('$$') ? (atom(cursor) as ExpressionOf<'extrinsic'>) : aliased(cursor);
  return { kind: 'alias', target, source };
}

/** A name or a container. */
export function aliased(cursor: Cursor): Local {
  const variable = listed(cursor) ?? (startsName(cursor.code) ? reference(cursor) : undefined);
  if (variable?.kind !== 'local') throw new MError('ALIASEXPECTED');
  return variable;
}

/** $ZWRTAC1 and so on: what ZWRITE calls the variables that only containers refer to. */
function listed(cursor: Cursor): Local | undefined {
  const name = cursor.match(/\$ZWRTAC\d+/iy)?.toUpperCase();
  return name === undefined ? undefined : { kind: 'local', name, subscripts: subscripts(cursor) };
}

/** A list of names, after its opening parenthesis. */
export const nameList = (cursor: Cursor): Name[] => (cursor.skip(')') ? [] : cursor.closing(cursor.list(variableName)));

export function kill(cursor: Cursor): Arguments['KILL'] {
  if (cursor.skip('(')) return { kind: 'allBut', names: cursor.closing(cursor.list(variableName)) };
  if (!cursor.skip('*')) return reference(cursor);
  return { kind: 'alias', variable: cursor.isAtEndOr(' \t;,') ? undefined : reference(cursor) };
}

export function renewal(cursor: Cursor): Arguments['NEW'] | Failure {
  if (cursor.sees('()') && !cursor.dialect.newTakesEmptyList) throw new MError('VAREXPECTED');
  if (cursor.skip('(')) return { kind: 'allBut', names: nameList(cursor) };
  if (!cursor.skip('$')) return { kind: 'name', name: localName(cursor) };
  const found = specialVariable(cursor, cursor.letters());
  if (found.kind === 'failure') return found;
  const { name } = found;
  if (isNewable(name, cursor.dialect)) return { kind: 'special', name };
  return cursor.failure(lacking(new MError('SVNONEW'), `NEW $${name}`, (other) => isNewable(name, other)));
}

export function copy(cursor: Cursor): Copy {
  const to = reference(cursor);
  cursor.expect('=', 'EQUAL');
  return { to, from: reference(cursor) };
}

export function zwrite(cursor: Cursor): ZwriteArgument | Failure {
  const start = cursor.match(/\^?\?/y);
  if (start) return { kind: 'pattern', isGlobal: start !== '?', pattern: pattern(cursor), filters: filters(cursor) };
  if (cursor.skip('$')) return specialVariable(cursor, cursor.letters());
  if (cursor.sees('^(')) return { kind: 'variable', root: reference(cursor), filters: [] };
  return { kind: 'variable', root: rootOf(cursor), filters: filters(cursor) };
}

function filters(cursor: Cursor): Filter[] | undefined {
  if (!cursor.skip('(') || cursor.skip(')')) return undefined;
  const list = cursor.closing(cursor.list(filter));
  return cursor.text.endsWith(',)', cursor.at) ? list.slice(0, -1) : list;
}

function rootOf(cursor: Cursor): Reference {
  if (cursor.skip('^'))
    return { kind: 'global', environment: environmentOf(cursor), name: localName(cursor), subscripts: [] };
  if (!cursor.skip('@')) return { kind: 'local', name: localName(cursor), subscripts: [] };
  const root = { ...indirect(cursor), subscripts: [] };
  cursor.skip('@');
  return root;
}

function filter(cursor: Cursor): Filter {
  if (cursor.skip('*')) return { kind: 'any' };
  if (cursor.skip('?')) return { kind: 'pattern', pattern: pattern(cursor) };
  const low = cursor.isAtEndOr(',:)') ? undefined : expression(cursor);
  if (low && cursor.next !== ':') return { kind: 'exact', value: low };
  return { kind: 'range', low, high: cursor.skip(':') && !cursor.isAtEndOr(',)') ? expression(cursor) : undefined };
}
