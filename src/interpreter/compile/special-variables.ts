// The intrinsic special variables.

import { MError } from '../../index.js';
import { systemError } from '../system/system-error.js';
import { givenPrompt } from '../machine/direct-mode.js';
import { chooseGlobalDirectory, givenGlobalDirectory } from '../machine/global-directory.js';
import type { HandlerName } from '../machine/handlers.js';
import type { Machine } from '../machine/machine.js';
import type { HeldVariable } from '../machine/settings.js';
import { storageInUse } from '../machine/memory-in-use.js';
import { expandVariables } from '../system/variables.js';
import { allDigitsAreNumeric } from '../values/pattern.js';
import { unsupported } from '../values/unsupported.js';
import { integer, text, truth, type Value } from '../values/value.js';
import { horolog, microseconds } from '../system/clock.js';
import { absolute, changeFolder } from '../system/paths.js';
import { checkSearchPath } from '../system/search-path.js';
import type { NewableName, SettableName, SpecialName } from '../syntax/special-variables.js';

interface Readable {
  readonly get: (machine: Machine) => Value;
}

interface Settable {
  readonly set: (machine: Machine, value: Value) => void;
}

interface Newable {
  readonly renew: (machine: Machine) => void;
}

type Table = Record<SpecialName, Readable> & Record<SettableName, Settable> & Record<NewableName, Newable>;

const MAX_WORMHOLE = 130_560;
const PLATFORM = `Linux ${process.arch === 'x64' ? 'x86_64' : 'aarch64'}`;

const fixed = (value: Value): Readable => ({ get: () => value });

/** One that only holds what the host or the program put there. */
function held(name: HeldVariable, initial: (machine: Machine) => Value): Readable & Settable & Newable {
  const get = (machine: Machine): Value => machine.settings[name] ?? initial(machine);
  const set = ({ settings }: Machine, value: Value): void => void (settings[name] = value);
  const renew = (machine: Machine): void => {
    const hidden = get(machine);
    machine.stack.top.onExit(() => set(machine, hidden));
  };
  return { get, set, renew };
}

/** The same, for one that changes or refuses what it is given. */
function checked(
  name: HeldVariable,
  initial: (machine: Machine) => Value,
  check: (value: Value, machine: Machine) => Value,
): Readable & Settable & Newable {
  const row = held(name, initial);
  return { ...row, set: (machine, value) => row.set(machine, check(value, machine)) };
}

/** A limit on GT.M's memory, which can only stay off. */
const memoryLimit = (name: string): Readable & Settable => ({
  get: () => 0,
  set: (_, limit) => {
    if (integer(limit) !== 0) throw unsupported(`a limit in $${name}`);
  },
});

const inTriggersOnly = (name: string): Readable & Settable => ({
  get: () => '',
  set: () => {
    throw new MError('SETINTRIGONLY', `$${name}`);
  },
});

const handler = (which: HandlerName): Readable & Settable & Newable => ({
  get: ({ handlers }) => handlers.inForce[which],
  set: ({ handlers }, code) => handlers.set(which, text(code)),
  renew: ({ handlers }) => handlers.renew(which),
});

const cursor = (axis: 'x' | 'y'): Readable & Settable => ({
  get: ({ runtime }) => runtime[axis],
  set: ({ runtime }, position) => void (runtime[axis] = integer(position)),
});

function renewErrorStack({ stack }: Machine): void {
  const { errorBase, top } = stack;
  top.onExit(() => (stack.errorBase = errorBase));
  stack.errorBase = top.depth;
}

function renewTest({ stack, runtime }: Machine): void {
  const { test } = runtime;
  stack.top.onExit(() => (runtime.test = test));
}

function changeDirectory(_: Machine, path: Value): void {
  try {
    changeFolder(text(path));
  } catch (error) {
    throw new MError('SETZDIR', text(path)).because(systemError(error).text.replace(/^[^,]*, /, ''));
  }
}

function wormhole(value: Value): Value {
  if (text(value).length > MAX_WORMHOLE) throw new MError('ZTWORMHOLE2BIG', text(value).length, MAX_WORMHOLE);
  return value;
}

function changeSearchPath({ routines }: Machine, path: Value): void {
  checkSearchPath(text(path), routines.searchPath);
  routines.searchPath = text(path);
}

const variable = ({ env }: Machine, name: string): string => env.text(name) ?? '';
const empty = (): string => '';
const zero = (): number => 0;
const storage: Readable = { get: storageInUse };
const system = (machine: Machine): string => `47,${variable(machine, 'sysid') || 'gtm_sysid'}`;

