// One connection through the faulty proxy: two sockets, and a flow of bytes each way between them.

import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { setSocketOption } from '../index.js';
import { hasUnsentBytes } from '../os/leftovers.js';
import { descriptorOf } from '../runtime/descriptors.js';
import type { Faults } from './faults.js';

/** With more bytes than this under way, the sender is held up, as by a network. */
const WINDOW = 1 << 20;
/** Seconds between the last bytes and a reset. A Node peer that finds both at once takes it for an orderly close. */
const RESET_PAUSE = 0.05;

/** Node's resetAndDestroy() fails on a socket that is being half-closed, and waits for one that is connecting. */
function resetSocket(socket: Socket): void {
  try {
    setSocketOption(socket, 'SO_LINGER', '1 0');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EBADF') throw error;
  }
  socket.destroy();
}

export class Link {
  readonly closed: Promise<unknown>;
  readonly #sockets: readonly Socket[];
  readonly #over = new AbortController();

  constructor(client: Socket, server: Socket, faults: Record<'toServer' | 'toClient', Faults>, resumed: Promise<void>) {
    this.#sockets = [client, server];
    this.closed = Promise.all(this.#sockets.map((socket) => new Promise((resolve) => socket.once('close', resolve))));
    void this.closed.then(() => this.#over.abort());
    const toServer = new Flow(this, client, server, faults.toServer, resumed);
    const toClient = new Flow(this, server, client, faults.toClient, resumed);
    // A fault that is due after no bytes must still find the server connected.
    server.once('connect', toServer.start).once('connect', toClient.start).once('error', toClient.start);
  }

  reset(): Promise<unknown> {
    this.#over.abort();
    this.#sockets.forEach(resetSocket);
    return this.closed;
  }

  /** Rejects if the connection is over first. */
  async sleep(seconds: number): Promise<void> {
    const { signal } = this.#over;
    // A timer may fire a little early.
    for (const end = performance.now() + seconds * 1000; performance.now() < end;)
      await setTimeout(end - performance.now(), undefined, { signal });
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
    private readonly from: Socket,
    private readonly to: Socket,
    private readonly faults: Faults,
    private readonly resumed: Promise<void>,
  ) {
    this.#queue(() => this.#strike());
    from.on('data', (bytes: Buffer) => this.#take(bytes));
    from.on('end', () => this.#queue(() => void to.end()));
    from.on('error', () => this.#queue(() => this.#reset()));
  }

  #queue(step: () => Promise<void> | void): void {
    const due = performance.now() / 1000 + (this.faults.latency ?? 0);
    this.#steps = this.#steps.then(() => this.link.sleep(due - performance.now() / 1000)).then(step);
    // Once the connection is over, the steps that are left fall away.
    this.#steps.catch(() => this.link.reset());
  }

  #take(bytes: Buffer): void {
    if ((this.#underWay += bytes.length) > WINDOW) this.from.pause();
    this.#queue(async () => {
      await this.#pass(bytes);
      if ((this.#underWay -= bytes.length) <= WINDOW) this.from.resume();
    });
  }

  async #pass(bytes: Buffer): Promise<void> {
    const { drip, stallAfter, halfCloseAfter, resetAfter } = this.faults;
    for (let rest = bytes; rest.length > 0 && this.to.writable;) {
      const ahead = [stallAfter, halfCloseAfter, resetAfter].map((mark = 0) => mark - this.#passed);
      const piece = rest.subarray(0, drip ? 1 : Math.min(rest.length, ...ahead.filter((count) => count > 0)));
      await new Promise((resolve) => this.to.write(piece, resolve));
      rest = rest.subarray(piece.length);
      this.#passed += piece.length;
      await this.#strike();
      if (drip) await this.link.sleep(drip);
    }
  }

  /** Brings on the faults that are due now. */
  async #strike(): Promise<void> {
    const { stallAfter, halfCloseAfter, resetAfter } = this.faults;
    if (this.#passed === stallAfter) await this.resumed;
    if (this.#passed === halfCloseAfter) this.to.end();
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
