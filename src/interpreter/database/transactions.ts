// TSTART to TCOMMIT. A transaction keeps other writers out from its start, so it never has to restart for a conflict.

import { MError } from '../../index.js';
import { Flow, type Action } from '../compiler/source.js';
import type { Frame } from '../process/frame.js';
import type { Machine } from '../process/machine.js';
import { Jump } from '../process/jumps.js';
import { LocalPlace, type Slot } from '../variables/locals.js';
import type { HeldLocks } from './locks.js';

interface Level {
  /** How many values had been replaced at its start. */
  readonly replaced: number;
  readonly locks: HeldLocks;
}

/** Where the outermost TSTART was. */
interface Origin {
  readonly place: string;
  readonly isRestartable: boolean;
  readonly goBack: () => never;
}

/** Unwinds to a TSTART whose own line is still running. */
class Restart extends Jump {}

export class Transactions {
  /** $TRESTART */
  restarts = 0;
  readonly #machine: Machine;
  readonly #levels: Level[] = [];
  #origin: Origin | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** $TLEVEL */
  get level(): number {
    return this.#levels.length;
  }

  /** Starts a level and runs `rest`, which is the rest of its line. */
  start(restored: readonly Slot[] | '*' | undefined, rest: Action): Flow | void {
    const { stack, runtime } = this.#machine;
    const { level } = this;
    const frame = stack.top;
    frame.beforeQuit ??= () => {
      if (this.level > level) throw new MError('TPQUIT');
    };
    this.#open();
    if (level > 0) return rest();

    const [{ routine, line, level: dots, code }, { test }] = [frame, runtime];
    const restoreLocals = this.#snapshot(restored ?? []);
    const again = (): Flow | void => {
      Object.assign(frame, { routine, line, level: dots, code, handler: undefined });
      restoreLocals();
      runtime.test = test;
      this.#open();
      return this.#runRest(frame, rest, again);
    };
    const goBack = (): never => {
      throw new Restart(frame, () => continueAfter(frame, again()));
    };
    this.#origin = { place: frame.place, isRestartable: restored !== undefined, goBack };
    return this.#runRest(frame, rest, again);
  }

  commit(): void {
    this.#checkActive();
    this.#levels.pop();
    if (this.level === 0) this.#finish(true);
  }

  /** A negative level counts from the present one. */
  rollBack(given: number): void {
    this.#checkActive();
    const { globals, locks } = this.#machine;
    const wanted = given < 0 ? this.level + given : given;
    const [dropped] = wanted < 0 ? [] : this.#levels.splice(wanted);
    if (!dropped) throw new MError('INVROLLBKLVL', given, this.level);
    locks.restore(dropped.locks);
    globals.last = undefined;
    if (wanted === 0) return this.#finish(false);
    for (const [key, value] of globals.replaced!.splice(dropped.replaced).reverse()) globals.table.put(key, value);
  }

  /** A forced restart lets other processes write for a moment. */
  restart(cause: 'asked' | 'forced'): never {
    this.#checkActive();
    const { stack, runtime } = this.#machine;
    const { place, isRestartable, goBack } = this.#origin!;
    if (cause === 'asked' && !isRestartable)
      throw new MError('TRESTNOT').because(new MError('TRESTLOC', place, stack.top.place));
    const { restarts } = this;
    this.rollBack(0);
    if (cause === 'forced') runtime.hang(0.05);
    this.restarts = restarts + 1;
    return goBack();
  }

  /** A restart from within the line stays in it, and so within any FOR before the TSTART. */
  #runRest(frame: Frame, rest: Action, again: Action): Flow | void {
    try {
      return rest();
    } catch (thrown) {
      if (!(thrown instanceof Restart) || thrown.frame !== frame) throw thrown;
      return again();
    }
  }

  #open(): void {
    const { globals, locks } = this.#machine;
    if (this.level === 0) {
      globals.table.begin();
      locks.pinned = locks.held;
    } else {
      globals.replaced ??= [];
    }
    this.#levels.push({ replaced: globals.replaced?.length ?? 0, locks: locks.held });
  }

  #finish(commits: boolean): void {
    const { globals, locks } = this.#machine;
    globals.replaced = locks.pinned = undefined;
    this.restarts = 0;
    globals.table.end(commits);
  }

  #checkActive(): void {
    if (this.level === 0) throw new MError('TLVLZERO');
  }

  /** Returns the way back to these variables as they are now. */
  #snapshot(restored: readonly Slot[] | '*'): () => void {
    const { locals } = this.#machine;
    const copies = (restored === '*' ? locals.defined() : restored).map(
      (slot) => [slot, [...slot.node.walk([])]] as const,
    );
    return () => {
      if (restored === '*') locals.killExcept([]);
      for (const [slot, nodes] of copies) {
        slot.node.clear();
        for (const [keys, value] of nodes) new LocalPlace(slot, keys).set(value);
      }
    };
  }
}

/** Goes on in a frame whose present line has just ended with `flow`. */
function continueAfter(frame: Frame, flow: Flow | void): Flow | void {
  if (flow === Flow.goto) return flow;
  if (flow === Flow.quit || frame.code) return undefined;
  frame.line++;
  return Flow.goto;
}
