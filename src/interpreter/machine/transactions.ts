// TSTART to TCOMMIT. Transactions run side by side, and one that has lost to another process goes back to its TSTART.

import { toInteger } from '../../common/text.js';
import { MError } from '../../index.js';
import { truth } from '../values/value.js';
import { Flow, type Action } from './code.js';
import type { Frame, Handler } from './frame.js';
import type { Machine } from './machine.js';
import { Jump } from './jumps.js';
import type { Slot } from './locals.js';
import { Snapshot } from './snapshot.js';

const MAX_LEVEL = 126;
/** From this restart on, other processes' updates wait while the transaction is running. */
const FAVOURED_RESTART = 3;
/**
 * In milliseconds: the longest that they wait for one attempt, and for one in which no M code runs. Both double with
 * each further attempt, so that any transaction ends at last.
 */
const [FIRST_FAVOUR, FIRST_IDLE_FAVOUR] = [2000, 200];
const MAX_RESTART_COUNT = 4;
const LONGEST_INITIAL_LIMIT = 60;

const OBSTACLES = {
  bare: undefined,
  prompt: 'what was typed at an earlier prompt cannot be run again',
  xecute: 'zsocket cannot go back into an XECUTE that has ended: put the TSTART outside it',
};

/** Where the outermost TSTART was. */
interface Origin {
  readonly place: string;
  readonly frame: Frame;
  /** The handler whose own code had the TSTART, if any. */
  readonly handler: Handler | undefined;
  readonly isAtPrompt: boolean;
  /** Why it cannot restart. */
  obstacle: keyof typeof OBSTACLES | undefined;
  /** Whether it came while $ETRAP was dealing with an error. */
  readonly isInHandler: boolean;
  readonly goBack: () => never;
}

/** What one TSTART found. */
interface Level {
  readonly id: string;
  /** The mark to which LOCKs go back. */
  readonly locks: number;
  /** The local variables that it named, if any. */
  readonly snapshot: Snapshot | undefined;
}

/** Unwinds to a TSTART whose own line is still running. */
class Restart extends Jump {
  constructor(
    frame: Frame,
    /** Runs the rest of that line anew. */
    readonly again: Action,
  ) {
    super(frame, () => continueAfter(frame, again()));
  }
}

