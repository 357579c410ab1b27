// Error processing: $ECODE and $ZSTATUS, and the choice between a device's EXCEPTION, $ZTRAP and $ETRAP.
//
// A level that does not clear an error quits, and passes the error on to its caller. The first level ends the process.

import { MError, type ErrorCode } from '../../index.js';
import { Flow, type Action } from './code.js';
import { isStackOverflow } from './overflow.js';
import type { Frame, Handler } from './frame.js';
import { Halt, Jump, Raised } from './jumps.js';
import type { Machine } from './machine.js';
import { exitStatusOf } from './report.js';

/** What $STACK() says of one level. */
interface Level {
  readonly kind: string;
  readonly place: string;
  readonly text: string;
  ecode: string;
}

const MAX_ECODE_LENGTH = 32_767;

/** What $ZSTATUS begins with when the error came in a handler's own code. */
const FAILURES: Readonly<Record<Handler['kind'], ErrorCode>> = {
  ETRAP: 'ERRWETRAP',
  ZTRAP: 'ERRWZTRAP',
  EXCEPTION: 'ERRWIOEXC',
  ZBREAK: 'ERRWZBRK',
  ZSTEP: 'ERRWEXC',
};

export class Traps {
  ecode = '';
  zstatus = '';
  /** The stack as it was at the first error in $ECODE. */
  history: Level[] = [];
  /** The XECUTEs in which $ZTRAP or an EXCEPTION has run, while hazards are on. */
  readonly trappedIn = new WeakSet<Frame>();
  readonly #machine: Machine;
  readonly #exceptions = new WeakMap<MError, string>();
  #raised: Raised | undefined;
  /** The depth at which $ETRAP is dealing with the errors in $ECODE. */
  #handlingDepth: number | undefined;
  /** That of the last error outside a handler's own code. */
  #exitStatus = 0;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** Whether $ETRAP has been called for errors that are still in $ECODE. */
  get isHandling(): boolean {
    return this.#handlingDepth !== undefined;
  }

