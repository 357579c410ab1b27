// Direct mode: the GTM> prompt. It runs in the frame that stopped for it, and adds no level to the stack.

import { fstatSync } from 'node:fs';
import { Format, MError, type ErrorCode } from '../../index.js';
import { LineEditor } from '../system/line-editor.js';
import { unsupported } from '../values/unsupported.js';
import { text } from '../values/value.js';
import { Flow, type Line } from './code.js';
import type { Frame, Handler } from './frame.js';
import { Halt, Jump, Raised } from './jumps.js';
import type { Machine } from './machine.js';
import { exitStatusOf } from './report.js';
import { Routine, sourceOf } from './routine.js';
import { asMError } from './traps.js';

/** The message of a BREAK in each kind of code, and its bit in VIEW "BREAKMSG". */
const MESSAGES: Readonly<Partial<Record<Handler['kind'], [ErrorCode, number]>>> = {
  ZBREAK: ['BREAKZBA', 4],
  ZSTEP: ['BREAKZST', 8],
};
const RECALL = /^\s*REC(?:ALL)?(?:\s+(.*?))?\s*$/i;

export const givenPrompt = ({ env, dialect }: Machine): string => env.text('prompt') || dialect.prompt;

function mayHaveInput(): boolean {
  const input = fstatSync(0);
  return input.isSocket() || input.isFIFO() || input.size > 0;
}

export class DirectMode {
  /** Whether the process began in direct mode. */
  isFirstLevel = false;
  readonly #machine: Machine;
  readonly #editor: LineEditor;
  #hasPrompted = false;
  #resumes = false;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.#editor = new LineEditor(machine.utf8);
  }

  /** `mumps -direct`. Node and others make their pipes from pairs of sockets, which have no address. */
  start(): void {
    const { runtime, devices, stack } = this.#machine;
    const hasAddress = (side: string): boolean =>
      ['LOCALADDRESS', 'REMOTEADDRESS'].some((keyword) => runtime.zsocket(side, keyword, 0) !== '');
    if (devices.principalSockets.some((side) => hasAddress(runtime[side])))
      throw unsupported('direct mode on a socket, whose peer could then run any command');
    this.isFirstLevel = true;
    const run = (): Flow => {
      while (!this.#converse(stack.top));
      return Flow.goto;
    };
    const line: Line = { text: '', label: undefined, formals: undefined, level: 0, hasCommands: false, run };
    stack.start({ routine: new Routine('GTM$DMOD', sourceOf(line)), line: 0 });
  }

  /** BREAK, which is also the first $ZTRAP. Where there can be no prompt, the process ends. */
  break(): Flow | void {
    const { stack, settings, devices, hazards, options } = this.#machine;
    const frame = stack.top;
    if (frame.isAtPrompt) return;
    const { kind, raised } = frame.handler ?? {};
    const [code, bit] = (kind && MESSAGES[kind]) ?? ['BREAK', 1];
    const error = raised?.error ?? new MError(code);
    if (raised || (settings.BREAKMSG ?? bit) & bit) this.#machine.report(error, raised?.source ?? frame);

    // After an error, input that was meant as data must not become commands.
    const isWanted = !raised || (options.promptsAfterError && devices.terminal);
    const isServer = options.mode === 'OTHER' || devices.principalSockets.length > 0;
    if (this.#hasPrompted || (isWanted && !isServer)) return this.#converse(frame);
    if (hazards && mayHaveInput()) hazards.report('input-as-commands');
    if (raised) this.#machine.traps.die(exitStatusOf(error));
    throw new Halt(exitStatusOf(error));
  }

  /** ZCONTINUE, and ZSTEP. At the prompt they end their line. */
  resume(): Flow | void {
    this.#resumes = true;
    if (this.#machine.stack.top.isAtPrompt) return Flow.skipLine;
  }

  /** Whether Ctrl-C leads to the prompt. */
  get takesInterrupt(): boolean {
    return this.#hasPrompted && this.#machine.devices.terminal !== undefined;
  }

  /** Ctrl-C. A command that was waiting is given up, so ZCONTINUE then runs its line again. */
  interrupt(isWaiting: boolean): void {
    const { stack } = this.#machine;
    const frame = stack.top;
    const error = new MError('CTRLC');
    if (frame.isAtPrompt) throw error;
    this.#machine.report(error, frame);
    if (isWaiting) throw new Jump(frame, () => this.#converse(frame) ?? Flow.goto);
    stack.steer(this.#converse(frame));
  }

  /** Runs lines until one says ZCONTINUE or ZSTEP, goes to a routine, or gives an extrinsic function its value. */
  #converse(frame: Frame): Flow | undefined {
    this.#hasPrompted = frame.isAtPrompt = true;
    try {
      do {
        const line = this.#nextLine();
        this.#resumes = false;
        const flow = this.#execute(line);
        if (flow === Flow.goto || (flow === Flow.quit && frame.kind === '$$' && frame.result !== undefined))
          return flow;
      } while (!this.#resumes);
      return undefined;
    } finally {
      this.#resumes = frame.isAtPrompt = false;
    }
  }

  /** An error at the prompt runs no handler, and leaves $ECODE and $ZSTATUS as they are. */
  #execute(line: string): Flow | void {
    try {
      return this.#machine.compiler.commands(line)();
    } catch (thrown) {
      if (thrown instanceof Jump || thrown instanceof Halt) throw thrown;
      const error = thrown instanceof Raised ? thrown.error : asMError(thrown);
      this.#endLine();
      this.#machine.report(error);
    }
  }

  /** On a terminal, a message should not run on from what the program wrote. */
  #endLine(): void {
    const { runtime, devices } = this.#machine;
    if (devices.terminal && runtime.io === runtime.principal && runtime.x > 0) runtime.write(Format.newline);
  }

  #nextLine(): string {
    const { runtime, devices } = this.#machine;
    const { io, principal } = runtime;
    runtime.use(principal);
    const line = devices.terminal ? this.#editLine() : this.#readLine();
    runtime.use(io);
    return line;
  }

  #readLine(): string {
    const { runtime, settings } = this.#machine;
    runtime.write([Format.newline, text(settings.ZPROMPT ?? givenPrompt(this.#machine))]);
    const line = runtime.read();
    if (line === '' && runtime.zeof) throw new Halt(0);
    runtime.write(Format.newline);
    return line;
  }

  #editLine(): string {
    const editor = this.#editor;
    for (;;) {
      try {
        const line = this.#machine.devices.terminal!.withEditor(editor, () => this.#readLine());
        const recall = RECALL.exec(line);
        if (!recall) {
          editor.remember(line);
          return line;
        }
        this.#recall(recall[1]);
      } catch (error) {
        if (!(error instanceof MError && error.code === 'CTRLC')) throw error;
      }
    }
  }

  /** RECALL lists the earlier lines, or offers one by its number or its start. */
  #recall(wanted: string | undefined): void {
    const editor = this.#editor;
    const { history } = editor;
    if (!wanted) this.#machine.runtime.write(history.flatMap((line, age) => [`${age + 1} ${line}`, Format.newline]));
    else if (/^\d+$/.test(wanted)) editor.text = history[Number(wanted) - 1] ?? '';
    else editor.text = history.find((line) => line.startsWith(wanted)) ?? '';
  }
}
