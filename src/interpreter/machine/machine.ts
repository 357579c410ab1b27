// One M process: the state that compiled code reaches for.
//
// Its parts: locals.ts holds the local variables; stack.ts runs frames, on JavaScript's own stack; traps.ts chooses who
// handles an error; interrupts.ts breaks in between lines; line-hook.ts lets debuggers and counters watch them;
// direct-mode.ts gives the prompt; and routines.ts finds code. M's syntax is unknown here: the machine is given a
// compiler (code.ts). Errors, ZGOTO and HALT are exceptions, and each frame undoes its NEWs as it ends.

import type { Dialect } from '../../dialect/dialect.js';
import type { EnvironmentVariables } from '../../dialect/environment.js';
import { Hazards } from '../../dialect/hazards.js';
import { MError, Runtime, type RuntimeOptions, type SocketInTransit } from '../../index.js';
import { Globals } from '../store/globals.js';
import { Location } from '../store/location.js';
import { Locks } from '../store/locks.js';
import { Transactions } from './transactions.js';
import type { HostDevices } from '../system/host-devices.js';
import { FileSearches } from '../system/paths.js';
import { processVariables } from '../system/variables.js';
import { Spares } from '../system/spares.js';
import { BYTES, Utf8Characters, type Characters } from '../values/characters.js';
import { matchAllDigits } from '../values/pattern.js';
import { sortNullsFirst, type Value } from '../values/value.js';
import { Aliases } from './aliases.js';
import { Locals } from './locals.js';
import { formatName, type Place } from '../values/place.js';
import type { Compiler } from './code.js';
import { RecentNames } from './names.js';
import { Interrupts } from './interrupts.js';
import { hostDevices } from './children.js';
import { Routines } from './routines.js';
import { Stack } from './stack.js';
import { Traps } from './traps.js';
import { Breakpoints } from './breakpoints.js';
import { Coverage } from './coverage.js';
import { DirectMode } from './direct-mode.js';
import { isOwnGlobalDirectory } from './global-directory.js';
import { Handlers } from './handlers.js';
import { hazardListener } from './hazard-report.js';
import { Halt } from './jumps.js';
import { LineHook } from './line-hook.js';
import { Tracing } from './profile.js';
import { report, type Source } from './report.js';
import { SandboxHooks } from './sandbox.js';
import type { Settings } from './settings.js';

export interface MachineOptions {
  /** $ZCMDLINE, in bytes like every string here. */
  readonly commandLine?: string | undefined;
  /** $ZROUTINES. Default: gtmroutines, or else the current folder. */
  readonly searchPath?: string | undefined;
  /** $STACK(0) */
  readonly invocation?: string;
  /** $ZMODE */
  readonly mode?: 'INTERACTIVE' | 'OTHER';
  /** Whether an error that nothing handles leads to direct mode, on a terminal. */
  readonly promptsAfterError?: boolean;
  /** Whether the process outlives SIGHUP. */
  readonly ignoresHangUp?: boolean;
  /** The id of the process that JOBbed this one. */
  readonly parent?: number;
  /** What came with the sockets that are now standard input and output. */
  readonly sockets?: readonly Omit<SocketInTransit, 'fd'>[];
  readonly trace?: RuntimeOptions['trace'];
}

