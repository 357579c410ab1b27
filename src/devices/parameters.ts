// GT.M's deviceparameters, for every kind of device: how each is spelt, where it applies and what it takes.

import { toCanonical } from '../common/numbers.js';
import { Spellings } from '../common/spellings.js';
import { guessAt, toInteger } from '../common/text.js';
import type { Dialect } from '../dialect/dialect.js';
import { MError } from '../errors.js';

export type Command = 'OPEN' | 'USE' | 'CLOSE';

/**
 * Its spellings, where a star stands for any ending; the initials of the commands that take it; and its kind of value.
 */
export type Row = readonly [spellings: string, commands: string, value?: 'text' | 'integer' | 'permissions'];

export const PARAMETERS = {
  ATTACH: ['AT*', 'OU', 'text'],
  CHSET: ['CHS*', 'OU', 'text'],
  CONNECT: ['CONN*', 'OU', 'text'],
  DELETE: ['DELE*', 'C'],
  DELIMITER: ['DELI*', 'OU', 'text'],
  DESTROY: ['DEST*', 'C'],
  DETACH: ['DET*', 'U', 'text'],
  EXCEPTION: ['EXC* ZEX*', 'OUC', 'text'],
  FILTER: ['FIL* ZFIL*', 'U', 'text'],
  FLUSH: ['FLU*', 'U'],
  GROUP: ['G GROUP', 'OC', 'permissions'],
  ICHSET: ['ICHSET', 'OU', 'text'],
  IOERROR: ['IOE*', 'OU', 'text'],
  LENGTH: ['LE* ZLEN*', 'U', 'integer'],
  LISTEN: ['LI* ZLIS*', 'OU', 'text'],
  MOREREADTIME: ['MORE*', 'OU', 'integer'],
  NEWVERSION: ['NEW*', 'O'],
  NODELIMITER: ['NODELI*', 'OU'],
  NODESTROY: ['NODEST*', 'C'],
  NOFILTER: ['NOFIL* ZNOFILTER', 'U'],
  NOWRAP: ['NOWR NOWRAP ZNOWRAP', 'OU'],
  OCHSET: ['OCHSET', 'OU', 'text'],
  OPTIONS: ['OPTIONS', 'OU', 'text'],
  OWNER: ['O OW* PRO*', 'OC', 'permissions'],
  SOCKET: ['SO*', 'UC', 'text'],
  SYSTEM: ['S SY*', 'OC', 'permissions'],
  UIC: ['UI*', 'OC', 'text'],
  WIDTH: ['WI* ZWID*', 'U', 'integer'],
  WORLD: ['W WO*', 'OC', 'permissions'],
  WRAP: ['WR WRAP ZWRA*', 'OU'],
  ZBFSIZE: ['ZB*', 'OU', 'integer'],
  ZDELAY: ['ZD*', 'OU'],
  ZFF: ['ZFF', 'OU', 'text'],
  ZIBFSIZE: ['ZI*', 'OU', 'integer'],
  ZNODELAY: ['ZNODELAY', 'OU'],
  ZNOFF: ['ZNOFF', 'OU'],

  // For files and pipes. A SOCKET device accepts and ignores them.
  APPEND: ['AP*', 'O'],
  BIGRECORD: ['BIGRECORD', 'O'],
  BLOCKSIZE: ['BL*', 'O', 'integer'],
  COMMAND: ['COMM*', 'O', 'text'],
  FFLF: ['FFLF', 'OU'],
  FIFO: ['FIF*', 'O'],
  FIXED: ['FIX*', 'O'],
  FOLLOW: ['FOL*', 'OU'],
  IKEY: ['IKEY', 'OU', 'text'],
  INDEPENDENT: ['INDE*', 'O'],
  INREWIND: ['INREWIND', 'OU'],
  INSEEK: ['INSEEK', 'OU', 'text'],
  KEY: ['KEY', 'OU', 'text'],
  M: ['M', 'O'],
  NOFFLF: ['NOFFLF', 'OU'],
  NOFIXED: ['NOFIX*', 'O'],
  NOFOLLOW: ['NOFOL*', 'OU'],
  NOREADONLY: ['NOREAD NOREADONLY', 'O'],
  NOSTREAM: ['NOST*', 'O'],
  NOTRUNCATE: ['NOTRU*', 'OU'],
  NOWRITEONLY: ['NOWRITE*', 'O'],
  OKEY: ['OKEY', 'OU', 'text'],
  OUTREWIND: ['OUTREWIND', 'OU'],
  OUTSEEK: ['OUTSEEK', 'OU', 'text'],
  PAD: ['PAD', 'O', 'integer'],
  PARSE: ['PARS*', 'O'],
  READONLY: ['READ READONLY', 'O'],
  RECORDSIZE: ['REC*', 'O', 'integer'],
  RENAME: ['REN*', 'C', 'text'],
  REPLACE: ['REP*', 'C', 'text'],
  REWIND: ['REW*', 'OUC'],
  SEEK: ['SEE*', 'OU', 'text'],
  SHELL: ['SHEL*', 'O', 'text'],
  STDERR: ['STDE*', 'O', 'text'],
  STREAM: ['ST STR*', 'O'],
  TIMEOUT: ['TIM*', 'C', 'integer'],
  TRUNCATE: ['TRU*', 'OU'],
  VARIABLE: ['VA*', 'O'],
  WRITEONLY: ['WRITE WRITEONLY*', 'O'],

  // For terminals.
  CANONICAL: ['CANO*', 'OU'],
  CENABLE: ['CE*', 'U'],
  CLEARSCREEN: ['CLE*', 'U'],
  CONVERT: ['CONV*', 'U'],
  CTRAP: ['CT*', 'U', 'text'],
  DOWNSCROLL: ['DOW*', 'U'],
  ECHO: ['EC*', 'U'],
  EDITING: ['ED*', 'U'],
  EMPTERM: ['EMPT*', 'OU'],
  ERASELINE: ['ERASEL*', 'U'],
  ESCAPE: ['ES*', 'U'],
  FIELD: ['F FIE*', 'U', 'integer'],
  HOSTSYNC: ['HOS*', 'U'],
  HUPENABLE: ['HU*', 'U'],
  INSERT: ['IN*', 'U'],
  NOCANONICAL: ['NOCA*', 'OU'],
  NOCENABLE: ['NOCE*', 'U'],
  NOCONVERT: ['NOCONV*', 'U'],
  NOECHO: ['NOEC*', 'U'],
  NOEDITING: ['NOED*', 'U'],
  NOEMPTERM: ['NOEMPT*', 'OU'],
  NOESCAPE: ['NOES*', 'U'],
  NOHOSTSYNC: ['NOHOS*', 'U'],
  NOHUPENABLE: ['NOHU*', 'U'],
  NOINSERT: ['NOIN*', 'UC'],
  NOPASTHRU: ['NOPAST*', 'U'],
  NOREADSYNC: ['NOREADS*', 'U'],
  NOTERMINATOR: ['NOTER*', 'U'],
  NOTTSYNC: ['NOTT*', 'U'],
  NOTYPEAHEAD: ['NOTY*', 'U'],
  PASTHRU: ['PAST*', 'U'],
  READSYNC: ['READS*', 'U'],
  TERMINATOR: ['TE*', 'U', 'text'],
  TTSYNC: ['TTSY*', 'U'],
  TYPEAHEAD: ['TYPE*', 'U'],
  UPSCROLL: ['UP*', 'U'],
  X: ['X', 'U', 'integer'],
  Y: ['Y', 'U', 'integer'],
} as const satisfies Record<string, Row>;

