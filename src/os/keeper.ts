// The keeper: a program that holds closed connections until their peers have all that was sent. linger.ts starts it.
//
// Holding a descriptor is enough to prevent a reset, and no other owner can tell. But the peer's bytes must be read
// too, or a peer that writes before it reads is stuck, and the last close() is a reset after all. That would rob
// another owner, so the keeper reads only once it finds none in /proc. It never shuts a connection down, since the
// owner may be one that /proc does not show.

import * as C from './constants.js';
import { closeDescriptor } from './descriptors.js';
import { asSystemError } from './ffi.js';
import { KEEPER_NAME, receiveClosing, type Closing } from './keeper-door.js';
import { discardInput, hasUnreadBytes, isInputOver, unacknowledgedBytes } from './leftovers.js';
import { getInteger } from './options.js';
import { procFile, procLink, procNumbers } from './procfs.js';
import { poll } from './readiness.js';
import { send, shutdown } from './sockets.js';

// All times are in milliseconds.
/** For a peer that takes none of its bytes. */
const PATIENCE = 60_000;
/** A peer that has them all may still be sending, and would fail at a reset. It gets this long, or until it is quiet. */
const [GRACE, QUIET] = [2000, 250];
/** Between two looks at a connection. The longer nothing has happened on it, the longer the pause. */
const [SHORTEST_PAUSE, LONGEST_PAUSE] = [2, 200];
/** With nothing to keep for this long, or once its parent has gone too, the keeper ends. */
const RETIREMENT = 3000;

const LISTENER = 0;
/** Descriptors for Node itself, and for looking at /proc. */
const RESERVE = 64;

/** For each socket of the other processes, by its name in /proc, the path of one descriptor. */
type Owners = () => ReadonlyMap<string, string>;

class Connection {
  nextLook = 0;
  readonly #fd: number;
  readonly #name: string;
  #rest: string;
  #mayBeShared: boolean;
  #owner: string | undefined;
  /** The fewest bytes that the peer has lacked, and since when. */
  #owed = Infinity;
  #owedSince = 0;
  #lastInput = -Infinity;

  constructor({ fd, rest, mayBeShared }: Closing) {
    this.#fd = fd;
    this.#rest = rest;
    this.#mayBeShared = mayBeShared;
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
    const fd = this.#fd;
    this.#rest = this.#rest.slice(send(fd, this.#rest));
    const owed = this.#rest.length + unacknowledgedBytes(fd);
    if (owed < this.#owed) [this.#owed, this.#owedSince] = [owed, now];
    // Input that is left for another owner counts as talk too, since that owner may be about to end.
    const hasInput = hasUnreadBytes(fd);
    if (hasInput) this.#lastInput = now;
    if (hasInput && !this.#isShared(owners)) discardInput(fd);
    if (this.#rest === '' && isInputOver(fd)) return false;
    const waited = now - this.#owedSince;
    return this.#owed > 0 ? waited < PATIENCE : waited < GRACE && now - this.#lastInput < QUIET;
  }

  #isShared(owners: Owners): boolean {
    // Without /proc nothing is known, and the socket has no name.
    if (!this.#mayBeShared || this.#name === '') return this.#mayBeShared;
    if (this.#owner === undefined || procLink(this.#owner) !== this.#name) this.#owner = owners().get(this.#name);
    return (this.#mayBeShared = this.#owner !== undefined);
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

const connections = new Set<Connection>();
/** Those beyond it wait at the listener, where they are held too. */
const capacity = Number(/^Max open files +(\d+)/m.exec(procFile('self/limits'))?.[1] ?? 1024) - RESERVE;

function takeConnections(): void {
  for (let closing; connections.size < capacity && (closing = receiveClosing(LISTENER)) !== undefined;) {
    if (closing) connections.add(new Connection(closing));
  }
}

/** Returns the time of the next look. */
function lookAtConnections(): number {
  let owners: Map<string, string> | undefined;
  let next = performance.now() + LONGEST_PAUSE;
  for (const connection of connections) {
    const now = performance.now();
    if (connection.nextLook <= now && !connection.look(now, () => (owners ??= findOwners()))) {
      connections.delete(connection);
    } else next = Math.min(next, connection.nextLook);
  }
  return next;
}

function keep(): void {
  const parent = getInteger(LISTENER, 'SO_PEERCRED');
  for (let isOpen = true, lastBusy = performance.now(); ;) {
    takeConnections();
    if (connections.size > 0) {
      const next = lookAtConnections();
      lastBusy = performance.now();
      poll(isOpen && connections.size < capacity ? LISTENER : -1, C.POLLIN, -1, next - lastBusy);
    } else if (!isOpen) return;
    else if (process.ppid === parent && performance.now() - lastBusy < RETIREMENT) {
      poll(LISTENER, C.POLLIN, -1, LONGEST_PAUSE);
    } else {
      shutdown(LISTENER, C.SHUT_RD); // Later calls are refused, and those that have come are still taken.
      isOpen = false;
    }
  }
}

process.title = KEEPER_NAME;
process.chdir('/');
keep();
