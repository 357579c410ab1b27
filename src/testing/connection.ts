// The test's end of a connection: a client of an M server, or a fake server of an M client.

import type { Socket } from 'node:net';
import { isRegExp } from 'node:util/types';
import { toBuffer } from '../common/text.js';
import { setSocketOption } from '../index.js';
import { checkNumber, wrongType } from '../runtime/arguments.js';
import { decode, decodeSoFar, encode, quoted, readOptions, textEncoding } from './bytes.js';
import type { Decoded, Encoding, ReadOptions, TextEncoding } from './bytes.js';
import type { Conversation, Transcript, TranscriptOptions } from './transcript.js';
import { isValue } from './tree.js';
import { Deadline, Queue, type Limits } from './waiting.js';

export interface ConnectionSetting {
  readonly role: 'client' | 'server';
  readonly conversation: Conversation;
  /** Seconds that a wait may take unless it says otherwise. */
  readonly timeout: number;
  /** Makes the error for a failure, from the sentence that says what it was. */
  explain(sentence: string): Promise<Error>;
}

/** More than this of unread bytes is a runaway sender, and would soon be more than a string can hold. */
const MOST_UNREAD = 1 << 28;
/** Beyond this, to search again at each arrival would cost more than it saves. */
const MOST_EAGER = 1 << 20;
const SHOWN_BYTES = 200;

/** Node's resetAndDestroy() fails on a socket that is being half-closed, and waits for one that is connecting. */
export function resetSocket(socket: Socket): void {
  try {
    setSocketOption(socket, 'SO_LINGER', '1 0');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EBADF') throw error;
  }
  socket.destroy();
}

/** OpenSSL's messages have a short `reason` among much else. */
export const reasonOf = (error: Error): string => (error as { reason?: string }).reason ?? error.message;

export const isReset = (error: NodeJS.ErrnoException): boolean => error.code === 'ECONNRESET' || error.code === 'EPIPE';

/** Reads are served in the order in which they were asked for. One that fails takes nothing. */
export class Connection implements AsyncDisposable {
  readonly #socket: Socket;
  readonly #setting: ConnectionSetting;
  readonly #peer: 'client' | 'server';
  readonly #reads = new Queue();
  readonly #closed: Promise<unknown>;
  /** That of the read whose turn it is. */
  #deadline: Deadline | undefined;
  #unread = '';
  /** Why nothing more will come, if that is so. */
  #over: string | undefined;

