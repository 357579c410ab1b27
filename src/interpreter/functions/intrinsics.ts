// Every intrinsic function and special variable, by its spellings.

import { Spellings } from '../../common/spellings.js';
import { MError } from '../../index.js';
import { unsupported, type Compile, type Expression, type Source } from '../compiler/source.js';
import type { FunctionRow } from './arguments.js';
import { bitFunctions } from './bits.js';
import { dateFunctions } from './dates.js';
import { fileFunctions } from './files.js';
import { numberFunctions } from './numbers.js';
import { withPrefixes } from './prefixes.js';
import { processFunctions } from './process.js';
import { findSpecialVariable } from './special-variables.js';
import { stringFunctions } from './strings.js';
import { unicodeFunctions } from './unicode.js';
import { variableFunctions } from './variables.js';

const UNSUPPORTED = [
  'ZAHANDLE ZAH',
  'ZATRANSFORM ZATR',
  'ZAUDITLOG',
  'ZCALL ZC',
  'ZCOLLATE ZCOL',
  'ZFILE',
  'ZGETDVI',
  'ZGETLKI',
  'ZGETSYI',
  'ZLKID',
  'ZPEEK',
  'ZPID',
  'ZPRIV',
  'ZQGBLMOD',
  'ZSETPRV',
  'ZTRIGGER ZTRI',
];

let table: Spellings<Compile<Expression>> | undefined;

export function findFunction(name: string): Compile<Expression> | undefined {
  // The rows and the compiler import each other, so the table is made on first use.
  table ??= new Spellings(
    withPrefixes([
      ...UNSUPPORTED.map((names): FunctionRow => [names, refuse(() => unsupported(`$${names.split(' ')[0]}()`))]),
      ...stringFunctions(),
      ...unicodeFunctions(),
      ...numberFunctions(),
      ...bitFunctions(),
      ...dateFunctions(),
      ...variableFunctions(),
      ...processFunctions(),
      ...fileFunctions(),
    ]),
  );
  return table.find(name);
}

/** Reads a function or a special variable from just after its dollar sign. */
export function intrinsic(source: Source): Expression {
  const { machine } = source;
  const name = source.match(/[A-Za-z][A-Za-z0-9]*/y);
  if (name === undefined) throw new MError('FCNSVNEXPECTED');
  if (source.skip('(')) {
    return source.untilClosed(findFunction(name) ?? refuse(() => new MError('INVFCN').withHint(`$${name}()`)));
  }
  const variable = findSpecialVariable(name);
  if (!variable) return source.failing(new MError('INVSVN').withHint(`$${name}`));
  source.effects++;
  return () => variable.get(machine);
}

function refuse(error: () => MError): Compile<Expression> {
  return (source) => {
    source.skipArguments();
    source.at--;
    return source.failing(error());
  };
}