  noteException(code: string, error: MError): void {
    this.#exceptions.set(error, code);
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

  /** What a frame does about an error of its own, or one that was passed on to it. */
  handlerFor(frame: Frame, thrown: unknown): Action {
    if (thrown instanceof MError && thrown.code === 'NOPRINCIO') throw new Halt(0);
    const { handlers, hazards } = this.#machine;
    const isOwn = !(thrown instanceof Raised);
    const hasExceptionFailed = isOwn && frame.handler?.kind === 'EXCEPTION';
    const raised = isOwn ? this.#record(frame, asMError(thrown)) : thrown;
    if (frame.depth >= raised.ceiling) return () => this.#giveUp(frame);
    const { etrap, ztrap } = handlers.inForce;
    const exception = this.#exceptions.get(raised.error);
    if (isOwn && (exception ?? ztrap) !== '') {
      const kind = exception === undefined ? 'ZTRAP' : 'EXCEPTION';
      if (hazards && frame.kind === 'XECUTE') this.trappedIn.add(frame);
      return () => this.#run(frame, { kind, code: exception ?? ztrap, raised }) ?? retry(frame);
    }
    if (etrap === '') return () => this.#giveUp(frame);
    this.#handlingDepth = frame.depth;
    frame.passesErrorOn = true;
    return () => {
      const flow = this.#run(frame, { kind: 'ETRAP', code: etrap, raised });
      if (flow === undefined && hasExceptionFailed) hazards?.report('failed-exception');
      if (flow === undefined) return this.#giveUp(frame);
      if (this.ecode !== '') frame.result ??= '';
      return flow;
    };
  }

  /** Called when a frame that had an error has quit. A $ZTRAP runs at once, and its line then goes on after the call. */
  passOn(frame: Frame): void {
    const [raised, caller] = [this.#raised, frame.parent];
    if (!raised) return;
    if (!caller) this.die();
    const { handlers, stack } = this.#machine;
    const { ztrap } = handlers.inForce;
    if (ztrap === '' || raised.skipsZtrap || caller.isAtPrompt || caller.depth >= raised.ceiling) throw raised;
    frame.result = '';
    // $ETRAP is done with it, and so is called afresh for the next error.
    this.#handlingDepth = undefined;
    stack.steer(this.#run(caller, { kind: 'ZTRAP', code: ztrap, raised }));
  }

  /** Ends the process for an error that nothing has handled. */
  die(status = this.#exitStatus): never {
    this.#machine.sandbox.recordError();
    throw new Halt(status);
  }

  /** The QUIT that follows $ETRAP, or stands in for it. */
  #giveUp(frame: Frame): void {
    if (!frame.parent) this.die();
    frame.passesErrorOn = true;
    frame.result ??= '';
    this.#machine.transactions.abandon(frame);
  }

  #run(frame: Frame, handler: Handler & { readonly raised: Raised }): Flow | undefined {
    const { settings, compiler, env, handlers, stack } = this.#machine;
    const { kind, code, raised } = handler;
    const describer = settings.ZYERROR ?? env.text('zyerror');
    if (describer && !raised.isDescribed) {
      raised.isDescribed = true;
      frame.handler = handler;
      compiler.commands(`do ${describer}`)();
    }
    return stack.runHandler(handler, kind === 'ZTRAP' || kind === 'EXCEPTION' ? handlers.codeOf(code, kind) : code);
  }

  #record(frame: Frame, error: MError): Raised {
    const { dialect, handlers, wording } = this.#machine;
    error.wordedIn(wording);
    const { place, handler } = frame;
    frame.handler = undefined;
    const raised = new Raised(error, { place, text: handler?.code ?? frame.text }, handlers.inForce.isZtrapOff);
    // An error within error processing goes to the caller of the frame that was handling the first.
    if (!this.#exceptions.has(error)) raised.ceiling = this.#handlingDepth ?? Infinity;
    const staysHere =
      dialect.trapsFailedExceptionInPlace && handler?.kind === 'EXCEPTION' && !this.#exceptions.has(error);
    if (!handler?.raised) this.#exitStatus = exitStatusOf(error);
    else if (!staysHere) raised.ceiling = Math.min(raised.ceiling, frame.depth);
    if (handler?.kind === 'ZTRAP') handlers.dropZtrap();

    if (this.ecode === '') this.history = frame.chain().slice(1).reverse().map(levelOf);
    const addsLevel = this.ecode === '' || this.isHandling;
    if (addsLevel && frame.depth >= this.history.length - 1)
      this.history.push({ ...levelOf(frame), ecode: error.ecode });
    this.#addToEcode(error);
    this.zstatus = error.zstatus(place);
    if (handler || (frame.kind === 'ZINTR' && frame.code)) {
      const failure = new MError(handler ? FAILURES[handler.kind] : 'ERRWZINTR').wordedIn(wording);
      if (handler?.raised) this.#addToEcode(failure);
      this.zstatus = `${failure.zstatus(place)},-${error.text.slice(1)}`;
    }
    return (this.#raised = raised);
  }

  #addToEcode({ ecode }: MError): void {
    this.ecode = (this.ecode.length > MAX_ECODE_LENGTH ? '' : this.ecode.slice(0, -1)) + ecode;
  }
}

/** After $ZTRAP the line runs again: the routine's line, even if the error came in an XECUTE. */
function retry(frame: Frame): Flow {
  const owner = frame.chain().find(({ kind, code }) => kind !== 'XECUTE' || !code)!;
  if (owner === frame) return Flow.goto;
  if (owner.isAtPrompt) return Flow.quit;
  throw new Jump(owner, () => Flow.goto);
}

export function levelOf({ kind, code, place, text }: Frame): Level {
  return { kind, place: code ? '@' : place, text, ecode: '' };
}

/** Anything else is a fault of zsocket's own, which no M handler should hide. */
export function asMError(thrown: unknown): MError {
  if (thrown instanceof MError) return thrown;
  if (isStackOverflow(thrown)) return new MError('STACKCRIT');
  if (thrown instanceof RangeError && thrown.message.includes('string length')) return new MError('MAXSTRLEN');
  throw thrown;
}
