// VIEW and $VIEW.

import { setting } from '../../common/environment.js';
import { encodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import type { Machine } from '../process/machine.js';
import { Utf8Characters } from '../values/characters.js';
import { integer, text, type Value } from '../values/value.js';

type Keywords<Result> = Readonly<Record<string, (machine: Machine, argument: Value) => Result>>;

function refuseMalformed({ characters }: Machine, refuses: boolean): void {
  if (characters instanceof Utf8Characters) characters.refusesMalformed = refuses;
}

function nullSubscripts({ locals, settings }: Machine, setting: number): void {
  locals.refusesNull = setting !== 1;
  settings.set('LVNULLSUBS', setting);
}

const SETTINGS: Keywords<unknown> = {
  BADCHAR: (machine) => refuseMalformed(machine, true),
  NOBADCHAR: (machine) => refuseMalformed(machine, false),
  UNDEF: (machine) => (machine.allowsUndefined = false),
  NOUNDEF: (machine) => (machine.allowsUndefined = true),
  LVNULLSUBS: (machine) => nullSubscripts(machine, 1),
  NOLVNULLSUBS: (machine) => nullSubscripts(machine, 0),
  NEVERLVNULLSUBS: (machine) => nullSubscripts(machine, 2),
  ZDATE_FORM: ({ settings }, setting) => settings.set('ZDATEFORM', integer(setting)),
  JOBPID: ({ settings }, setting) => settings.set('JOBPID', integer(setting)),
};

/** These tune GT.M's compiler, memory, journal or database, or profile a run, and change no result here. */
const WITHOUT_EFFECT = `FULL_BOOLEAN FULL_BOOLWARN LOGTPRESTART LOGNONTP STATSHARE DMTERM ISOLATION BREAKMSG DBFLUSH
  DBSYNC EPOCH FLUSH GDSCERT GVDUPSETNOOP GVSRESET JNLFLUSH JNLWAIT LABELS LINK LV_GCOL LV_REHASH POOLLIMIT
  RESETGVSTATS STP_GCOL FULL_BOOL TRACE`.split(/\s+/);

const QUERIES: Keywords<Value> = {
  BADCHAR: ({ characters }) => Number(!(characters instanceof Utf8Characters) || characters.refusesMalformed),
  BREAKMSG: () => 31,
  FULL_BOOLEAN: ({ isFullBoolean }) =>
    isFullBoolean ? 'Standard Boolean evaluation side effects' : 'GT.M Boolean short-circuit',
  DMTERM: () => 0,
  GDSCERT: () => 0,
  GVACCESS_METHOD: () => 'BG',
  GVDUPSETNOOP: () => 1,
  GVFILE: ({ globals }) => encodeUtf8(globals.table.path),
  GVFIRST: () => 'DEFAULT',
  GVNEXT: (_, region) => (region === '' ? 'DEFAULT' : ''),
  JNLACTIVE: () => 0,
  JNLFILE: () => '',
  JNLTRANSACTION: () => 0,
  LABELS: () => 1,
  LINK: () => 'NORECURSIVE',
  LOGNONTP: () => 0,
  LOGTPRESTART: () => 0,
  LVNULLSUBS: ({ settings }) => settings.get('LVNULLSUBS') ?? 1,
  MAX_SOCKETS: ({ runtime }) => runtime.maxSockets,
  NOISOLATION: () => 0,
  PATCODE: () => 'M',
  REGION: () => 'DEFAULT',
  RTNNEXT: ({ routines }, name) => routines.names.find((other) => other > text(name)) ?? '',
  STATSHARE: () => 0,
  UNDEF: ({ allowsUndefined }) => Number(!allowsUndefined),
};

/** Whether one of GT.M's environment variables says yes: a number other than 0, or a start of TRUE or YES. */
export function isOn(name: string): boolean {
  return /^(?:0*[1-9]|(?:T|TR|TRU|TRUE|Y|YE|YES)$)/i.test(setting(process.env, name) ?? '');
}

/** The settings that a process takes from its environment. */
export function setInitialViews(machine: Machine): void {
  machine.allowsUndefined = isOn('noundef');
  if (setting(process.env, 'badchar')) refuseMalformed(machine, isOn('badchar'));
  const nulls = setting(process.env, 'lvnullsubs');
  if (nulls === '0' || nulls === '2') nullSubscripts(machine, Number(nulls));
}

/** A keyword may be cut short while it fits only one. */
function spelledOut(keyword: Value, known: readonly string[]): string {
  const name = text(keyword).toUpperCase();
  const fits = known.includes(name) ? [name] : known.filter((one) => one.startsWith(name));
  return fits.length === 1 ? fits[0]! : notFound(keyword);
}

const VIEW_KEYWORDS = [...Object.keys(SETTINGS), ...WITHOUT_EFFECT.flatMap((name) => [name, `NO${name}`])];

function notFound(keyword: Value): never {
  throw new MError('VIEWNOTFOUND', keyword).withHint('zsocket does not support it');
}

export function setView(machine: Machine, keyword: Value, argument: Value = ''): void {
  SETTINGS[spelledOut(keyword, VIEW_KEYWORDS)]?.(machine, argument);
}

export function queryView(machine: Machine, keyword: Value, argument: Value = ''): Value {
  return QUERIES[spelledOut(keyword, Object.keys(QUERIES))]!(machine, argument);
}