/** For tapes, printers and mailboxes on other systems. GT.M on Linux takes them and does nothing, so no device sees one. */
export const OBSOLETE: readonly Row[] = [
  ['CONT* NOSE* NU* PRM* SEQ* SH SHAR* SU*', 'O'],
  ['ALLO* EXT* RFM', 'O', 'text'],
  ['EB* NOEB* RCHK* WC*', 'OU'],
  ['LAB*', 'OU', 'text'],
  ['NOWA* RFA UR* WA*', 'U'],
  ['WRITELB', 'U', 'text'],
  ['OV* WRITEOF WRITETM', 'UC'],
  ['SPA*', 'UC', 'text'],
  ['FLA* HOL* LOW* NOFL NOFLA NOPA NOPAG NOTI* NOTRA* PAG* SPO*', 'C'],
  ['LOGF* LOGQ* NOTE P1 P2 P3 P4 P5 P6 P7 P8 QUE* US*', 'C', 'text'],
];

export type ParameterName = keyof typeof PARAMETERS;

/** The deviceparameters that a host has added, by their names. */
export type HostParameters = ReadonlyMap<string, Row>;

/**
 * A deviceparameter as a device gets it: under its full name, and checked against its command.
 * A device that takes the host's own deviceparameters too asks for `DeviceParameter<string>`.
 */