export class Machine {
  readonly env: EnvironmentVariables = processVariables();
  readonly dialect: Dialect = this.env.dialect;
  readonly wording = this.env.wording;
  readonly #onHazard: RuntimeOptions['onHazard'] = hazardListener(this.dialect, {
    place: () => (this.devices.isEnding ? 'exit' : this.stack.top.place),
    isJob: () => this.options.mode === 'OTHER',
    // Unlike an error, this gets past the program's own handlers.
    ending: () => new Halt(1),
  });
  /** Undefined while they are off. */
  readonly hazards: Hazards | undefined = this.#onHazard && new Hazards(this.dialect, this.#onHazard);
  readonly utf8 = this.env.isUtf8Mode;
  readonly characters: Characters = this.utf8 ? new Utf8Characters() : BYTES;
  readonly locals = new Locals(this.env.isOn('stdxkill'));
  readonly aliases: Aliases = new Aliases(this);
  readonly location: Location = new Location(() => this.runtime.hang(0));
  readonly globals: Globals = new Globals(this.location, this.utf8, (path) => isOwnGlobalDirectory(this, path));
  readonly transactions = new Transactions(this);
  readonly locks = new Locks(this.location, this.utf8);
  readonly names = new RecentNames(this.utf8);
  readonly stack = new Stack(this);
  readonly handlers = new Handlers(this);
  readonly traps = new Traps(this);
  readonly lineHook = new LineHook();
  readonly breakpoints = new Breakpoints(this);
  readonly tracing = new Tracing(this);
  readonly directMode = new DirectMode(this);
  readonly sandbox: SandboxHooks = new SandboxHooks(this);
  readonly interrupts = new Interrupts(this);
  readonly devices: HostDevices = hostDevices(this);
  readonly spares = new Spares();
  readonly searches = new FileSearches();
  readonly compiler: Compiler;
  readonly routines: Routines;
  readonly runtime: Runtime;
  readonly settings: Settings = {};
  /** VIEW "NOUNDEF" */
  allowsUndefined = false;
  /** VIEW "FULL_BOOLEAN". Above 0, & and ! make the calls on a side that cannot change their result. */
  booleanMode = 0;
  /** gtm_side_effects: whether each operand is read in its turn. */
  readsInOrder = false;
  readonly #coverage = process.env.ZSOCKET_COVERAGE ? new Coverage(process.env.ZSOCKET_COVERAGE) : undefined;

  constructor(
    readonly options: MachineOptions,
    makeCompiler: (machine: Machine) => Compiler,
  ) {
    sortNullsFirst(this.env.isOn('lct_stdnull', this.dialect.nullsSortFirst));
    matchAllDigits(this.utf8 && this.env.text('patnumeric')?.toUpperCase() === 'UTF-8');
    this.compiler = makeCompiler(this);
    this.routines = new Routines(this, options.searchPath ?? givenSearchPath() ?? '.');
    this.runtime = new Runtime({
      dialect: this.dialect.name,
      onHazard: this.#onHazard,
      byteStrings: true,
      principal: this.devices.principal(options.sockets),
      openDevice: (request) => this.devices.open(request),
      onException: (code, error) => this.traps.noteException(code, error),
      checkException: (code) => this.handlers.check(code),
      interrupts: this.interrupts,
      trace: options.trace ?? this.sandbox.trace,
    });
    if (this.#coverage) this.lineHook.turn(this.#coverage, true);
  }

  nameOf({ name, keys }: Pick<Place, 'name' | 'keys'>): string {
    return formatName(name, keys, this.utf8);
  }

  undefinedValue(place: Place): Value {
    if (this.allowsUndefined) return '';
    const { name, keys } = place;
    if (name.startsWith('^')) throw new MError('GVUNDEF', this.nameOf(place));
    const isBare = keys.length > 0 && !this.dialect.quotesUndefinedSubscripts;
    throw new MError('UNDEF', isBare ? `${name}(${keys.join(',')})` : this.nameOf(place));
  }

  /** Prints an error or a notice on stderr. */
  report(error: MError, source?: Source): void {
    report(error.wordedIn(this.wording), source);
  }

  /** A step that fails keeps no later one from running. */
  shutDown(): void {
    this.devices.isEnding = true;
    const failures: unknown[] = [];
    for (const step of [
      () => this.spares.close(),
      () => this.#coverage?.save(),
      () => this.tracing.stop(),
      () => this.locks.close(),
      () => this.location.leave(),
      () => this.runtime.dispose(),
    ]) {
      try {
        step();
      } catch (thrown) {
        failures.push(thrown);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}

export function givenSearchPath(): string | undefined {
  return processVariables().text('routines') || undefined;
}