export class Transactions {
  /** $ZMAXTPTIME, in seconds. */
  timeLimit: number;
  /** When the open transaction times out. */
  deadline = Infinity;
  readonly #machine: Machine;
  readonly #levels: Level[] = [];
  #origin: Origin | undefined;
  #attemptsLost = 0;
  #favourEnds: number | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.timeLimit = initialTimeLimit(machine);
  }

  /** $TLEVEL */
  get level(): number {
    return this.#levels.length;
  }

  /** $TRESTART */
  get restarts(): number {
    return Math.min(this.#attemptsLost, MAX_RESTART_COUNT);
  }

  /** $VIEW("TRANSACTIONID") */
  idAt(level: number): string {
    return this.#levels[level - 1]?.id ?? '';
  }

  /** Starts a level and runs `rest`, which is the rest of its line. */
  start(restored: readonly Slot[] | '*' | undefined, id: string, rest: Action): Flow | void {
    const { stack, runtime, globals, locals, traps } = this.#machine;
    const { level } = this;
    if (level === MAX_LEVEL) throw new MError('TPTOODEEP', MAX_LEVEL + 1);
    const frame = stack.top;
    frame.outerTransactions = Math.min(frame.outerTransactions ?? level, level);
    const snapshot = restored?.length ? new Snapshot(locals, restored) : undefined;
    this.#open(id, snapshot);
    if (level > 0) return rest();

    if (this.timeLimit > 0) this.deadline = performance.now() + this.timeLimit * 1000;
    const [{ routine, line, level: dots, code }, { test }, { last }] = [frame, runtime, globals];
    const undoNews = frame.mark();
    const runRest = catchingRestarts(rest, (restart) => restart.again === again);
    const again = (): Flow | void => {
      Object.assign(frame, { routine, line, level: dots, code, handler: undefined });
      undoNews();
      snapshot?.restore();
      runtime.test = test;
      globals.last = last;
      this.#open(id, snapshot);
      if (this.#attemptsLost >= FAVOURED_RESTART) this.#takeFavour();
      return runRest();
    };
    const goBack = (): never => {
      throw new Restart(frame, again);
    };
    const { place, handler, isAtPrompt } = frame;
    const obstacle = restored === undefined ? 'bare' : undefined;
    const origin: Origin = { place, frame, handler, isAtPrompt, obstacle, isInHandler: traps.isHandling, goBack };
    this.#origin = origin;
    const flow = runRest();
    if (frame.isAtPrompt) origin.obstacle ??= 'prompt';
    return flow;
  }

  /** The body of a FOR that is starting. A later turn may restart a transaction that an earlier one began. */
  loop(body: Action): Action {
    const [outer, frame] = [this.#origin, this.#machine.stack.top];
    return catchingRestarts(body, (restart) => restart.frame === frame && this.#origin !== outer);
  }

  commit(): void {
    this.#checkActive();
    if (!this.#machine.globals.commit()) this.#goBack();
    this.#close(this.level - 1);
    if (this.level === 0) this.#finish();
  }

  /** A negative level counts from the present one. */
  rollBack(given: number): void {
    this.#checkActive();
    const wanted = given < 0 ? this.level + given : given;
    if (wanted < 0 || wanted >= this.level) throw new MError('INVROLLBKLVL', given, this.level);
    this.#undo(wanted);
    if (wanted === 0) this.#finish();
  }

  /** A frame may not quit while a transaction that it started is open, but an XECUTE leaves that to its caller. */
  checkQuit(frame: Frame): void {
    const { outerTransactions: outer = Infinity, parent } = frame;
    if (this.level <= outer) return;
    if (frame.kind !== 'XECUTE' || !parent) {
      frame.result = undefined;
      throw new MError('TPQUIT');
    }
    parent.outerTransactions = Math.min(parent.outerTransactions ?? outer, outer);
    frame.outerTransactions = undefined;
    // There is no way back into the middle of the caller's line.
    if (outer === 0) this.#origin!.obstacle ??= 'xecute';
  }

  /** An error or a ZGOTO that ends a frame rolls back what the frame started. */
  abandon({ outerTransactions = Infinity }: Frame): void {
    if (this.level > outerTransactions) this.rollBack(outerTransactions);
  }

  /** TRESTART */
  restart(): never {
    this.#checkActive();
    if (this.restarts === MAX_RESTART_COUNT) throw new MError('TRESTMAX');
    return this.#goBack();
  }

  /** Call now and then while M code runs, and not while it waits. */
  noteProgress(): void {
    if (this.#favourEnds !== undefined && performance.now() < this.#favourEnds)
      this.#machine.globals.admission?.renewFavour();
  }

  checkDeadline(): void {
    if (this.deadline === Infinity || performance.now() < this.deadline) return;
    this.deadline = Infinity;
    throw new MError('TPTIMEOUT');
  }

  #goBack(): never {
    const origin = this.#origin!;
    checkRestart(this.#machine, origin);
    for (const { snapshot } of this.#levels.slice(1).reverse()) snapshot?.restore();
    this.#undo(0);
    this.#attemptsLost++;
    return origin.goBack();
  }

  #open(id: string, snapshot: Snapshot | undefined): void {
    const { globals, locals, locks } = this.#machine;
    globals.begin(() => this.#goBack());
    this.#levels.push({ id, locks: locks.pin(), snapshot });
    if (snapshot) locals.watchers = [...locals.watchers, snapshot];
  }

  /** Drops all but the first `level` levels, and returns the outermost that it dropped. */
  #close(level: number): Level {
    const { locals } = this.#machine;
    const [dropped] = this.#levels.splice(level);
    if (locals.watchers.length > 0) locals.watchers = this.#levels.flatMap(({ snapshot }) => snapshot ?? []);
    return dropped!;
  }

  #takeFavour(): void {
    const factor = 2 ** (this.#attemptsLost - FAVOURED_RESTART);
    this.#machine.globals.admission?.takeFavour(FIRST_IDLE_FAVOUR * factor);
    this.#favourEnds = performance.now() + FIRST_FAVOUR * factor;
  }

  #undo(level: number): void {
    const { globals, locks } = this.#machine;
    locks.restore(this.#close(level).locks);
    globals.rollBack(level);
    globals.last = undefined;
  }

  #finish(): void {
    const { interrupts, globals, locks, settings } = this.#machine;
    if (this.#favourEnds !== undefined) globals.admission?.dropFavour();
    locks.unpin();
    this.#favourEnds = undefined;
    this.#attemptsLost = 0;
    this.deadline = Infinity;
    if (truth(settings.ZTEXIT ?? 0)) interrupts.raise();
  }

  #checkActive(): void {
    if (this.level === 0) throw new MError('TLVLZERO');
  }
}

function checkRestart({ dialect, hazards, stack, traps }: Machine, origin: Origin): void {
  const { place, frame, handler, obstacle, isInHandler, isAtPrompt } = origin;
  const beganInEtrap = handler?.kind === 'ETRAP';
  // A restart would leave the error half handled, and the next one would pass its handler by.
  if (traps.isHandling && !(isInHandler && (beganInEtrap || dialect.restartsWithinHandler)))
    throw new MError('TPRESTNESTERR');
  if (isAtPrompt && obstacle !== 'bare') hazards?.report('restart-at-prompt');
  if (obstacle) {
    const [error, hint] = [
      new MError('TRESTNOT').because(new MError('TRESTLOC', place, stack.top.place)),
      OBSTACLES[obstacle],
    ];
    throw hint === undefined ? error : error.withHint(hint);
  }
  if (traps.isHandling && beganInEtrap) hazards?.report('restart-in-etrap');
  if (frame.handler?.kind === 'ETRAP' && !beganInEtrap) hazards?.report('restart-after-error');
}

/** A restart from within the line stays in it, and so within any FOR before the TSTART. */
function catchingRestarts(action: Action, isOurs: (restart: Restart) => boolean): Action {
  return () => {
    try {
      return action();
    } catch (thrown) {
      if (!(thrown instanceof Restart) || !isOurs(thrown)) throw thrown;
      return thrown.again();
    }
  };
}

/** Goes on in a frame whose present line has just ended with `flow`. */
function continueAfter(frame: Frame, flow: Flow | void): Flow | void {
  if (flow === Flow.goto) return flow;
  if (flow === Flow.quit || frame.code) return undefined;
  frame.line++;
  return Flow.goto;
}

function initialTimeLimit({ env, dialect }: Machine): number {
  const given = env.text('zmaxtptime');
  const seconds = given ? toInteger(given) : -1;
  return seconds >= 0 && seconds <= LONGEST_INITIAL_LIMIT ? seconds : dialect.transactionTimeLimit;
}
