// What a process writes to its stdout or stderr. It is a real pipe: one of Node's is a socket, which would make
// $PRINCIPAL a SOCKET device, and a file would be overwritten by a program that opens /proc/PID/fd/1.

import { readSync } from 'node:fs';
import { Socket } from 'node:net';
import { createPipe, enlargePipe, stopBlocking } from '../os/processes.js';
import { orElse } from '../common/or-else.js';
import { decode, decodeSoFar, encode, type TextEncoding } from './bytes.js';

/** What the process can write while the test's event loop is blocked. */
const PIPE_SIZE = 1 << 20;
/** Of an output that has grown to twice this, only the last half is kept, so a runaway loop cannot use up memory. */
const KEPT = 1 << 26;
const block = Buffer.allocUnsafe(PIPE_SIZE);

export class Output {
  /** For the process. The caller closes it. */
  readonly writer: number;
  readonly #reader: number;
  readonly #socket: Socket;
  readonly #encoding: TextEncoding;
  readonly #onText: ((text: string) => void) | undefined;
  #bytes = '';
  #size = 0;
  /** The first bytes of a character, which `onText` has yet to get. */
  #untold = '';
  #isOver = false;

  constructor(encoding: TextEncoding, onText?: (text: string) => void) {
    [this.#reader, this.writer] = createPipe();
    this.#encoding = encoding;
    this.#onText = onText;
    enlargePipe(this.writer, PIPE_SIZE);
    stopBlocking(this.#reader);
    this.#socket = new Socket({ fd: this.#reader, readable: true, writable: false }).unref();
    this.#socket.on('data', (chunk: Buffer) => this.#add(chunk.toString('latin1')));
  }

  /** How many bytes have come. */
  get size(): number {
    this.#catchUp();
    return this.#size;
  }

  /** `since` is an earlier `size`. */
  bytes(since = 0): string {
    this.#catchUp();
    return this.#bytes.slice(Math.max(this.#bytes.length - (this.#size - since), 0));
  }

  text(): string {
    return (this.#isOver ? decode : decodeSoFar)(this.bytes(), this.#encoding);
  }

  /** The process has ended, so half a character is no longer waited for. */
  finish(): void {
    this.#catchUp();
    this.#isOver = true;
    this.#add('');
  }

  /** Takes what was written before now, which the event loop may not have seen yet. */
  #catchUp(): void {
    const count = this.#socket.destroyed ? 0 : orElse(0, () => readSync(this.#reader, block));
    if (count > 0) this.#add(block.toString('latin1', 0, count));
  }

  #add(bytes: string): void {
    this.#size += bytes.length;
    this.#bytes = (this.#bytes.length > 2 * KEPT ? this.#bytes.slice(-KEPT) : this.#bytes) + bytes;
    if (!this.#onText) return;
    const untold = this.#untold + bytes;
    const text = (this.#isOver ? decode : decodeSoFar)(untold, this.#encoding);
    this.#untold = untold.slice(encode('The output', text, this.#encoding).length);
    if (text !== '') this.#onText(text);
  }
}