  /** @internal */
  constructor(socket: Socket, setting: ConnectionSetting) {
    const { role, conversation } = (this.#setting = setting);
    const peer = (this.#peer = role === 'client' ? 'server' : 'client');
    // A test that forgets it still ends.
    this.#socket = socket.unref();
    this.#closed = new Promise((resolve) => socket.once('close', resolve));
    socket.on('data', (chunk: Buffer) => {
      const bytes = chunk.toString('latin1');
      conversation.add(peer, 'data', bytes);
      this.#unread += bytes;
      if (this.#unread.length < MOST_EAGER) this.#deadline?.wake();
      else if (this.#unread.length > MOST_UNREAD) socket.destroy(new Error(`over ${MOST_UNREAD} bytes were not read`));
    });
    socket.on('end', () => {
      conversation.add(peer, 'end');
      this.#finish(`the ${peer} closed the connection`);
    });
    socket.on('error', (error) => {
      if (isReset(error)) conversation.add(peer, 'reset');
      else conversation.add(role, 'error', reasonOf(error));
      this.#finish(isReset(error) ? `the ${peer} reset the connection` : `the connection failed (${reasonOf(error)})`);
    });
    socket.on('close', () => this.#finish(`the ${role} closed the connection`));
  }

  /** Waits until the kernel has taken it all. */
  async send(data: string | Uint8Array, limits: Limits = {}): Promise<void> {
    const { role, conversation, timeout } = this.#setting;
    const bytes = encode('What is sent', data, conversation.encoding);
    const deadline = new Deadline(limits, timeout);
    const socket = this.#socket;
    let outcome: 'sent' | 'refused' | undefined;
    if (socket.writable) {
      conversation.add(role, 'data', bytes);
      socket.write(toBuffer(bytes), (error) => {
        outcome = error ? 'refused' : 'sent';
        deadline.wake();
      });
      if ((await deadline.until(() => outcome)) === 'sent') return;
    }
    const isSlow = socket.writable && !outcome;
    const reason = isSlow
      ? `the ${this.#peer} did not read it within ${deadline.seconds} s`
      : ((socket.writableEnded ? undefined : this.#over) ?? `the ${role} has closed its side`);
    throw await this.#setting.explain(`The ${role} could not send ${this.#shown(bytes)}: ${reason}.`);
  }

  /** Gives all that comes up to the end of the first match, and leaves the rest to be read. */
  async until<As extends Encoding = TextEncoding>(
    pattern: string | RegExp | Uint8Array,
    options: ReadOptions<As> = {},
  ): Promise<Decoded<As>> {
    const usual = this.#setting.conversation.encoding;
    const [encoding, limits] = readOptions(options, usual);
    const text = textEncoding(encoding, usual);
    if (isRegExp(pattern)) {
      const find = (): number | undefined => {
        const unread = (this.#over ? decode : decodeSoFar)(this.#unread, text);
        const match = new RegExp(pattern).exec(unread);
        return match ? encode('The match', unread.slice(0, match.index + match[0].length), text).length : undefined;
      };
      return decode(await this.#take(String(pattern), find, limits), encoding);
    }
    if (!isValue(pattern)) throw wrongType('The pattern', 'a string, a Buffer or a RegExp', pattern);
    const bytes = encode('The pattern', pattern, text);
    const find = (): number | undefined => {
      const at = this.#unread.indexOf(bytes);
      return at < 0 ? undefined : at + bytes.length;
    };
    return decode(await this.#take(this.#shown(bytes), find, limits), encoding);
  }

  /** Gives exactly that many bytes. */
  async read<As extends Encoding = TextEncoding>(count: number, options: ReadOptions<As> = {}): Promise<Decoded<As>> {
    if (!Number.isInteger(checkNumber('The count', count)) || count < 0)
      throw new RangeError(`The count must be a whole number of bytes, not ${count}`);
    const [encoding, limits] = readOptions(options, this.#setting.conversation.encoding);
    const find = (): number | undefined => (this.#unread.length >= count ? count : undefined);
    return decode(await this.#take(`${count} byte${count === 1 ? '' : 's'}`, find, limits), encoding);
  }

  /** Waits until the other side closes or resets the connection, and gives what has not been read. */
  async closed<As extends Encoding = TextEncoding>(options: ReadOptions<As> = {}): Promise<Decoded<As>> {
    const [encoding, limits] = readOptions(options, this.#setting.conversation.encoding);
    const find = (): number | undefined => (this.#over ? this.#unread.length : undefined);
    return decode(await this.#take(`the ${this.#peer} to close the connection`, find, limits), encoding);
  }

  /** Closes this side, after all that was sent. It can still read. */
  // eslint-disable-next-line @typescript-eslint/require-await -- it is awaited like the other steps
  async end(): Promise<void> {
    if (this.#socket.writable) this.#setting.conversation.add(this.#setting.role, 'end');
    this.#socket.end();
  }

  /** Breaks the connection off, so that the other side sees "Connection reset by peer". */
  async reset(): Promise<void> {
    if (!this.#socket.destroyed) this.#setting.conversation.add(this.#setting.role, 'reset');
    resetSocket(this.#socket);
    await this.#closed;
  }

  /** Who sent what, and when. Under TLS it is the plain text. */
  transcript<As extends Encoding = TextEncoding>(options?: TranscriptOptions<As>): Transcript<Decoded<As>> {
    return this.#setting.conversation.transcript(options);
  }

  /** Closes it altogether. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.end();
    this.#socket.destroy();
    await this.#closed;
  }

  /** `find` gives the number of bytes to take, once they have come. */
  #take(wanted: string, find: () => number | undefined, limits: Limits): Promise<string> {
    const { role, timeout } = this.#setting;
    const deadline = new Deadline(limits, timeout);
    const awaitTurn = async (turn: Promise<void>): Promise<void> => {
      if (await deadline.allows(turn)) return;
      const sentence = `The ${role} waited ${deadline.seconds} s for ${wanted}, behind an earlier read that still waits.`;
      throw await this.#setting.explain(sentence);
    };
    return this.#reads.run(async () => {
      const count = await (this.#deadline = deadline).until(() => find() ?? this.#over);
      const unread = this.#unread;
      if (typeof count === 'number') {
        this.#unread = unread.slice(count);
        return unread.slice(0, count);
      }
      const wait = count ? `waited for ${wanted}, but ${count}` : `waited ${deadline.seconds} s for ${wanted}`;
      const instead = unread === '' ? 'Nothing came' : `What came instead is ${this.#shown(unread)}`;
      throw await this.#setting.explain(`The ${role} ${wait}. ${instead}.`);
    }, awaitTurn);
  }

  #shown(bytes: string): string {
    return quoted(bytes, this.#setting.conversation.encoding, SHOWN_BYTES);
  }

  #finish(reason: string): void {
    this.#over ??= reason;
    this.#setting.conversation.isOver = true;
    this.#deadline?.wake();
  }
}