// prettier-ignore
export const SPECIAL_VARIABLES: Readonly<Table> = {
  DEVICE: { get: ({ runtime }) => runtime.device },
  ECODE: { get: ({ traps }) => traps.ecode, set: ({ traps }, codes) => traps.setEcode(text(codes)) },
  ESTACK: { get: ({ stack }) => stack.top.depth - stack.errorBase, renew: renewErrorStack },
  ETRAP: handler('etrap'),
  HOROLOG: { get: () => horolog().slice(0, 2).join(',') },
  IO: { get: ({ runtime }) => runtime.io },
  JOB: { get: () => process.pid },
  KEY: { get: ({ runtime }) => runtime.key },
  PRINCIPAL: { get: ({ runtime }) => runtime.principal },
  QUIT: { get: ({ aliases, stack }) => (aliases.isResultWanted ? 11 : Number(stack.top.kind === '$$')) },
  REFERENCE: { get: ({ globals }) => globals.reference },
  STACK: { get: ({ stack }) => stack.top.depth },
  STORAGE: fixed(0x7fffffff),
  SYSTEM: checked('SYSTEM', system, (suffix, m) => system(m) + text(suffix)),
  TEST: { get: ({ runtime }) => Number(runtime.test), renew: renewTest },
  TLEVEL: { get: ({ transactions }) => transactions.level },
  TRESTART: { get: ({ transactions }) => transactions.restarts },
  X: cursor('x'),
  Y: cursor('y'),
  ZA: { get: ({ runtime }) => runtime.za },
  ZALLOCSTOR: storage,
  ZAUDIT: fixed(0),
  ZB: { get: ({ runtime }) => runtime.zb },
  ZCHSET: { get: ({ runtime }) => runtime.chset },
  ZCLOSE: held('ZCLOSE', zero),
  ZCMDLINE: held('ZCMDLINE', ({ options }) => options.commandLine ?? ''),
  ZCOMPILE: held('ZCOMPILE', (m) => variable(m, 'compile')),
  ZCSTATUS: held('ZCSTATUS', () => 1),
  ZDATEFORM: checked('ZDATEFORM', (m) => integer(variable(m, 'zdate_form')), integer),
  ZDIRECTORY: { get: () => absolute('').replace(/\/?$/, '/'), set: changeDirectory },
  ZEDITOR: fixed(0),
  ZEOF: { get: ({ runtime }) => Number(runtime.zeof) },
  ZERROR: held('ZERROR', () => 'Unprocessed $ZERROR, see $ZSTATUS'),
  ZGBLDIR: checked('ZGBLDIR', givenGlobalDirectory, (path, m) => chooseGlobalDirectory(m, text(path))),
  ZHOROLOG: { get: () => horolog().join(',') },
  ZICUVER: { get: ({ utf8 }) => (utf8 ? (process.versions.icu ?? '') : '') },
  ZININTERRUPT: { get: ({ interrupts }) => Number(interrupts.isActive) },
  ZINTERRUPT: { get: (m) => m.interrupts.code, set: (m, code) => void (m.interrupts.code = text(code)) },
  ZIO: { get: ({ runtime, devices }) => (runtime.io === runtime.principal ? devices.principalName : expandVariables(runtime.io)) },
  ZJOB: held('ZJOB', zero),
  ZKEY: { get: ({ runtime }) => runtime.zkey },
  ZLEVEL: { get: ({ stack }) => stack.top.depth + 1 },
  ZMALLOCLIM: memoryLimit('ZMALLOCLIM'),
  ZMAXTPTIME: {
    get: ({ transactions }) => transactions.timeLimit,
    set: ({ transactions }, seconds) => void (transactions.timeLimit = Math.min(integer(seconds), 2 ** 31 - 1)),
  },
  ZMLKHASH: fixed(0),
  ZMODE: { get: ({ options }) => options.mode ?? 'INTERACTIVE' },
  ZONLNRLBK: fixed(0),
  ZPATNUMERIC: { get: () => (allDigitsAreNumeric ? 'UTF-8' : 'M') },
  ZPIN: { get: ({ runtime }) => runtime.zpin },
  ZPOSITION: { get: ({ stack }) => stack.top.place },
  ZPOUT: { get: ({ runtime }) => runtime.zpout },
  ZPROMPT: checked('ZPROMPT', givenPrompt, (prompt) => text(prompt).slice(0, 32)),
  ZQUIT: { get: (m) => Number(m.stack.quitsAnyway), set: (m, anyway) => void (m.stack.quitsAnyway = truth(anyway)) },
  ZREALSTOR: storage,
  ZRELDATE: fixed('20221122 16:34'),
  ZROUTINES: { get: (m) => m.routines.searchPath, set: changeSearchPath },
  ZSOURCE: held('ZSOURCE', empty),
  ZSTATUS: { get: (m) => m.traps.zstatus, set: (m, status) => void (m.traps.zstatus = text(status)) },
  ZSTEP: { get: (m) => m.breakpoints.stepCode, set: (m, code) => void (m.breakpoints.stepCode = text(code)) },
  ZSTRPLLIM: memoryLimit('ZSTRPLLIM'),
  ZSYSTEM: held('ZSYSTEM', zero),
  ZTIMEOUT: { get: (m) => m.interrupts.timeout, set: (m, value) => void (m.interrupts.timeout = text(value)) },
  ZTCODE: fixed(''),
  ZTDATA: fixed(''),
  ZTDELIM: fixed(''),
  ZTEXIT: held('ZTEXIT', empty),
  ZTLEVEL: fixed(0),
  ZTNAME: fixed(''),
  ZTOLDVAL: fixed(''),
  ZTRAP: handler('ztrap'),
  ZTRIGGEROP: fixed(''),
  ZTSLATE: inTriggersOnly('ZTSLATE'),
  ZTUPDATE: fixed(''),
  ZTVALUE: inTriggersOnly('ZTVALUE'),
  ZTWORMHOLE: checked('ZTWORMHOLE', empty, wormhole),
  ZUSEDSTOR: storage,
  ZUT: { get: microseconds },
  ZVERSION: { get: ({ dialect }) => `${dialect.version} ${PLATFORM}` },
  ZYERROR: held('ZYERROR', (m) => variable(m, 'zyerror')),
  ZYINTRSIG: { get: ({ interrupts }) => interrupts.signal },
  ZYJOBPARENT: { get: ({ options }) => options.parent ?? 0 },
  ZYRELEASE: { get: ({ dialect }) => `${dialect.program} ${PLATFORM}` },
};
