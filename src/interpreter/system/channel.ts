// The bytes beneath a file, a pipe or a terminal.

import { closeSync, fstatSync, ftruncateSync, readSync, writeSync } from 'node:fs';
import { attempt } from '../../common/attempt.js';
import { Input } from '../../common/input.js';
import { toBuffer } from '../../common/text.js';
import { MError, readable, writable, type Outcome, type Steps } from '../../index.js';
import { POLLOUT } from '../../os/constants.js';
import { offsetOf, seekTo } from '../../os/descriptors.js';
import { poll } from '../../os/readiness.js';
import type { Owner } from './owner.js';
import { systemError } from './system-error.js';

const block = Buffer.allocUnsafeSlow(65_536);
/** How often to look for what no descriptor announces, in milliseconds. */
const LOOK_INTERVAL = 50;
/** GT.M tries a WRITE to a full pipe this many times, and this many milliseconds apart. */
const [WRITE_RETRIES, RETRY_INTERVAL] = [10, 100];
/** A wait on this one only lets time pass. */
const NO_DESCRIPTOR = -1;

export function* pauseUntil(deadline: number): Steps<void> {
  yield readable(NO_DESCRIPTOR, Math.min(deadline, performance.now() + LOOK_INTERVAL));
}

/** In milliseconds. A command that waits for its output to be read would never make room, so the wait has an end. */
export function patienceOf({ env }: Owner): number {
  return Number(/^\d+/.exec(env.text('non_blocked_write_retries') ?? '')?.[0] ?? WRITE_RETRIES) * RETRY_INTERVAL;
}

const noRoom = (): MError => new MError('ENO11', 'Resource temporarily unavailable');

export type Arrival = 'data' | 'end' | 'timeout';

interface ChannelOptions {
  /** How long a WRITE waits for room, in milliseconds. */
  readonly patience?: number;
  /** Treats an ordinary file as a FIFO. */
  readonly isFifo?: boolean;
}

export class Channel extends Input {
  /** FOLLOW: at the end of the file, a READ waits for it to grow. */
  follows = false;
  readonly isSeekable: boolean;
  readonly isFifo: boolean;
  readonly #patience: number;

  constructor(
    public input: number | undefined,
    public output: number | undefined,
    { patience = Infinity, isFifo = false }: ChannelOptions = {},
  ) {
    super();
    const found = fstatSync(this.fd);
    this.isFifo = found.isFIFO() || (isFifo && found.isFile());
    this.isSeekable = found.isFile() && !this.isFifo;
    this.#patience = patience;
  }

  get fd(): number {
    return (this.input ?? this.output)!;
  }

  /** In a file, the offset of the next READ or WRITE. The system keeps it, since children may move it too. */
  get offset(): number {
    return this.isSeekable ? offsetOf(this.fd) - this.unread.length : 0;
  }

  get size(): number {
    return fstatSync(this.fd).size;
  }

  seek(offset: number): void {
    if (!this.isSeekable) return;
    seekTo(this.fd, Math.min(Math.max(offset, 0), this.size));
    this.unread = '';
  }

  truncate(): void {
    if (!this.isSeekable) return;
    try {
      ftruncateSync(this.fd, this.offset);
    } catch (error) {
      throw new MError('IOERROR', 'ftruncate', 'TRUNCATE', 'zsocket', 0).because(systemError(error));
    }
    this.seek(this.offset);
  }

  /** Adds to `unread`. */
  *fill(deadline: number): Steps<Arrival> {
    if (this.input === undefined) return 'end';
    for (;;) {
      if (!this.isSeekable && !(yield readable(this.input, deadline))) return 'timeout';
      const count = this.#take();
      if (count === undefined) continue;
      if (count > 0) return 'data';
      if (!this.follows) return 'end';
      if (performance.now() >= deadline) return 'timeout';
      yield* pauseUntil(deadline);
    }
  }

  /** Whether a FIFO got a writer in time. One that stays silent shows only in that a read would have to wait. */
  *awaitWriter(deadline: number): Steps<boolean> {
    while (this.#take() === 0) {
      if (yield readable(this.input!, Math.min(deadline, performance.now() + LOOK_INTERVAL))) break;
      if (performance.now() >= deadline) return false;
    }
    return true;
  }

  #take(): number | undefined {
    const count = attempt(() => readSync(this.input!, block, 0, block.length, null), systemError);
    if (count) this.unread += block.toString('latin1', 0, count);
    return count;
  }

  write(bytes: string): Outcome<void> {
    const rest = this.offer(toBuffer(bytes));
    if (rest.length > 0) return this.#finishWriting(rest);
  }

  /** For a caller that cannot yield, such as CLOSE. No interrupt breaks into its wait. */
  writeBlocking(bytes: string): void {
    for (let rest = this.offer(toBuffer(bytes)); rest.length > 0; rest = this.offer(rest)) {
      const deadline = performance.now() + this.#patience;
      while (poll(this.output!, POLLOUT, -1, deadline - performance.now()) !== 'ready')
        if (performance.now() >= deadline) throw noRoom();
    }
  }

  /** Writes what it can at once, and returns the rest. */
  offer(bytes: Buffer): Buffer {
    if (this.output === undefined) throw new MError('ENO9', 'Bad file descriptor');
    if (this.isSeekable && this.hasUnread) this.seek(this.offset);
    const count = attempt(() => writeSync(this.output!, bytes), systemError) ?? 0;
    return bytes.subarray(count);
  }

  closeOutput(): void {
    if (this.output !== undefined && this.output !== this.input) closeSync(this.output);
    this.output = undefined;
  }

  close(): void {
    this.closeOutput();
    if (this.input !== undefined) closeSync(this.input);
    this.input = undefined;
  }

  *#finishWriting(bytes: Buffer): Steps<void> {
    for (let rest = bytes; rest.length > 0; rest = this.offer(rest))
      if (!(yield writable(this.output!, performance.now() + this.#patience))) throw noRoom();
  }
}
