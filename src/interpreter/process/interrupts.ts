// What can break into running code: $ZINTERRUPT on SIGUSR1, $ZTIMEOUT, and the signals that end the process.

import { constants } from 'node:os';
import { setting } from '../../common/environment.js';
import { encodeUtf8 } from '../../common/text.js';
import { MError, SignalWatch } from '../../index.js';
import { approximate, numeric } from '../values/value.js';
import type { Machine } from './machine.js';
import { Halt } from './jumps.js';

/** Lines and turns of loops between two looks for a signal. */
const TICKS_PER_LOOK = 2000;

export class Interrupts {
  /** $ZINTERRUPT */
  code = encodeUtf8(setting(process.env, 'zinterrupt') ?? 'IF $ZJOBEXAM()');
  /** $ZININTERRUPT */
  isActive = false;
  /** When $ZTIMEOUT expires. */
  deadline = Infinity;
  readonly #signals = new SignalWatch(['SIGUSR1', 'SIGINT', 'SIGTERM', 'SIGHUP']);
  readonly fd = this.#signals.fd;
  readonly #machine: Machine;
  #timeoutCode = '';
  #hasExpired = false;
  #ticksLeft = 0;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  tick(): void {
    if (--this.#ticksLeft <= 0) this.handle();
  }

  /** Makes the next line look for a signal. */
  expect(): void {
    this.#ticksLeft = 0;
  }

  handle(): void {
    this.#ticksLeft = TICKS_PER_LOOK;
    const signals = this.#signals.take();
    const fatal = signals.find((signal) => signal !== 'SIGUSR1');
    if (fatal) throw new Halt(128 + constants.signals[fatal]);
    if (signals.length > 0 && !this.isActive) this.#interrupt();
    if (this.deadline !== Infinity && performance.now() >= this.deadline) this.#timeOut();
  }

  /** $ZTIMEOUT */
  get timeout(): string {
    const left = Math.max(Math.round(this.deadline - performance.now()), 0) / 1000;
    const time = this.#hasExpired ? 0 : this.deadline === Infinity ? -1 : numeric(String(left));
    return this.#timeoutCode === '' ? String(time) : `${time}:${this.#timeoutCode}`;
  }

  set timeout(value: string) {
    const [, time = '', code] = /^([^:]*)(?::(.*))?$/s.exec(value)!;
    this.#timeoutCode = code ?? this.#timeoutCode;
    if (time === '') return;
    const seconds = approximate(time);
    this.#hasExpired = false;
    this.deadline = seconds < 0 ? Infinity : performance.now() + seconds * 1000;
    this.expect();
  }

  #interrupt(): void {
    const { runtime, globals, traps, stack } = this.#machine;
    const [{ test }, { last }] = [runtime, globals];
    this.isActive = true;
    try {
      traps.aside(() => stack.execute(this.code, 'ZINTR'));
    } finally {
      this.isActive = false;
      runtime.test = test;
      globals.last = last;
    }
  }

  #timeOut(): void {
    this.deadline = Infinity;
    this.#hasExpired = true;
    if (this.#timeoutCode === '') throw new MError('ZTIMEOUT');
    this.#machine.stack.execute(this.#timeoutCode, 'ZTIMEOUT');
  }
}
