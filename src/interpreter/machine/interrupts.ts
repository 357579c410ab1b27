// What can break into running code: $ZINTERRUPT on SIGUSR1, $ZTIMEOUT, Ctrl-C, and the signals that end the process.

import { constants } from 'node:os';
import { MError, SignalWatch } from '../../index.js';
import { reapChildren } from '../system/children.js';
import { areOptimisersOff, lendOptimisers } from '../system/engine.js';
import { approximate, numeric } from '../values/value.js';
import { takeHangUp } from './hang-up.js';
import type { Machine } from './machine.js';
import { Halt } from './jumps.js';

/** Lines and turns of loops between two looks for a signal. */
const TICKS_PER_LOOK = 2000;
/** The same while the optimisers are off, since each look lends them. */
const EARLY_TICKS_PER_LOOK = 300;
const SIGNALS: readonly NodeJS.Signals[] = ['SIGUSR1', 'SIGUSR2', 'SIGINT', 'SIGTERM', 'SIGHUP', 'SIGCHLD'];
const CTRL_C = 3;
const FORCED_HALT_STATUS = 241;

function endBy(signal: NodeJS.Signals): never {
  throw new Halt(128 + constants.signals[signal]);
}

export class Interrupts {
  /** $ZINTERRUPT */
  code: string;
  /** $ZININTERRUPT */
  isActive = false;
  /** $ZYINTRSIG */
  signal: NodeJS.Signals | '' = '';
  readonly fd: number;
  readonly #signals: SignalWatch;
  readonly #machine: Machine;
  readonly #heedsSigusr2: boolean;
  /** When $ZTIMEOUT expires. */
  #expiry = Infinity;
  #timeoutCode = '';
  #hasExpired = false;
  #ticksLeft = 0;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.#signals = new SignalWatch(machine.sandbox.answer ? [...SIGNALS, 'SIGURG'] : SIGNALS);
    this.fd = this.#signals.fd;
    this.code = machine.env.text('zinterrupt') ?? 'IF $ZJOBEXAM()';
    this.#heedsSigusr2 = machine.dialect.interruptsOnSigusr2 && machine.env.isOn('treat_sigusr2_like_sigusr1');
  }

  get deadline(): number {
    return Math.min(this.#expiry, this.#machine.transactions.deadline);
  }

  tick(): void {
    if (--this.#ticksLeft > 0) return;
    // It is below 0 after `expect`.
    const hasRunLong = this.#ticksLeft === 0;
    this.#machine.transactions.noteProgress();
    this.handle(false);
    if (hasRunLong) lendOptimisers();
  }

  /** Makes the next line look for a signal. */
  expect(): void {
    this.#ticksLeft = 0;
  }

  /** What SIGUSR1 does, and $ZTEXIT at the end of a transaction. */
  raise(signal: NodeJS.Signals | '' = ''): void {
    if (!this.isActive) this.#interrupt(this.code, signal);
  }

  /** The runtime calls this while a command waits. */
  handle(isWaiting = true): void {
    this.#ticksLeft = areOptimisersOff() ? EARLY_TICKS_PER_LOOK : TICKS_PER_LOOK;
    const signals = this.#signals.take();
    if (signals.includes('SIGCHLD')) reapChildren();
    if (signals.includes('SIGTERM')) this.#terminate();
    if (signals.includes('SIGHUP') && !takeHangUp(this.#machine)) endBy('SIGHUP');
    if (signals.includes('SIGINT')) this.#takeCtrlC(isWaiting);
    if (signals.includes('SIGUSR1')) this.raise('SIGUSR1');
    if (signals.includes('SIGUSR2') && this.#heedsSigusr2) this.raise('SIGUSR2');
    if (signals.includes('SIGURG')) this.#interrupt(this.#machine.sandbox.answer!, this.signal);
    if (this.#expiry !== Infinity && performance.now() >= this.#expiry) this.#timeOut();
    this.#machine.transactions.checkDeadline();
  }

  close(): void {
    this.#signals.close();
  }

  /** $ZTIMEOUT */
  get timeout(): string {
    const left = Math.max(Math.round(this.#expiry - performance.now()), 0) / 1000;
    const time = this.#hasExpired ? 0 : this.#expiry === Infinity ? -1 : numeric(String(left));
    return this.#timeoutCode === '' ? String(time) : `${time}:${this.#timeoutCode}`;
  }

  set timeout(value: string) {
    const [, time = '', code] = /^([^:]*)(?::(.*))?$/s.exec(value)!;
    if (code) this.#machine.compiler.commands(code);
    this.#timeoutCode = code ?? this.#timeoutCode;
    if (time === '') return;
    const seconds = approximate(time);
    this.#hasExpired = false;
    this.#expiry = seconds < 0 ? Infinity : performance.now() + seconds * 1000;
    this.expect();
  }

  #terminate(): never {
    if (!this.#machine.dialect.reportsForcedHalt) endBy('SIGTERM');
    this.#machine.report(new MError('FORCEDHALT'));
    throw new Halt(FORCED_HALT_STATUS);
  }

  /** SIGINT, from the keyboard or from kill. Whatever $IO is, the principal device says what it does. */
  #takeCtrlC(isWaiting: boolean): void {
    const { devices, directMode, traps } = this.#machine;
    const { ctrlC = 'enabled', exception } = devices.keyboard ?? {};
    if (ctrlC === 'ignored') return;
    if (ctrlC === 'enabled') return directMode.takesInterrupt ? directMode.interrupt(isWaiting) : endBy('SIGINT');
    const error = new MError('CTRAP', CTRL_C);
    if (exception) traps.noteException(exception, error);
    throw error;
  }

  #interrupt(code: string, signal: NodeJS.Signals | ''): void {
    const { runtime, globals, traps, stack } = this.#machine;
    const [{ test }, { last }, { isActive, signal: outer }] = [runtime, globals, this];
    this.isActive = true;
    this.signal = signal;
    try {
      traps.aside(() => stack.execute(code, 'ZINTR'));
    } finally {
      this.isActive = isActive;
      this.signal = outer;
      runtime.test = test;
      globals.last = last;
    }
  }

  #timeOut(): void {
    this.#expiry = Infinity;
    this.#hasExpired = true;
    if (this.#timeoutCode === '') throw new MError('ZTIMEOUT');
    this.#machine.stack.execute(this.#timeoutCode, 'ZTIMEOUT');
  }
}
