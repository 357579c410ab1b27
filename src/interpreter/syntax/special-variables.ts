// The intrinsic special variables, in the order of ZSHOW "I": their abbreviations, and which of SET and NEW take them.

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
  TEST: ['T', 'read'],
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
  ZCMDLINE: ['', 'read'],
  ZCOMPILE: ['', 'set'],
  ZCSTATUS: ['ZC', 'read'],
  ZDATEFORM: ['', 'set'],
  ZDIRECTORY: ['ZD', 'set'],
  ZEDITOR: ['', 'read'],
  ZEOF: ['', 'read'],
  ZERROR: ['ZE', 'set'],
  ZGBLDIR: ['', 'set and new'],
  ZHOROLOG: ['', 'read'],
  ZININTERRUPT: ['', 'read'],
  ZINTERRUPT: ['', 'set'],
  ZIO: ['', 'read'],
  ZJOB: ['', 'read'],
  ZKEY: ['', 'read'],
  ZLEVEL: ['', 'read'],
  ZMALLOCLIM: ['', 'set'],
  ZMAXTPTIME: ['', 'set'],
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
} as const satisfies Record<string, readonly [abbreviations: string, access: Access]>;

type Table = typeof SPECIAL_VARIABLES;
type NamesWith<Allowed extends Access> = {
  [Name in keyof Table]: Table[Name][1] extends Allowed ? Name : never;
}[keyof Table];

export type SpecialName = keyof Table;
export type SettableName = NamesWith<'set' | 'set and new'>;
export type NewableName = NamesWith<'new' | 'set and new'>;

/** Those that ZSHOW "I" lists. */
export const SHOWN_NAMES = (Object.keys(SPECIAL_VARIABLES) as SpecialName[]).filter((name) => name !== 'ZTCODE');

export const findSpecialVariable = zSpeller(SPECIAL_VARIABLES, ([abbreviations]) => abbreviations);

export const isSettable = (name: SpecialName): name is SettableName => SPECIAL_VARIABLES[name][1].startsWith('set');
export const isNewable = (name: SpecialName): name is NewableName => SPECIAL_VARIABLES[name][1].endsWith('new');
