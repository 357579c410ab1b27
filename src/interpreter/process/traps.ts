// Error processing: $ECODE and $ZSTATUS, and the choice between a device's EXCEPTION, $ZTRAP and $ETRAP.

import { setting } from '../../common/environment.js';
import { encodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import { commands } from '../compiler/line.js';
import { Flow, type Action } from '../compiler/source.js';
import type { Frame } from './frame.js';
import type { Machine } from './machine.js';

/** An error that has been put in $ECODE, on its way to a handler. */
export class Raised extends Error {
  /** Only frames below this depth may handle it. */
  ceiling = Infinity;
  /** A $ZTRAP that failed, and is not tried again. */
  failedHandler: string | undefined;

  constructor(
    readonly error: MError,
    readonly place: string,
    readonly sourceLine: string,
  ) {
    super(error.message);
  }
}

/** What $STACK() says of one level. */
export interface Level {
  readonly kind: string;
  readonly place: string;
  readonly text: string;
  ecode: string;
}

const MAX_ECODE_LENGTH = 32_767;
const BREAK = /^B(?:REAK)?$/i;

export class Traps {
  ecode = '';
  zstatus = '';
  etrap = encodeUtf8(setting(process.env, 'etrap') ?? '');
  ztrap = this.etrap === '' ? 'B' : '';
  /** The stack as it was at the first error in $ECODE. */
  history: Level[] = [];
  readonly #machine: Machine;
  readonly #exceptions = new WeakMap<MError, string>();
  #raised: Raised | undefined;
  /** The depth at which $ETRAP is dealing with the errors in $ECODE. */
  #handlingDepth: number | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  noteException(code: string, error: MError): void {
    this.#exceptions.set(error, code);
  }

  /** Only one of $ETRAP and $ZTRAP is in force: setting one stacks the other. */
  setHandler(which: 'etrap' | 'ztrap', code: string): void {
    const other = which === 'etrap' ? 'ztrap' : 'etrap';
    if (this[other] !== '') this.#stackHandlers();
    this[other] = '';
    this[which] = code;
  }

  renew(which: 'etrap' | 'ztrap'): void {
    this.#stackHandlers();
    this.ztrap = '';
    if (which === 'ztrap') this.etrap = '';
  }

  setEcode(codes: string): void {
    if (codes !== '' && !/^(?:,[MUZ][^,]*)+,$/.test(codes)) throw new MError('INVECODEVAL', codes);
    this.ecode = '';
    this.history = [];
    this.#raised = this.#handlingDepth = undefined;
    if (codes !== '') throw Object.assign(new MError('SETECODE'), { ecode: codes });
  }

  /** Runs an interrupt, which neither sees nor changes the errors of the code that it interrupts. */
  aside(run: () => void): void {
    const { ecode, history } = this;
    const [raised, depth] = [this.#raised, this.#handlingDepth];
    this.setEcode('');
    run();
    Object.assign(this, { ecode, history });
    [this.#raised, this.#handlingDepth] = [raised, depth];
  }

  /** Called when a frame that ran $ETRAP has quit. */
  passOn(): void {
    if (this.#raised) throw this.#raised;
  }

  /** The code that this frame runs for an error. If it has none, the error is thrown on. */
  handlerFor(frame: Frame, thrown: unknown): Action {
    const raised = thrown instanceof Raised ? thrown : this.#record(frame, asMError(thrown));
    if (frame.depth >= raised.ceiling) throw raised;
    const exception = raised === thrown ? undefined : this.#exceptions.get(raised.error);
    const retrying = exception ?? this.ztrap;
    if (BREAK.test(retrying)) throw Object.assign(raised, { ceiling: 0 });
    if (retrying !== '' && retrying !== raised.failedHandler) return () => this.#run(frame, retrying) ?? Flow.goto;
    if (this.etrap === '') throw raised;
    this.#handlingDepth = frame.depth;
    frame.passesErrorOn = true;
    return () => {
      const flow = this.#run(frame, this.etrap);
      if (flow === undefined || this.ecode !== '') frame.result ??= '';
      return flow;
    };
  }

  #run(frame: Frame, code: string): Flow | undefined {
    frame.handler = code;
    const flow = this.#machine.code.get(commands, code)();
    frame.handler = undefined;
    return flow === Flow.quit || flow === Flow.goto ? flow : undefined;
  }

  #record(frame: Frame, error: MError): Raised {
    const { place } = frame;
    const raised = new Raised(error, place, frame.handler ?? frame.text);
    const isOwnError = frame.handler !== undefined;
    // An error within error processing goes to the caller of the frame that was handling the first.
    raised.ceiling = Math.min(this.#handlingDepth ?? Infinity, isOwnError ? frame.depth : Infinity);
    if (this.#exceptions.has(error) && !isOwnError) raised.ceiling = Infinity;
    raised.failedHandler = frame.handler;
    frame.handler = undefined;

    if (this.ecode === '') this.history = frame.chain().reverse().map(levelOf);
    (this.history[frame.depth] ??= levelOf(frame)).ecode = error.ecode;
    this.ecode = (this.ecode.length > MAX_ECODE_LENGTH ? '' : this.ecode.slice(0, -1)) + error.ecode;
    this.zstatus = `${error.number},${place},${error.text}`;
    return (this.#raised = raised);
  }

  #stackHandlers(): void {
    const { etrap, ztrap } = this;
    this.#machine.stack.top.onExit(() => Object.assign(this, { etrap, ztrap }));
  }
}

export function levelOf({ kind, code, place, text }: Frame): Level {
  return { kind, place: code ? '@' : place, text, ecode: '' };
}

/** Anything else is a fault of zsocket's own, which no M handler should hide. */
function asMError(thrown: unknown): MError {
  if (thrown instanceof MError) return thrown;
  if (thrown instanceof RangeError && thrown.message.includes('call stack')) return new MError('STACKOFLOW');
  if (thrown instanceof RangeError && thrown.message.includes('string length')) return new MError('MAXSTRLEN');
  throw thrown;
}
