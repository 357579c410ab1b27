// Bytes that have arrived and not been read. What is taken from them keeps no large block alive.

import { partOf } from './parts.js';

/** Short lines that follow each other are cut from one copy of this many bytes, since a copy costs far more than a cut. */
const FRONT_LENGTH = 1024;

export class Input {
  #bytes = '';
  /** How many of them have been taken. */
  #taken = 0;
  /** A copy of their start, or "". */
  #front = '';

  get unread(): string {
    return this.#taken === 0 ? this.#bytes : this.#bytes.slice(this.#taken);
  }

  set unread(bytes: string) {
    this.#bytes = bytes;
    this.#taken = 0;
    this.#front = '';
  }

  /** The same as `unread !== ''`, without making that string. */
  get hasUnread(): boolean {
    return this.#bytes.length > this.#taken;
  }

  /** How many unread bytes come before `delimiter`. Negative if it has not arrived. */
  countBefore(delimiter: string): number {
    return this.#bytes.indexOf(delimiter, this.#taken) - this.#taken;
  }

  /** Takes `count` bytes, and drops `dropped` more. */
  take(count: number, dropped = 0): string {
    const start = this.#taken;
    const next = start + count + dropped;
    if (next < this.#front.length) {
      this.#taken = next;
      return this.#front.slice(start, start + count);
    }
    const bytes = this.#bytes;
    this.unread = partOf(bytes, next);
    if (count < FRONT_LENGTH / 2) this.#front = partOf(this.#bytes, 0, FRONT_LENGTH);
    return partOf(bytes, start, start + count);
  }
}
