// Standard input and output as a device, so that a host need not write its own $PRINCIPAL.

import { readSync, writeSync } from 'node:fs';
import { attempt } from '../common/attempt.js';
import { Input } from '../common/input.js';
import { toBuffer } from '../common/text.js';
import {
  DeviceStatus,
  ZA_ERROR,
  type Device,
  type Format,
  type ReadRequest,
  type ReadResult,
} from '../devices/device.js';
import { deadlineAfter, hasPassed, readable, writable, type Steps } from '../devices/steps.js';
import { badCharacter, M, UTF8, type Charset } from '../devices/text/charsets.js';
import { Delimiters } from '../devices/text/delimiters.js';
import { MessageReader, type Message } from '../devices/text/message-reader.js';
import { MError } from '../errors.js';
import { POLLIN } from '../os/constants.js';
import { poll } from '../os/readiness.js';
import { checkNumber, checkOptions } from './arguments.js';
import { errorOfNumber } from './error-numbers.js';

const LINE_END = Delimiters.parse('\n');
const BLOCK_SIZE = 65_536;

const asMError = (error: NodeJS.ErrnoException): Error => errorOfNumber(-(error.errno ?? 0)) ?? error;

/** Reads lines from one descriptor and writes text to another: a terminal, a pipe or a file. It closes neither. */
export class StandardDevice implements Device {
  readonly status = new DeviceStatus();
  readonly wantsLayout = true;
  readonly ignoresMnemonics = true;
  readonly #inputFd: number;
  readonly #outputFd: number;
  readonly #input = new Input();
  readonly #block = Buffer.allocUnsafeSlow(BLOCK_SIZE);

  /** The descriptors are 0 and 1 unless others are given. */
  constructor(descriptors: { readonly input?: number; readonly output?: number } = {}) {
    const { input = 0, output = 1 } = checkOptions(descriptors);
    this.#inputFd = checkNumber('input', input);
    this.#outputFd = checkNumber('output', output);
  }

  *read({ length = Infinity, character, utf8, timeout }: ReadRequest): Steps<ReadResult> {
    const [charset, deadline] = [utf8 ? UTF8 : M, deadlineAfter(timeout)];
    const reader = new MessageReader(this.#input, charset, character ? Delimiters.none : LINE_END, length);
    try {
      for (;;) {
        const message = reader.next();
        if (message) return this.#deliver(message, charset, false);
        const arrival = yield* this.#fill(deadline);
        if (arrival === 'data') continue;
        const last = reader.finish();
        return arrival === 'end' && last.text === ''
          ? this.#reachEnd()
          : this.#deliver(last, charset, arrival === 'timeout');
      }
    } finally {
      reader.abandon();
    }
  }

  *write(items: readonly (string | Format)[]): Steps<void> {
    let rest = toBuffer(items.filter((item) => typeof item === 'string').join(''));
    while (rest.length > 0) {
      const count = attempt(() => writeSync(this.#outputFd, rest), asMError);
      if (count === undefined) yield writable(this.#outputFd);
      else rest = rest.subarray(count);
    }
  }

  *#fill(deadline: number): Steps<'data' | 'end' | 'timeout'> {
    for (;;) {
      // A file is always ready, and the event loop could not watch it.
      const isReady = poll(this.#inputFd, POLLIN, -1, 0) === 'ready';
      if (!isReady && (hasPassed(deadline) || !(yield readable(this.#inputFd, deadline)))) return 'timeout';
      const count = attempt(() => readSync(this.#inputFd, this.#block), asMError);
      if (count === undefined) continue;
      this.#input.unread += this.#block.toString('latin1', 0, count);
      return count === 0 ? 'end' : 'data';
    }
  }

  #deliver({ text, delimiter, malformed }: Message, charset: Charset, timedOut: boolean): ReadResult {
    Object.assign(this.status, { key: delimiter, zb: delimiter, za: 0, zeof: false, device: '0' });
    if (malformed) throw badCharacter(malformed, charset).withPartial(text);
    return { text, timedOut };
  }

  /** As on GT.M's files, the first READ at the end sets $ZEOF, and the next is an error. */
  #reachEnd(): ReadResult {
    if (this.status.zeof) throw new MError('IOEOF').withPartial('');
    Object.assign(this.status, { key: '', zb: '', za: ZA_ERROR, zeof: true, device: '1,Device detected EOF' });
    return { text: '', timedOut: false };
  }
}
