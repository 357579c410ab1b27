// One M process: the state that compiled code reaches for.

import { isUtf8Mode } from '../../common/environment.js';
import { encodeUtf8 } from '../../common/text.js';
import { MError, Runtime, type RuntimeOptions } from '../../index.js';
import { isOn, setInitialViews } from '../commands/view.js';
import { CodeCache } from '../compiler/indirection.js';
import { Globals } from '../database/globals.js';
import { Location } from '../database/location.js';
import { Locks } from '../database/locks.js';
import { Transactions } from '../database/transactions.js';
import { HostDevices } from '../io/host-devices.js';
import { FileSearches } from '../functions/files.js';
import { isGlobalDirectory } from '../functions/special-variables.js';
import { BYTES, Utf8Characters, type Characters } from '../values/characters.js';
import type { Value } from '../values/value.js';
import { Locals } from '../variables/locals.js';
import { formatName, type Place } from '../variables/place.js';
import { Interrupts } from './interrupts.js';
import { Routines } from './routines.js';
import { Stack } from './stack.js';
import { Traps } from './traps.js';

export interface MachineOptions {
  /** $ZCMDLINE, in bytes like every string here. */
  readonly commandLine?: string | undefined;
  /** $ZROUTINES. Default: gtmroutines, or else the current folder. */
  readonly searchPath?: string | undefined;
  /** $STACK(0) */
  readonly invocation?: string;
  /** $ZMODE */
  readonly mode?: 'INTERACTIVE' | 'OTHER';
  /** What the parent had received on a socket that is now standard input. */
  readonly unread?: string | undefined;
  readonly trace?: RuntimeOptions['trace'];
}

export class Machine {
  readonly utf8 = isUtf8Mode();
  readonly characters: Characters = this.utf8 ? new Utf8Characters() : BYTES;
  readonly locals = new Locals();
  readonly location = new Location();
  readonly globals: Globals = new Globals(this.location, this.utf8, (path) => isGlobalDirectory(this, path));
  readonly transactions = new Transactions(this);
  readonly locks = new Locks(this.location, this.utf8);
  readonly code = new CodeCache(this);
  readonly stack = new Stack(this);
  readonly traps = new Traps(this);
  readonly interrupts = new Interrupts(this);
  readonly devices = new HostDevices(this);
  readonly searches = new FileSearches();
  readonly routines: Routines;
  readonly runtime: Runtime;
  /** The special variables and VIEW settings that only hold a value, by name. */
  readonly settings = new Map<string, Value>();
  /** VIEW "NOUNDEF" */
  allowsUndefined = false;
  /** Whether & and ! make the calls on a side that cannot change their result. */
  readonly isFullBoolean = isOn('boolean') || isOn('side_effects');

  constructor(readonly options: MachineOptions) {
    this.routines = new Routines(this, options.searchPath ?? givenSearchPath() ?? '.');
    this.runtime = new Runtime({
      byteStrings: true,
      principal: this.devices.principal(options.unread),
      openDevice: (request) => this.devices.open(request),
      onException: (code, error) => this.traps.noteException(code, error),
      interrupts: this.interrupts,
      trace: options.trace,
    });
    setInitialViews(this);
  }

  nameOf({ name, keys }: Pick<Place, 'name' | 'keys'>): string {
    return formatName(name, keys, this.utf8);
  }

  undefinedValue(place: Place): Value {
    if (this.allowsUndefined) return '';
    const { name, keys } = place;
    if (name.startsWith('^')) throw new MError('GVUNDEF', this.nameOf(place));
    throw new MError('UNDEF', keys.length === 0 ? name : `${name}(${keys.join(',')})`);
  }

  shutDown(): void {
    try {
      this.globals.close();
      this.locks.close();
      this.location.leave();
    } finally {
      this.devices.isEnding = true;
      this.runtime.dispose();
    }
  }
}

export function givenSearchPath(): string | undefined {
  const path = process.env.ydb_routines || process.env.gtmroutines;
  return path ? encodeUtf8(path) : undefined;
}
