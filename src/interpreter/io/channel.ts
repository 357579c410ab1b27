// The bytes beneath a file, a pipe or a terminal.

import { closeSync, fstatSync, ftruncateSync, readSync, writeSync } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { readable, writable, type Outcome, type Steps } from '../../index.js';
import { onFile, systemError } from './system-error.js';

const block = Buffer.allocUnsafeSlow(65_536);
/** How often FOLLOW looks for more, in milliseconds. */
const FOLLOW_INTERVAL = 50;
/** A wait on this one only lets time pass. */
const NO_DESCRIPTOR = -1;

/** What a read or write moved, or undefined if it would have had to wait. */
function attempt(call: () => number): number | undefined {
  try {
    return call();
  } catch (error) {
    if (['EAGAIN', 'EINTR'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw systemError(error);
  }
}

export class Channel {
  /** Bytes that were read ahead. */
  unread = '';
  /** FOLLOW: at the end of the file, a READ waits for it to grow. */
  follows = false;

  constructor(
    public input: number | undefined,
    public output: number | undefined,
    /** In a file, the offset just after `unread`. Null for a stream, or where the system keeps the offset. */
    private position: number | null = null,
  ) {}

  get isSeekable(): boolean {
    return this.position !== null;
  }

  /** The offset of the next READ or WRITE. */
  get offset(): number {
    return (this.position ?? 0) - this.unread.length;
  }

  get size(): number {
    return fstatSync((this.input ?? this.output)!).size;
  }

  seek(offset: number): void {
    if (!this.isSeekable) return;
    this.position = Math.min(Math.max(offset, 0), this.size);
    this.unread = '';
  }

  truncate(): void {
    if (this.isSeekable && this.output !== undefined) onFile(() => ftruncateSync(this.output!, this.offset));
    this.seek(this.offset);
  }

  /** Adds to `unread`. */
  *fill(deadline: number): Steps<'data' | 'end' | 'timeout'> {
    for (;;) {
      if (!this.isSeekable && !(yield readable(this.input!, deadline))) return 'timeout';
      const count = attempt(() => readSync(this.input!, block, 0, block.length, this.position));
      if (count === undefined) continue;
      if (count === 0 && this.follows) {
        if (performance.now() >= deadline) return 'timeout';
        yield readable(NO_DESCRIPTOR, Math.min(deadline, performance.now() + FOLLOW_INTERVAL));
        continue;
      }
      if (this.position !== null) this.position += count;
      this.unread += block.toString('latin1', 0, count);
      return count === 0 ? 'end' : 'data';
    }
  }

  write(bytes: string): Outcome<void> {
    if (this.isSeekable && this.unread !== '') this.seek(this.offset);
    const rest = this.offer(toBuffer(bytes));
    if (rest.length > 0) return this.#finishWriting(rest);
  }

  /** Writes what it can at once, and returns the rest. */
  offer(bytes: Buffer): Buffer {
    const count = attempt(() => writeSync(this.output!, bytes, 0, bytes.length, this.position)) ?? 0;
    if (this.position !== null) this.position += count;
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
    for (let rest = bytes; rest.length > 0; rest = this.offer(rest)) yield writable(this.output!);
  }
}