export interface DeviceParameter<Name extends string = ParameterName> {
  readonly name: Name;
  /** Its value, or "" if it takes none. */
  readonly text: string;
  /** Its value, if it takes a number, and else 0. */
  readonly integer: number;
}

const MAX_VALUE_LENGTH = 255;
const NAMES = Object.keys(PARAMETERS) as ParameterName[];
const SPELLINGS = new Spellings(NAMES.map((name) => [`${name} ${PARAMETERS[name][0]}`, name]));
const OBSOLETE_SPELLINGS = new Spellings(OBSOLETE.map((row) => [row[0], row]));

export const isParameterName = (name: string): name is ParameterName => Object.hasOwn(PARAMETERS, name);

export function unknownParameter(name: string): MError {
  const advice = guessAt(name, NAMES, 'docs/deviceparameters.md lists them');
  return new MError('DEVPARUNK').withHint(`"${name}" is not a deviceparameter; ${advice}`);
}

/** Undefined for one that is obsolete. `own` are the host's deviceparameters, which only its own devices ever see. */
export function resolveParameter(
  command: Command,
  spelling: string,
  value: string | number | undefined,
  dialect: Dialect,
  own?: HostParameters,
): DeviceParameter | undefined {
  const hosts = own?.get(spelling.toUpperCase());
  if (hosts) return checked(command, spelling.toUpperCase() as ParameterName, hosts, value, dialect);
  const name = SPELLINGS.find(spelling);
  if (name === 'ZBFSIZE' && !dialect.shortensZbfsize && spelling.toUpperCase() !== name) {
    throw new MError('DEVPARUNK').withHint(`${dialect.program} needs ZBFSIZE in full`);
  }
  if (name !== undefined) return checked(command, name, PARAMETERS[name], value, dialect);
  const obsolete = OBSOLETE_SPELLINGS.find(spelling);
  if (!obsolete) throw unknownParameter(spelling);
  checked(command, spelling.toUpperCase() as ParameterName, obsolete, value, dialect);
  return undefined;
}

function checked(
  command: Command,
  name: ParameterName,
  row: Row,
  value: string | number | undefined,
  dialect: Dialect,
): DeviceParameter {
  const kind = row[2];
  if (!row[1].includes(command.charAt(0))) {
    throw new MError('DEVPARINAP').withHint(`${command} does not take ${name}`);
  }
  if (kind === undefined) {
    if (value !== undefined) throw new MError('RPARENMISSING').withHint(`${name} takes no value`);
    return { name, text: '', integer: 0 };
  }
  if (value === undefined) throw new MError('DEVPARVALREQ').withHint(`${name} needs a value`);
  const text = typeof value === 'number' && Number.isFinite(value) ? toCanonical(value) : String(value);
  if (kind === 'integer') return { name, text, integer: toInteger(value) };
  const mayBeLong = name === 'COMMAND' && dialect.takesLongCommand;
  if (text.length > MAX_VALUE_LENGTH && !mayBeLong)
    throw new MError('DEVPARTOOBIG').withHint(`${name} is ${text.length} bytes long`);
  if (kind === 'permissions' && !/^[RWX]*$/i.test(text)) {
    throw new MError('DEVPARPROT').withHint(`${name} takes the letters R, W and X`);
  }
  return { name, text, integer: 0 };
}

export function unsigned(value: number): number {
  if (value < 0) throw new MError('DEVPARMNEG');
  return value;
}
