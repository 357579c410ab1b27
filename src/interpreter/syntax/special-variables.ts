// The intrinsic special variables, in the order of ZSHOW "I": their abbreviations, and which of SET and NEW take them.
// The table is the sum of all dialects, and their switches say who has what.

import { lacks } from '../../dialect/additions.js';
import type { Dialect } from '../../dialect/dialect.js';
import { MError } from '../../index.js';
import { lacking } from '../values/unsupported.js';
import { zSpeller } from './spellings.js';

type Access = 'read' | 'set' | 'new' | 'set and new';

const SPECIAL_VARIABLES = {
  DEVICE: ['D', 'read'],
  ECODE: ['EC', 'set'],
  ESTACK: ['ES', 'new'],
  ETRAP: ['ET', 'set and new'],
  HOROLOG: ['H', 'read'],
  IO: ['I', 'read'],
  JOB: ['J', 'read'],
  KEY: ['K', 'read'],
  PRINCIPAL: ['P', 'read'],
  QUIT: ['Q', 'read'],
  REFERENCE: ['R', 'read'],
  STACK: ['ST', 'read'],
  STORAGE: ['S', 'read'],
  SYSTEM: ['SY', 'set'],
  TEST: ['T', 'new'],
  TLEVEL: ['TL', 'read'],
  TRESTART: ['TR', 'read'],
  X: ['', 'set'],
  Y: ['', 'set'],
  ZA: ['', 'read'],
  ZALLOCSTOR: ['', 'read'],
  ZAUDIT: ['', 'read'],
  ZB: ['', 'read'],
  ZCHSET: ['', 'read'],
  ZCLOSE: ['', 'read'],
  ZCMDLINE: ['', 'set and new'],
  ZCOMPILE: ['', 'set'],
  ZCSTATUS: ['ZC', 'read'],
  ZDATEFORM: ['', 'set'],
  ZDIRECTORY: ['ZD', 'set'],
  ZEDITOR: ['', 'read'],
  ZEOF: ['', 'read'],
  ZERROR: ['ZE', 'set'],
  ZGBLDIR: ['ZGLD', 'set and new'],
  ZHOROLOG: ['', 'read'],
  ZICUVER: ['', 'read'],
  ZININTERRUPT: ['', 'read'],
  ZINTERRUPT: ['', 'set'],
  ZIO: ['', 'read'],
  ZJOB: ['', 'read'],
  ZKEY: ['', 'read'],
  ZLEVEL: ['', 'read'],
  ZMALLOCLIM: ['', 'set'],
  ZMAXTPTIME: ['ZMAXTPTIMEO ZMAXTPTIMEOU ZMAXTPTIMEOUT', 'set'],
  ZMLKHASH: ['', 'read'],
  ZMODE: ['', 'read'],
  ZONLNRLBK: ['', 'read'],
  ZPATNUMERIC: ['', 'read'],
  ZPIN: ['', 'read'],
  ZPOSITION: ['ZP', 'read'],
  ZPOUT: ['', 'read'],
  ZPROMPT: ['', 'set'],
  ZQUIT: ['', 'set'],
  ZREALSTOR: ['', 'read'],
  ZRELDATE: ['', 'read'],
  ZROUTINES: ['', 'set'],
  ZSOURCE: ['', 'set'],
  ZSTATUS: ['ZS', 'set'],
  ZSTEP: ['', 'set'],
  ZSTRPLLIM: ['', 'set'],
  ZSYSTEM: ['', 'read'],
  ZTIMEOUT: ['', 'set'],
  ZTCODE: ['', 'read'],
  ZTDATA: ['', 'read'],
  ZTDELIM: ['', 'read'],
  ZTEXIT: ['', 'set'],
  ZTLEVEL: ['', 'read'],
  ZTNAME: ['', 'read'],
  ZTOLDVAL: ['', 'read'],
  ZTRAP: ['ZT', 'set and new'],
  ZTRIGGEROP: ['', 'read'],
  ZTSLATE: ['', 'set'],
  ZTUPDATE: ['', 'read'],
  ZTVALUE: ['', 'set'],
  ZTWORMHOLE: ['', 'set and new'],
  ZUSEDSTOR: ['', 'read'],
  ZUT: ['', 'read'],
  ZVERSION: ['', 'read'],
  ZYERROR: ['', 'set and new'],
  ZYINTRSIG: ['', 'read'],
  ZYJOBPARENT: ['', 'read'],
  ZYRELEASE: ['ZYRE', 'read'],
  ZYSQLNULL: ['', 'read'],
} as const satisfies Record<string, readonly [abbreviations: string, access: Access]>;

type Table = typeof SPECIAL_VARIABLES;
type NamesWith<Allowed extends Access> = {
  [Name in keyof Table]: Table[Name][1] extends Allowed ? Name : never;
}[keyof Table];

/** $ZYSQLNULL is refused as it is read. */
export type SpecialName = Exclude<keyof Table, 'ZYSQLNULL'>;
export type SettableName = NamesWith<'set' | 'set and new'>;
export type NewableName = NamesWith<'new' | 'set and new'>;

const UNSHOWN: readonly string[] = ['ZTCODE', 'ZYSQLNULL'];

/** Those that ZSHOW "I" lists. */
export const shownNames = (dialect: Dialect): SpecialName[] =>
  (Object.keys(SPECIAL_VARIABLES) as SpecialName[]).filter(
    (name) => !UNSHOWN.includes(name) && !lacks(dialect, 'addedVariables', name),
  );

const spell = zSpeller(SPECIAL_VARIABLES, ([abbreviations]) => abbreviations, 'addedVariables');

export function findSpecialVariable(spelling: string, dialect: Dialect): keyof Table | undefined {
  const lacked: readonly string[] = dialect.lackedSpellings;
  return lacked.includes(spelling.toUpperCase()) ? undefined : spell(spelling, dialect);
}

export function unknownVariable(spelling: string): MError {
  return lacking(new MError('INVSVN'), `$${spelling}`, (other) => findSpecialVariable(spelling, other), `$${spelling}`);
}

export const isSettable = (name: SpecialName, dialect: Dialect): name is SettableName =>
  SPECIAL_VARIABLES[name][1].startsWith('set') && !lacks(dialect, 'addedToSet', name);

export const isNewable = (name: SpecialName, dialect: Dialect): name is NewableName =>
  SPECIAL_VARIABLES[name][1].endsWith('new') && !lacks(dialect, 'addedToNew', name);
