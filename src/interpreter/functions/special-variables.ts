// The intrinsic special variables, in the order of ZSHOW "I". The last spelling of each is its full name.

import { Spellings } from '../../common/spellings.js';
import { decodeUtf8, encodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import { systemError } from '../io/system-error.js';
import type { Machine } from '../process/machine.js';
import { integer, text, type Value } from '../values/value.js';
import { horolog, microseconds } from './dates.js';
import { absolute } from './files.js';
import { withPrefixes } from './prefixes.js';

interface SpecialVariable {
  readonly get: (machine: Machine) => Value;
  readonly set?: (machine: Machine, value: Value) => void;
  /** NEW */
  readonly renew?: (machine: Machine) => void;
}

const fixed = (value: Value): SpecialVariable => ({ get: () => value });

/** One that only holds what the host or the program put there. */
function held(name: string, initial: () => Value, access: 'read' | 'set' | 'new' = 'set'): SpecialVariable {
  const get = ({ settings }: Machine): Value => settings.get(name) ?? initial();
  const set = ({ settings }: Machine, value: Value): void => void settings.set(name, value);
  const renew = (machine: Machine): void => {
    const hidden = get(machine);
    machine.stack.top.onExit(() => set(machine, hidden));
  };
  return access === 'read' ? { get } : access === 'set' ? { get, set } : { get, set, renew };
}

const handler = (which: 'etrap' | 'ztrap'): SpecialVariable => ({
  get: ({ traps }) => traps[which],
  set: ({ traps }, code) => traps.setHandler(which, text(code)),
  renew: ({ traps }) => traps.renew(which),
});

const cursor = (axis: 'x' | 'y'): SpecialVariable => ({
  get: ({ runtime }) => runtime[axis],
  set: ({ runtime }, position) => void (runtime[axis] = integer(position)),
});

function renewErrorStack({ stack }: Machine): void {
  const { errorBase, top } = stack;
  top.onExit(() => (stack.errorBase = errorBase));
  stack.errorBase = top.depth;
}

function changeDirectory(_: Machine, path: Value): void {
  try {
    process.chdir(decodeUtf8(absolute(text(path))));
  } catch (error) {
    throw new MError('SETZDIR', path).because(systemError(error).text.replace(/^[^,]*, /, ''));
  }
}

const variable = (name: string): string =>
  encodeUtf8(process.env[`ydb_${name.replace(/^_/, '')}`] ?? process.env[`gtm${name}`] ?? '');
const empty = (): string => '';
const zero = (): number => 0;
const heapSize: SpecialVariable = { get: () => process.memoryUsage().heapUsed };

// prettier-ignore
const SPECIAL_VARIABLES: readonly (readonly [spellings: string, variable: SpecialVariable])[] = [
  ['D DEVICE', { get: ({ runtime }) => runtime.device }],
  ['EC ECODE', { get: ({ traps }) => traps.ecode, set: ({ traps }, codes) => traps.setEcode(text(codes)) }],
  ['ES ESTACK', { get: ({ stack }) => stack.top.depth - stack.errorBase, renew: renewErrorStack }],
  ['ET ETRAP', handler('etrap')],
  ['H HOROLOG', { get: () => horolog().slice(0, 2).join(',') }],
  ['I IO', { get: ({ runtime }) => runtime.io }],
  ['J JOB', fixed(process.pid)],
  ['K KEY', { get: ({ runtime }) => runtime.key }],
  ['P PRINCIPAL', { get: ({ runtime }) => runtime.principal }],
  ['Q QUIT', { get: ({ stack }) => Number(stack.top.kind === '$$') }],
  ['R REFERENCE', { get: ({ globals }) => globals.reference }],
  ['ST STACK', { get: ({ stack }) => stack.top.depth }],
  ['S STORAGE', fixed(0x7fffffff)],
  ['SY SYSTEM', { get: () => `47,${variable('_sysid') || 'gtm_sysid'}` }],
  ['T TEST', { get: ({ runtime }) => Number(runtime.test) }],
  ['TL TLEVEL', { get: ({ transactions }) => transactions.level }],
  ['TR TRESTART', { get: ({ transactions }) => transactions.restarts }],
  ['X', cursor('x')],
  ['Y', cursor('y')],
  ['ZA', { get: ({ runtime }) => runtime.za }],
  ['ZALL* ZALLOCSTOR', heapSize],
  ['ZAU* ZAUDIT', fixed(0)],
  ['ZB', { get: ({ runtime }) => runtime.zb }],
  ['ZCH* ZCHSET', { get: ({ runtime }) => runtime.chset }],
  ['ZCL* ZCLOSE', held('ZCLOSE', zero, 'read')],
  ['ZCM* ZCMDLINE', { get: ({ options }) => options.commandLine ?? '' }],
  ['ZCO* ZCOMPILE', held('ZCOMPILE', empty)],
  ['ZC ZCS* ZCSTATUS', fixed(1)],
  ['ZDA* ZDATEFORM', held('ZDATEFORM', () => integer(variable('_zdate_form')))],
  ['ZD ZDI* ZDIRECTORY', { get: () => absolute('').replace(/\/?$/, '/'), set: changeDirectory }],
  ['ZED* ZEDITOR', fixed(0)],
  ['ZEO ZEOF', { get: ({ runtime }) => Number(runtime.zeof) }],
  ['ZE ZER* ZERROR', held('ZERROR', () => 'Unprocessed $ZERROR, see $ZSTATUS')],
  ['ZG* ZGBLDIR', held('ZGBLDIR', () => absolute(variable('gbldir') || 'mumps.gld'), 'new')],
  ['ZH* ZHOROLOG', { get: () => horolog().join(',') }],
  ['ZINI* ZININTERRUPT', { get: ({ interrupts }) => Number(interrupts.isActive) }],
  ['ZINT* ZINTERRUPT', { get: (m) => m.interrupts.code, set: (m, code) => void (m.interrupts.code = text(code)) }],
  ['ZIO', { get: ({ runtime }) => runtime.io }],
  ['ZJ* ZJOB', held('ZJOB', zero, 'read')],
  ['ZK* ZKEY', { get: ({ runtime }) => runtime.zkey }],
  ['ZL* ZLEVEL', { get: ({ stack }) => stack.top.depth + 1 }],
  ['ZMAL* ZMALLOCLIM', held('ZMALLOCLIM', zero)],
  ['ZMAXTPTI* ZMAXTPTIME', held('ZMAXTPTIME', zero)],
  ['ZMO* ZMODE', { get: ({ options }) => options.mode ?? 'INTERACTIVE' }],
  ['ZONLN* ZONLNRLBK', fixed(0)],
  ['ZPATN* ZPATNUMERIC', fixed('M')],
  ['ZPIN', { get: ({ runtime }) => runtime.zpin }],
  ['ZP ZPOS* ZPOSITION', { get: ({ stack }) => stack.top.place }],
  ['ZPOUT', { get: ({ runtime }) => runtime.zpout }],
  ['ZPROM* ZPROMPT', held('ZPROMPT', () => variable('_prompt') || 'GTM>')],
  ['ZQ* ZQUIT', held('ZQUIT', zero)],
  ['ZREA* ZREALSTOR', heapSize],
  ['ZREL* ZRELDATE', fixed('20221122 16:34')],
  ['ZRO* ZROUTINES', { get: (m) => m.routines.searchPath, set: (m, path) => void (m.routines.searchPath = text(path)) }],
  ['ZSO* ZSOURCE', held('ZSOURCE', empty)],
  ['ZS ZSTA* ZSTATUS', { get: (m) => m.traps.zstatus, set: (m, status) => void (m.traps.zstatus = text(status)) }],
  ['ZST ZSTE* ZSTEP', held('ZSTEP', () => 'B')],
  ['ZSTRP* ZSTRPLLIM', held('ZSTRPLLIM', zero)],
  ['ZSY* ZSYSTEM', held('ZSYSTEM', zero, 'read')],
  ['ZTIM* ZTIMEOUT', { get: (m) => m.interrupts.timeout, set: (m, value) => void (m.interrupts.timeout = text(value)) }],
  ['ZTE* ZTEXIT', held('ZTEXIT', empty)],
  ['ZTL* ZTLEVEL', fixed(0)],
  ['ZT ZTR ZTRA ZTRAP', handler('ztrap')],
  ['ZTWO* ZTWORMHOLE', held('ZTWORMHOLE', empty, 'new')],
  ['ZUS* ZUSEDSTOR', heapSize],
  ['ZUT', { get: microseconds }],
  ['ZV* ZVERSION', fixed(`GT.M V7.0-005 Linux ${process.arch === 'x64' ? 'x86_64' : 'aarch64'}`)],
  ['ZYER* ZYERROR', held('ZYERROR', () => variable('_zyerror'), 'new')],
];

const SPELLINGS = new Spellings(withPrefixes(SPECIAL_VARIABLES));

export const findSpecialVariable = (name: string): SpecialVariable | undefined => SPELLINGS.find(name);

export function isGlobalDirectory(machine: Machine, path: string): boolean {
  const spelled = (name: string): string => absolute(name).replace(/\.gld$/, '');
  return spelled(path) === spelled(text(findSpecialVariable('ZGBLDIR')!.get(machine)));
}

export function specialVariableNames(): string[] {
  return SPECIAL_VARIABLES.map(([spellings]) => spellings.split(' ').at(-1)!);
}
