// The keeper: a program that holds closed connections until their peers have all that was sent. linger.ts starts it.
//
// Holding a descriptor is enough to prevent a reset, and no other owner can tell. But the peer's bytes must be read
// too, or a peer that writes before it reads is stuck, and the last close() is a reset after all. That would rob
// another owner, so the keeper reads only once it finds none in /proc. It never shuts a connection down, since the
// owner may be one that /proc does not show.

import * as C from './constants.js';
import { closeDescriptor } from './descriptors.js';
import { asSystemError } from './ffi.js';
import { KEEPER_NAME, LONGEST_MESSAGE, parseClosing, type Closing } from './keeper-message.js';
import { discardInput, hasUnreadBytes, isInputOver, unacknowledgedBytes } from './leftovers.js';
import { procFile, procLink, procNumbers } from './procfs.js';
import { poll } from './readiness.js';
import { receiveDescriptors } from './rights.js';
import { send, shutdown } from './sockets.js';

// All times are in milliseconds.
/** For a peer that takes none of its bytes. */
const PATIENCE = 60_000;
/** A peer that has them all may still be sending, and would fail at a reset. It gets this long, or until it is quiet. */
const [GRACE, QUIET] = [2000, 250];
/** Between two looks at a connection. The longer nothing has happened on it, the longer the pause. */
const [SHORTEST_PAUSE, LONGEST_PAUSE] = [2, 200];
/** With nothing to keep for this long, the keeper ends. */
const RETIREMENT = 3000;

const CHANNEL = 0;

/** For each socket of the other processes, by its name in /proc, the path of one descriptor. */
type Owners = () => ReadonlyMap<string, string>;

class Connection {
  nextLook = 0;
  readonly #fd: number;
  readonly #closing: Closing;
  readonly #name: string;
  #owner: string | undefined;
  /** The fewest bytes that the peer has lacked, and since when. */
  #owed = Infinity;
  #owedSince = 0;
  #lastInput = -Infinity;

  constructor(fd: number, closing: Closing) {
    this.#fd = fd;
    this.#closing = closing;
    this.#name = procLink(`self/fd/${fd}`);
  }

  /** Does what can be done now. Returns false if it has then closed the connection. */
  look(now: number, owners: Owners): boolean {
    try {
      if (this.#isWorthKeeping(now, owners)) {
        const calm = now - Math.max(this.#owedSince, this.#lastInput);
        this.nextLook = now + Math.min(Math.max(calm / 4, SHORTEST_PAUSE), LONGEST_PAUSE);
        return true;
      }
    } catch (error) {
      asSystemError(error); // The connection is gone.
    }
    closeDescriptor(this.#fd);
    return false;
  }

  #isWorthKeeping(now: number, owners: Owners): boolean {
    const [fd, closing] = [this.#fd, this.#closing];
    closing.rest = closing.rest.slice(send(fd, closing.rest));
    const owed = closing.rest.length + unacknowledgedBytes(fd);
    if (owed < this.#owed) [this.#owed, this.#owedSince] = [owed, now];
    // Input that is left for another owner counts as talk too, since that owner may be about to end.
    const hasInput = hasUnreadBytes(fd);
    if (hasInput) this.#lastInput = now;
    if (hasInput && !this.#isShared(owners)) discardInput(fd);
    if (closing.rest === '' && isInputOver(fd)) return false;
    const waited = now - this.#owedSince;
    return this.#owed > 0 ? waited < PATIENCE : waited < GRACE && now - this.#lastInput < QUIET;
  }

  #isShared(owners: Owners): boolean {
    // Without /proc nothing is known, and the socket has no name.
    if (!this.#closing.mayBeShared || this.#name === '') return this.#closing.mayBeShared;
    if (this.#owner === undefined || procLink(this.#owner) !== this.#name) this.#owner = owners().get(this.#name);
    return (this.#closing.mayBeShared = this.#owner !== undefined);
  }
}

/** Other keepers do not count, or two that hold one connection would leave its input to each other. */
function findOwners(): Map<string, string> {
  const owners = new Map<string, string>();
  for (const pid of procNumbers('')) {
    const paths = procNumbers(`${pid}/fd`).map((fd) => `${pid}/fd/${fd}`);
    if (paths.length === 0 || procFile(`${pid}/cmdline`).startsWith(KEEPER_NAME)) continue;
    for (const path of paths) owners.set(procLink(path), path);
  }
  return owners;
}

/** Takes all the connections that have come. Returns false if no more can. */
function takeConnections(connections: Set<Connection>): boolean {
  for (;;) {
    try {
      const message = receiveDescriptors(CHANNEL, LONGEST_MESSAGE);
      if (!message?.bytes) return message === undefined;
      for (const fd of message.descriptors) connections.add(new Connection(fd, parseClosing(message.bytes)));
    } catch (error) {
      if (asSystemError(error).errno !== C.EMFILE) return false;
      shutdown(CHANNEL, C.SHUT_RD); // The next connection then goes to a new keeper.
    }
  }
}

function keep(): void {
  const connections = new Set<Connection>();
  for (let isOpen = takeConnections(connections); isOpen || connections.size > 0;) {
    let found: Map<string, string> | undefined;
    let wake = Infinity;
    for (const connection of connections) {
      const now = performance.now();
      if (connection.nextLook <= now && !connection.look(now, () => (found ??= findOwners()))) {
        connections.delete(connection);
      } else wake = Math.min(wake, connection.nextLook);
    }
    const isIdle = connections.size === 0;
    if (isIdle && !isOpen) return;
    if (poll(isOpen ? CHANNEL : -1, C.POLLIN, -1, isIdle ? RETIREMENT : wake - performance.now()) === 'ready') {
      isOpen = takeConnections(connections);
    } else if (isIdle) shutdown(CHANNEL, C.SHUT_RD); // What is already on its way still arrives.
  }
}

process.title = KEEPER_NAME;
process.chdir('/');
keep();
