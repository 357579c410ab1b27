// One connection through the faulty proxy: two sockets, and a flow of bytes each way between them.

import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { hasUnsentBytes } from '../os/leftovers.js';
import { descriptorOf } from '../runtime/descriptors.js';
import { isReset, resetSocket } from './connection.js';
import type { Faults } from './faults.js';
import type { TranscriptEntry } from './transcript.js';
import { now } from './waiting.js';

/** With more bytes than this under way, the sender is held up, as by a network. */
const WINDOW = 1 << 20;
/** Seconds between the last bytes and a reset. A Node peer that finds both at once takes it for an orderly close. */
const RESET_PAUSE = 0.05;
/** Seconds between two looks at whether a fault that holds bytes up is still set. */
const LOOK_AGAIN = 0.02;

export type BothFaults = Readonly<Record<'toServer' | 'toClient', Faults>>;
type Note = (from: TranscriptEntry['from'], kind: TranscriptEntry['kind'], bytes?: string) => void;

export class Link {
  readonly closed: Promise<unknown>;
  readonly note: Note;
  readonly #sockets: readonly Socket[];
  readonly #flows: readonly Flow[];
  readonly #over = new AbortController();

  /** `faults` gives those that hold now. */
  constructor(client: Socket, server: Socket, faults: () => BothFaults, note: Note) {
    this.#sockets = [client, server];
    this.note = note;
    this.closed = Promise.all(this.#sockets.map((socket) => new Promise((resolve) => socket.once('close', resolve))));
    void this.closed.then(() => this.#over.abort());
    const toServer = new Flow(this, 'client', client, server, () => faults().toServer);
    const toClient = new Flow(this, 'server', server, client, () => faults().toClient);
    this.#flows = [toServer, toClient];
    // A fault that is due after no bytes must still find the server connected.
    server.once('connect', toServer.start).once('connect', toClient.start).once('error', toClient.start);
  }

  /** For new faults, whose bytes are counted from now. */
  countAfresh(): void {
    for (const flow of this.#flows) flow.countAfresh();
  }

  reset(): Promise<unknown> {
    if (!this.#over.signal.aborted) this.note('proxy', 'reset');
    this.#over.abort();
    this.#sockets.forEach(resetSocket);
    return this.closed;
  }

  /** Rejects if the connection is over first. */
  sleep(seconds: number): Promise<void> {
    return setTimeout(seconds * 1000, undefined, { signal: this.#over.signal });
  }
}

/** What the sender does is queued as steps, and the receiver gets them in order. */
class Flow {
  start!: () => void;
  #steps = new Promise<void>((resolve) => (this.start = resolve));
  #underWay = 0;
  #passed = 0;

  constructor(
    private readonly link: Link,
    sender: 'client' | 'server',
    private readonly from: Socket,
    private readonly to: Socket,
    private readonly faults: () => Faults,
  ) {
    this.countAfresh();
    from.on('data', (bytes: Buffer) => {
      link.note(sender, 'data', bytes.toString('latin1'));
      this.#take(bytes);
    });
    from.on('end', () => {
      link.note(sender, 'end');
      this.#queue(() => void to.end());
    });
    from.on('error', (error) => {
      if (isReset(error)) link.note(sender, 'reset');
      else link.note('proxy', 'error', error.message);
      this.#queue(() => this.#reset());
    });
  }

  countAfresh(): void {
    this.#passed = 0;
    this.#queue(() => this.#strike());
  }

  #queue(step: () => Promise<void> | void): void {
    const since = now();
    this.#steps = this.#steps.then(() => this.#pause('latency', since)).then(step);
    // Once the connection is over, the steps that are left fall away.
    this.#steps.catch(() => this.link.reset());
  }

  async #pause(fault: 'latency' | 'drip', since: number): Promise<void> {
    for (let left; (left = since + (this.faults()[fault] ?? 0) - now()) > 0;)
      await this.link.sleep(Math.min(left, LOOK_AGAIN));
  }

  #take(bytes: Buffer): void {
    if ((this.#underWay += bytes.length) > WINDOW) this.from.pause();
    this.#queue(async () => {
      await this.#pass(bytes);
      if ((this.#underWay -= bytes.length) <= WINDOW) this.from.resume();
    });
  }

  async #pass(bytes: Buffer): Promise<void> {
    for (let rest = bytes; ;) {
      await this.#strike();
      if (rest.length === 0 || !this.to.writable) return;
      const { drip, stallAfter, halfCloseAfter, resetAfter } = this.faults();
      const ahead = [stallAfter, halfCloseAfter, resetAfter].map((mark = 0) => mark - this.#passed);
      const piece = rest.subarray(0, drip ? 1 : Math.min(rest.length, ...ahead.filter((count) => count > 0)));
      rest = rest.subarray(piece.length);
      this.#passed += piece.length;
      await new Promise((resolve) => this.to.write(piece, resolve));
      await this.#strike();
      await this.#pause('drip', now());
    }
  }

  /** Brings on the faults that are due now. */
  async #strike(): Promise<void> {
    while (this.#passed === this.faults().stallAfter) await this.link.sleep(LOOK_AGAIN);
    const { halfCloseAfter, resetAfter } = this.faults();
    if (this.#passed === halfCloseAfter && this.to.writable) {
      this.link.note('proxy', 'end');
      this.to.end();
    }
    if (this.#passed === resetAfter) await this.#reset();
  }

  async #reset(): Promise<void> {
    const { to, link } = this;
    // A reset drops what the kernel has yet to send.
    while (!to.destroyed && hasUnsentBytes(descriptorOf(to))) await link.sleep(RESET_PAUSE);
    await link.sleep(RESET_PAUSE);
    await link.reset();
  }
}
