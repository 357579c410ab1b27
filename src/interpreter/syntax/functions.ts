// The intrinsic functions: their abbreviations, and the arguments that they take.

import { MError } from '../../index.js';
import { lacking } from '../values/unsupported.js';
import { zSpeller } from './spellings.js';

interface Row<Takes> {
  readonly abbreviations: string;
  readonly takes: Takes;
}

export interface ValuesRow extends Row<'values'> {
  readonly least: number;
  readonly most: number;
  /** The positions, from 0, of the arguments that may be left out between commas. */
  readonly gaps: readonly number[];
}

/** A variable, and then up to `most` values. */
interface VariableRow extends Row<'variable'> {
  readonly most: number;
}

export type FunctionRow = ValuesRow | VariableRow | Row<'choices'> | Row<'entry'> | Row<'refused'>;

function values(abbreviations: string, least: number, most: number, gaps: readonly number[] = []): ValuesRow {
  return { abbreviations, takes: 'values', least, most, gaps };
}

const variable = (abbreviations: string, most: number): VariableRow => ({ abbreviations, takes: 'variable', most });

/** One that the host leaves out. */
const refused = (abbreviations: string): Row<'refused'> => ({ abbreviations, takes: 'refused' });

export const FUNCTIONS = {
  ASCII: values('A', 1, 2),
  CHAR: values('C', 1, Infinity),
  DATA: variable('D', 0),
  EXTRACT: values('E', 1, 3),
  FIND: values('F', 2, 3),
  FNUMBER: values('FN', 2, 3),
  GET: variable('G', 1),
  INCREMENT: variable('I INCR', 1),
  JUSTIFY: values('J', 2, 3),
  LENGTH: values('L', 1, 2),
  NAME: variable('NA', 1),
  NEXT: variable('N', 0),
  ORDER: variable('O', 1),
  PIECE: values('P', 2, 4),
  QLENGTH: values('QL', 1, 1),
  QSUBSCRIPT: values('QS', 2, 2),
  QUERY: variable('Q', 1),
  RANDOM: values('R', 1, 1),
  REPLACE: values('', 1, 3),
  REVERSE: values('RE', 1, 1),
  SELECT: { abbreviations: 'S', takes: 'choices' },
  STACK: values('ST', 1, 2),
  TEXT: { abbreviations: 'T', takes: 'entry' },
  TRANSLATE: values('TR', 1, 3),
  VIEW: values('V', 1, Infinity),
  ZAHANDLE: variable('ZAH', 0),
  ZASCII: values('Z ZA', 1, 2),
  ZATRANSFORM: refused('ZATR'),
  ZAUDITLOG: values('', 1, 1),
  ZBITAND: values('', 2, 2),
  ZBITCOUNT: values('', 1, 1),
  ZBITFIND: values('', 2, 3),
  ZBITGET: values('', 2, 2),
  ZBITLEN: values('', 1, 1),
  ZBITNOT: values('', 1, 1),
  ZBITOR: values('', 2, 2),
  ZBITSET: values('', 3, 3),
  ZBITSTR: values('', 1, 2),
  ZBITXOR: values('', 2, 2),
  ZCHAR: values('ZC ZCH', 1, Infinity),
  ZCOLLATE: refused('ZCOL'),
  ZCONVERT: values('ZCO', 2, 3),
  ZDATA: variable('', 0),
  ZDATE: values('ZD', 1, 4),
  ZEXTRACT: values('ZE', 1, 3),
  ZFIND: values('ZF', 2, 3),
  ZGETJPI: values('', 2, 2),
  ZINCREMENT: variable('ZINCR', 1),
  ZJOBEXAM: values('', 0, 2),
  ZJUSTIFY: values('ZJ', 2, 3),
  ZLENGTH: values('ZL', 1, 2),
  ZMESSAGE: values('ZM', 1, 1),
  ZPARSE: values('', 1, 5, [1, 2, 3, 4]),
  ZPEEK: refused(''),
  ZPIECE: values('ZPI', 2, 4),
  ZPREVIOUS: variable('ZP', 0),
  ZQGBLMOD: refused(''),
  ZREPLACE: values('ZR ZRE ZREP ZREPL ZREPLA ZREPLAC', 1, 3),
  ZSEARCH: values('ZSEA', 1, 2),
  ZSIGPROC: values('', 2, 2),
  ZSOCKET: values('', 2, 4, [0, 2, 3]),
  ZSUBSTR: values('ZSUB', 2, 3),
  ZSYSLOG: values('', 1, 1),
  ZTRANSLATE: values('ZTR', 1, 3),
  ZTRIGGER: refused('ZTRI'),
  ZTRNLNM: values('', 1, 6, [1, 2, 3, 4, 5]),
  ZWIDTH: values('ZW', 1, 1),
  ZWRITE: values('ZWR', 1, 2),
  ZYCOMPILE: values('ZYCO', 1, 1),
  ZYHASH: values('', 1, 2),
  ZYISSQLNULL: refused(''),
  ZYSUFFIX: values('ZYSU', 1, 1),
} satisfies Record<string, FunctionRow>;

type Table = typeof FUNCTIONS;
type NamesOf<Kind> = { [Name in keyof Table]: Table[Name] extends Kind ? Name : never }[keyof Table];

export type FunctionName = keyof Table;
export type ValueFunctionName = NamesOf<ValuesRow>;
export type VariableFunctionName = NamesOf<VariableRow>;

export const findFunction = zSpeller<FunctionName, FunctionRow>(
  FUNCTIONS,
  ({ abbreviations }) => abbreviations,
  'addedFunctions',
);

export function unknownFunction(spelling: string): MError {
  const call = `$${spelling}()`;
  return lacking(new MError('INVFCN'), call, (other) => findFunction(spelling, other), call);
}
