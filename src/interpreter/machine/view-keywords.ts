// The keywords of VIEW and $VIEW. The store is one region, DEFAULT, without a journal.

import { encodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import { peekField } from '../store/peek.js';
import { changeVariable } from '../system/variables.js';
import { Utf8Characters } from '../values/characters.js';
import { checksumOf } from '../values/hash.js';
import { REFUSED_VIEW_KEYWORDS, unsupported } from '../values/unsupported.js';
import { integer, nullsSortFirst, sortNullsFirst, text, truth, type Value } from '../values/value.js';
import type { Machine } from './machine.js';
import type { Settings, ViewSettings } from './settings.js';
import { storageInUse } from './memory-in-use.js';

export interface Keyword {
  /** What follows the keyword, if anything may. VIEW needs no region, and takes "*" for one. */
  readonly takes?: 'any' | 'a value' | 'a region';
  /** VIEW */
  readonly set?: (machine: Machine, ...values: Value[]) => void;
  /** $VIEW */
  readonly get?: (machine: Machine, ...values: Value[]) => Value;
}

const REGION = 'DEFAULT';
const GLOBAL_NAME = /^\^[%A-Za-z][A-Za-z0-9]*/;
const BOOLEAN_MODES = [
  'GT.M Boolean short-circuit',
  'Standard Boolean evaluation side effects',
  'Standard Boolean with side-effect warning',
];

export function checkRegion(name: Value): void {
  if (text(name).toUpperCase() !== REGION) throw new MError('NOREGION', `"${text(name).toUpperCase()}"`);
}

const nothing = (): void => undefined;
const ofRegion = (value: Value): Keyword => ({ takes: 'a region', get: () => value });
/** There are no journal files or counts to attend to. */
const UPKEEP: Keyword = { takes: 'a region', set: nothing };
const FLUSH: Keyword = {
  takes: 'a region',
  set: ({ location }) => void (location.exists && location.database.flush()),
};

/** A setting that programs can read back, and that only tunes GT.M or its log. */
function held<Name extends keyof ViewSettings>(
  name: Name,
  initial: ViewSettings[Name],
  read: (given?: Value) => Settings[Name],
): Keyword {
  return {
    takes: 'any',
    set: ({ settings }, given?: Value) => void (settings[name] = read(given)),
    get: ({ settings }) => settings[name] ?? initial,
  };
}

const count = (given: Value = 1): number => Math.max(integer(given), 0);
const turning = (name: 'DMTERM' | 'LOGNONTP' | 'LOGTPRESTART', value: number): Keyword => ({
  set: ({ settings }) => void (settings[name] = value),
});

function refuseIf(isAsked: boolean, what: string): void {
  if (isAsked) throw unsupported(`VIEW ${what}`);
}

const badCharacters = (refuses: boolean): Keyword => ({
  set: ({ characters, settings }) => {
    if (characters instanceof Utf8Characters) characters.refusesMalformed = refuses;
    settings.BADCHAR = Number(refuses);
  },
  get: ({ settings }) => settings.BADCHAR ?? 1,
});

const nullSubscripts = (setting: number): Keyword => ({
  set: ({ locals, settings }) => {
    locals.refusesNull = setting !== 1;
    locals.refusesNullSearch = setting === 2;
    settings.LVNULLSUBS = setting;
  },
  get: ({ settings }) => settings.LVNULLSUBS ?? 1,
});

const booleans = (mode: number): Keyword => ({
  set: (machine) => void (machine.booleanMode = mode),
  get: ({ booleanMode }) => BOOLEAN_MODES[booleanMode]!,
});

const undefinedValues = (allows: boolean): Keyword => ({
  set: (machine) => void (machine.allowsUndefined = allows),
  get: ({ allowsUndefined }) => Number(!allowsUndefined),
});

const referenceCount = (kind: 'containers' | 'all'): Keyword => ({
  takes: 'a value',
  get: ({ aliases, locals }, name) => {
    const slot = locals.all().find((one) => one.name === name);
    const references = slot && aliases.census().get(slot.node);
    if (!references || (slot.node.data === 0 && references.all === 1)) throw new MError('VIEWLVN', name);
    return references[kind];
  },
});

function globalName(given: Value): string {
  const name = GLOBAL_NAME.exec(text(given))?.[0];
  if (name === undefined) throw new MError('VIEWGVN', `"${given}"`);
  return name;
}

/** "^a,^b" is a new list, "+^a" adds to it and "-^a" takes away. Transactions stay isolated, which is never wrong. */
const NOISOLATION: Keyword = {
  takes: 'a value',
  set: ({ settings }, given) => {
    const [, sign, list = ''] = /^([+-]?)(.*)$/s.exec(text(given))!;
    const names = list === '' ? [] : list.split(',').map(globalName);
    const others = (settings.NOISOLATION ?? []).filter((name) => sign && !names.includes(name));
    settings.NOISOLATION = sign === '-' ? others : [...others, ...names];
  },
  get: ({ settings }, name) => Number((settings.NOISOLATION ?? []).includes(globalName(name))),
};

function regionOf(_: Machine, name: Value): string {
  if (!text(name).startsWith('^')) throw new MError('NOTGBL', name);
  globalName(name);
  return REGION;
}

function nextRegion(_: Machine, name: Value): string {
  if (name === '') return REGION;
  checkRegion(name);
  return '';
}

function stringPoolSize(machine: Machine): string {
  const size = storageInUse(machine);
  return `${size},${size},0`;
}

function choosePatterns(_: Machine, table: Value = 'M'): void {
  if (table !== 'M') throw new MError('PATTABNOTFND', table);
}

function trace({ tracing }: Machine, on: Value, name?: Value): void {
  if (integer(on) === 0) tracing.stop(text(name ?? ''));
  else if (name === undefined) throw new MError('TRACEON');
  else tracing.start(text(name));
}

function routineChecksum({ dialect, routines }: Machine, name: Value): string {
  if (!dialect.showsChecksums) throw unsupported('$VIEW("RTNCHECKSUM")');
  const routine = routines.linked.find((one) => one.name === name);
  return routine ? checksumOf(routine) : '';
}

function setVariable(_: Machine, name: Value, value?: Value): void {
  if (value === undefined) throw new MError('VIEWARGCNT', 'SETENV').withHint('write VIEW "SETENV":name:value');
  changeVariable(text(name), text(value));
}

function peek({ location }: Machine, argument: Value): Value {
  const [field = '', region = '', format = ''] = text(argument).split(':');
  return peekField(location, field, region, format);
}

/** Tells whether empty subscripts now sort as was asked. Only arrays that a NEW hides may exist when that changes. */
function orderNulls({ dialect, locals, aliases }: Machine, first: Value): number {
  if (truth(first) === nullsSortFirst) return 1;
  if (!dialect.changesNullOrder || locals.all().some(({ node }) => node.data >= 10)) return 0;
  sortNullsFirst(truth(first));
  for (const variable of aliases.census().keys()) variable.forgetOrder();
  return 1;
}

// prettier-ignore
export const KEYWORDS: Readonly<Record<string, Keyword | 'refused'>> = {
  ...Object.fromEntries(REFUSED_VIEW_KEYWORDS.map((name) => [name, 'refused'] as const)),
  BADCHAR: badCharacters(true),
  BREAKMSG: held('BREAKMSG', 31, (mask = 31) => integer(mask)),
  DBFLUSH: FLUSH,
  DBSYNC: FLUSH,
  DEVICE: { takes: 'a value', get: ({ runtime }, name) => runtime.deviceState(text(name)) },
  DMTERM: { ...turning('DMTERM', 1), get: ({ settings }) => settings.DMTERM ?? 0 },
  ENVIRONMENT: { get: () => 'MUMPS' },
  EPOCH: FLUSH,
  FLUSH,
  FREEZE: { takes: 'a region', get: ({ location }) => peekField(location, 'sgmnt_data.freeze', REGION, '') },
  FULL_BOOLEAN: booleans(1),
  FULL_BOOLWARN: booleans(2),
  GDSCERT: { takes: 'any', set: (_, on = 1) => refuseIf(integer(on) !== 0, '"GDSCERT":1'), get: () => 0 },
  GVACCESS_METHOD: ofRegion('BG'),
  GVDUPSETNOOP: held('GVDUPSETNOOP', 1, (on) => Math.sign(count(on))),
  GVFILE: { takes: 'a region', get: ({ globals }) => encodeUtf8(globals.path) },
  GVFIRST: { get: () => REGION },
  GVNEXT: { takes: 'a value', get: nextRegion },
  GVSRESET: UPKEEP,
  JNLACTIVE: ofRegion(0),
  JNLFILE: ofRegion(''),
  JNLFLUSH: UPKEEP,
  JNLTRANSACTION: { get: () => 0 },
  JNLWAIT: { set: nothing },
  JOBPID: { takes: 'any', set: ({ settings }, on = 1) => void (settings.JOBPID = integer(on)) },
  LABELS: { takes: 'any', set: (_, to = '') => refuseIf(/^UPPER$/i.test(text(to)), '"LABELS":"UPPER"'), get: () => 1 },
  LINK: held('LINK', 'NORECURSIVE', (mode = '') => (/^RECURSIVE$/i.test(text(mode)) ? 'RECURSIVE' : 'NORECURSIVE')),
  LOGNONTP: held('LOGNONTP', 0, count),
  LOGTPRESTART: held('LOGTPRESTART', 0, count),
  LVNULLSUBS: nullSubscripts(1),
  LV_CREF: referenceCount('containers'),
  LV_GCOL: { set: nothing, get: () => 0 },
  LV_REF: referenceCount('all'),
  LV_REHASH: { set: nothing },
  MAX_SOCKETS: { get: ({ runtime }) => runtime.maxSockets },
  NEVERLVNULLSUBS: nullSubscripts(2),
  NOBADCHAR: badCharacters(false),
  NODMTERM: turning('DMTERM', 0),
  NOFULL_BOOLEAN: booleans(0),
  NOISOLATION,
  NOLOGNONTP: turning('LOGNONTP', 0),
  NOLOGTPRESTART: turning('LOGTPRESTART', 0),
  NOLVNULLSUBS: nullSubscripts(0),
  NOSTATSHARE: UPKEEP,
  NOUNDEF: undefinedValues(true),
  PATCODE: { takes: 'any', set: choosePatterns, get: () => 'M' },
  POOLLIMIT: { ...ofRegion(0), set: (_, _region, limit = 0) => refuseIf(integer(limit) !== 0, '"POOLLIMIT"') },
  REGION: { takes: 'a value', get: regionOf },
  RESETGVSTATS: { set: nothing },
  RTNCHECKSUM: { takes: 'a value', get: routineChecksum },
  RTNNEXT: { takes: 'a value', get: ({ routines }, name) => routines.names.find((other) => other > text(name)) ?? '' },
  SETENV: { takes: 'a value', set: setVariable },
  SPSIZE: { get: stringPoolSize },
  STATSHARE: { takes: 'any', set: () => refuseIf(true, '"STATSHARE"'), get: () => 0 },
  STP_GCOL: { set: nothing },
  TRACE: { takes: 'a value', set: trace },
  TRANSACTIONID: { takes: 'any', get: ({ transactions }, level = 1) => transactions.idAt(integer(level)) },
  UNDEF: undefinedValues(false),
  UNSETENV: { takes: 'a value', set: (_, name) => changeVariable(text(name), undefined) },
  // For %PEEKBYNAME, which gives "field:region:format".
  ZSOCKET_FIELD: { takes: 'a value', get: peek },
  // For %LCLCOL.
  ZSOCKET_NULLS: { takes: 'a value', get: orderNulls },
};
