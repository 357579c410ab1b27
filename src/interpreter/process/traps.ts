// Error processing: $ECODE and $ZSTATUS, and the choice between a device's EXCEPTION, $ZTRAP and $ETRAP.

import { setting } from '../../common/environment.js';
import { encodeUtf8 } from '../../common/text.js';
import { MError } from '../../index.js';
import { commands } from '../compiler/line.js';
import { Flow, type Action } from '../compiler/source.js';
import { isStackOverflow } from './engine.js';
import type { Frame } from './frame.js';
import { Halt, Jump } from './jumps.js';
import type { Machine } from './machine.js';

/** An error that has been put in $ECODE, on its way to a handler. */
export class Raised extends Error {
  /** Only frames below this depth may handle it. */
  ceiling = Infinity;
  /** A $ZTRAP that failed, and is not tried again. */
  failedHandler: string | undefined;
  /** Whether $ZYERROR has run for it. */
  isDescribed = false;

  constructor(
    readonly error: MError,
    readonly place: string,
    readonly sourceLine: string,
  ) {
    super(error.message);
  }
}

/** What $STACK() says of one level. */
interface Level {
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
    if (which === 'etrap') this.#machine.code.get(commands, code);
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
    if (codes !== '') throw Object.assign(new MError('SETECODE'), { ecode: codes });
    this.ecode = '';
    this.history = [];
    this.#raised = this.#handlingDepth = undefined;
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
    if (thrown instanceof MError && thrown.code === 'NOPRINCIO') throw new Halt(0);
    const raised = thrown instanceof Raised ? thrown : this.#record(frame, asMError(thrown));
    if (frame.depth >= raised.ceiling) throw raised;
    const exception = raised === thrown ? undefined : this.#exceptions.get(raised.error);
    const retrying = exception ?? this.ztrap;
    if (BREAK.test(retrying)) throw Object.assign(raised, { ceiling: 0 });
    if (retrying !== '' && retrying !== raised.failedHandler)
      return () => this.#run(frame, retrying, raised) ?? retry(frame);
    if (this.etrap === '') throw raised;
    this.#handlingDepth = frame.depth;
    frame.passesErrorOn = true;
    return () => {
      const flow = this.#run(frame, this.etrap, raised);
      if (flow === undefined || this.ecode !== '') frame.result ??= '';
      return flow;
    };
  }

  #run(frame: Frame, code: string, raised: Raised): Flow | undefined {
    const { settings, code: cache } = this.#machine;
    const describer = settings.get('ZYERROR') ?? setting(process.env, 'zyerror');
    frame.handler = code;
    if (describer && !raised.isDescribed) {
      raised.isDescribed = true;
      cache.get(commands, `do ${describer}`)();
    }
    const flow = cache.get(commands, code)();
    frame.handler = undefined;
    return flow === Flow.quit || flow === Flow.goto ? flow : undefined;
  }

  #record(frame: Frame, error: MError): Raised {
    const { place, handler } = frame;
    const raised = new Raised(error, place, handler ?? frame.text);
    // An error within error processing goes to the caller of the frame that was handling the first.
    if (!this.#exceptions.has(error)) raised.ceiling = this.#handlingDepth ?? Infinity;
    if (handler !== undefined) raised.ceiling = Math.min(raised.ceiling, frame.depth);
    raised.failedHandler = handler;
    frame.handler = undefined;

    if (this.ecode === '') this.history = frame.chain().slice(1).reverse().map(levelOf);
    if (frame.depth >= this.history.length - 1) this.history.push({ ...levelOf(frame), ecode: error.ecode });
    this.#report(error, place);
    if (handler === this.etrap) this.#report(new MError('ERRWETRAP'), place);
    return (this.#raised = raised);
  }

  #report({ ecode, number, text }: MError, place: string): void {
    this.ecode = (this.ecode.length > MAX_ECODE_LENGTH ? '' : this.ecode.slice(0, -1)) + ecode;
    this.zstatus = `${number},${place},${text}`;
  }

  #stackHandlers(): void {
    const { etrap, ztrap } = this;
    this.#machine.stack.top.onExit(() => Object.assign(this, { etrap, ztrap }));
  }
}

/** After $ZTRAP the line runs again: the routine's line, even if the error came in an XECUTE. */
function retry(frame: Frame): Flow {
  const owner = frame.chain().find(({ kind, code }) => kind !== 'XECUTE' || !code)!;
  if (owner !== frame) throw new Jump(owner, () => Flow.goto);
  return Flow.goto;
}

export function levelOf({ kind, code, place, text }: Frame): Level {
  return { kind, place: code ? '@' : place, text, ecode: '' };
}

/** Anything else is a fault of zsocket's own, which no M handler should hide. */
function asMError(thrown: unknown): MError {
  if (thrown instanceof MError) return thrown;
  if (isStackOverflow(thrown)) return new MError('STACKCRIT');
  if (thrown instanceof RangeError && thrown.message.includes('string length')) return new MError('MAXSTRLEN');
  throw thrown;
}
