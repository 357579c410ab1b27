// The arguments of OPEN, USE, CLOSE, READ and WRITE. The runtime knows the names of deviceparameters and mnemonics.

import { MError } from '../../../index.js';
import type { Cursor, Rule } from '../cursor.js';
import { actualList, afterColon, expression, indirect, reference } from '../expressions.js';
import type { DeviceArgument, Failure, Formats, Indirect, Input, Mnemonic, Parameter, WriteArgument } from '../tree.js';

/** Takes a colon, and tells whether anything stands between it and the next. */
const hasNextPart = (cursor: Cursor): boolean => cursor.skip(':') && !cursor.isAtEndOr(' \t;,:');

export function parameterList(cursor: Cursor): (Parameter | Indirect)[] {
  if (cursor.skip('@')) return [indirect(cursor)];
  if (cursor.skip('(')) return cursor.closing(cursor.list(() => cursor.nested(parameterList), ':')).flat();
  const name = cursor.word();
  if (name === undefined) throw new MError(cursor.dialect.namelessParameterIsSyntax ? 'DEVPARPARSE' : 'DEVPARUNK');
  return [{ kind: 'parameter', name, value: cursor.skip('=') ? expression(cursor) : undefined }];
}

/** Another system's deviceparameters, such as `(:80:"ACT")`, fail only when they are reached. */
function sheltered(rule: Rule<DeviceArgument>): Rule<DeviceArgument | Failure> {
  return (cursor) => {
    try {
      return rule(cursor);
    } catch (error) {
      if (!(error instanceof MError && error.code === 'DEVPARUNK')) throw error;
      const failure = cursor.failure(error);
      cursor.skipToSpace();
      return failure;
    }
  };
}

function nameAndParameters(cursor: Cursor): DeviceArgument {
  return { device: expression(cursor), parameters: hasNextPart(cursor) ? parameterList(cursor) : undefined };
}

export const device = sheltered(nameAndParameters);

export const open = sheltered((cursor) => ({
  ...nameAndParameters(cursor),
  timeout: hasNextPart(cursor) ? expression(cursor) : undefined,
  type: afterColon(cursor),
}));

export function write(cursor: Cursor): WriteArgument {
  if (cursor.skip('/')) return mnemonic(cursor);
  if (startsFormats(cursor)) return formats(cursor);
  if (cursor.skip('*')) return { kind: 'character', value: expression(cursor) };
  const isWhole = cursor.dialect.writesNestedTerms && cursor.next === '(';
  const value = expression(cursor);
  return {
    kind: 'value',
    value: isWhole && value.kind === 'concatenation' ? { ...value, isParenthesized: true } : value,
  };
}

export function read(cursor: Cursor): WriteArgument | Input {
  if (cursor.next === '/' || startsFormats(cursor)) return write(cursor);
  if (cursor.next === '"') return { kind: 'value', value: { kind: 'literal', value: cursor.string() } };
  const wantsCode = cursor.skip('*');
  if (!wantsCode && cursor.dialect.raisesRwarg && !/[A-Za-z%^@]/.test(cursor.next)) throw new MError('RWARG');
  const variable = reference(cursor);
  const length = !wantsCode && cursor.skip('#') ? expression(cursor) : undefined;
  return { kind: 'input', variable, wantsCode, length, timeout: afterColon(cursor) };
}

const startsFormats = ({ next }: Cursor): boolean => next === '!' || next === '#' || next === '?';

function formats(cursor: Cursor): Formats {
  return { kind: 'formats', marks: cursor.match(/[!#]*/y)!, column: cursor.skip('?') ? expression(cursor) : undefined };
}

function mnemonic(cursor: Cursor): Mnemonic {
  const name = cursor.word();
  if (name === undefined) throw new MError('CTLMNEXPECTED');
  if (cursor.sees('()')) throw new MError('EXPR');
  // GT.M passes a plain name by reference too, so one that has no value is a gap.
  const actuals = (actualList(cursor) ?? []).map((actual) =>
    actual?.kind === 'local' && actual.subscripts.length === 0
      ? ({ kind: 'byReference', name: actual.name } as const)
      : actual,
  );
  return { kind: 'mnemonic', name, actuals };
}
