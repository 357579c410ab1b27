// Runs an operation's steps by blocking in poll(), which an interrupt can wake.

import { SocketDevice } from '../devices/socket-device.js';
import { hasPassed, type Steps, type Wait } from '../devices/steps.js';
import { MError } from '../errors.js';
import { POLLIN } from '../os/constants.js';
import { poll } from '../os/readiness.js';
import type { Operations } from './operations.js';
import type { Interrupts } from './types.js';

export class BlockingDriver {
  readonly #operations: Operations;
  readonly #interrupts: Interrupts | undefined;

  constructor(operations: Operations, interrupts: Interrupts | undefined) {
    this.#operations = operations;
    this.#interrupts = interrupts;
  }

  drive<Result>(steps: Steps<Result>): Result {
    let step = steps.next();
    try {
      while (!step.done) {
        const request = step.value;
        if ('block' in request) request.block();
        step = steps.next('block' in request || this.#wait(request));
      }
      return step.value;
    } finally {
      if (!step.done) steps.return(undefined as never);
    }
  }

  #wait({ fd, events, deadline }: Wait): boolean {
    do {
      const alarm = this.#interrupts?.deadline ?? Infinity;
      const wake = Math.min(deadline, alarm);
      const left = wake === Infinity ? Infinity : wake - performance.now();
      const woken = poll(fd, events, this.#interrupts?.fd ?? -1, left);
      if (woken === 'ready') return true;
      if (woken === 'alarm' || hasPassed(alarm)) this.#interrupt(events);
    } while (!hasPassed(deadline));
    // What arrived while a handler ran still came in time.
    return fd >= 0 && poll(fd, events, -1, 0) === 'ready';
  }

  /** The handler may use other devices, or close this one. */
  #interrupt(events: number): void {
    const { subject: entry, side, ownsErrors, table, context } = this.#operations;
    const awaitsInput = events & POLLIN && entry === table.io && entry.input instanceof SocketDevice;
    const closes = entry?.closes;
    if (entry) entry.isInterrupted = true;
    try {
      this.#interrupts?.handle();
    } finally {
      if (entry) entry.isInterrupted = false;
      this.#operations.subject = undefined;
    }
    if (awaitsInput && entry !== table.io) context.hazards?.report('moved-read');
    if (entry?.closes !== closes) throw new MError('IONOTOPEN').withHint('the interrupt handler closed the device');
    Object.assign(this.#operations, { subject: entry, side, ownsErrors });
  }
}
