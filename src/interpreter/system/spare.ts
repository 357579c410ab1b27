// The life of a spare, until it is assigned: it practises, waits, and as a template makes copies of itself.

import { closeSync, openSync, writeFileSync } from 'node:fs';
import { orElse } from '../../common/or-else.js';
import { isTemplate } from '../../common/template-flags.js';
import { SignalWatch } from '../../index.js';
import { POLLIN } from '../../os/constants.js';
import { moveDescriptor } from '../../os/descriptors.js';
import { enterFolder, replaceEnvironment, noteTimeZone, roomForEnvironment } from '../../os/environment.js';
import { fork, prepareToFork } from '../../os/fork.js';
import { reap } from '../../os/processes.js';
import { poll } from '../../os/readiness.js';
import {
  hasRequest,
  LINK_FD,
  sentToSelf,
  takeRequest,
  tell,
  type Assignment,
  type CopyRequest,
} from '../../os/spare-link.js';
import { holdOptimisers, offerOptimisers } from './engine.js';

export { answer } from '../../os/spare-link.js';
export { setCommandLine } from '../../os/environment.js';
export { leaveSession } from '../../os/processes.js';

/** It takes about this many runs until V8 has made machine code of what ran. */
const TEMPLATE_REHEARSALS = 10;
/** Milliseconds that a spare lets pass before it rehearses, since the process before it is just starting. */
const QUIET = 20;

/**
 * Returns the order, in this process or in a copy, or undefined if none will come. While there is time, it calls
 * `rehearse`, since code is many times slower at its first run. That must leave no trace.
 */
export function awaitOrder<Order>(rehearse: () => void): Order | undefined {
  const [zone, show] = [process.env.TZ, roomForEnvironment()];
  holdOptimisers();
  const practise = (): void => {
    const folder = openSync('/', 'r');
    // It has no variable that could lead it to a store or a file.
    const environment = zone === undefined ? [] : [`TZ=${zone}`];
    takeUp(sentToSelf({ descriptors: [0, 1, 2, folder], environment, order: {} }));
    closeSync(folder);
    rehearse();
  };
  if (isTemplate() && !makeCopies(practise)) return undefined;
  tell(process.pid);
  // In a copy too, where the first write to each page is slow.
  if (!hasRequest(QUIET)) practise();
  offerOptimisers();
  while (!hasRequest(Infinity));
  const assignment = takeRequest<Assignment<Order>>();
  if (!assignment) return undefined;
  takeUp(assignment);
  show(assignment.environment);
  if (process.env.TZ !== zone) noteTimeZone();
  return assignment.order;
}

function takeUp({ descriptors, environment }: Assignment<unknown>): void {
  const folder = descriptors.at(-1)!;
  descriptors.slice(0, -1).forEach(moveDescriptor);
  enterFolder(folder);
  closeSync(folder);
  replaceEnvironment(environment);
}

/** The life of a template. Returns true in each copy, and false when its socket has closed. */
function makeCopies(practise: () => void): boolean {
  /** The copies of whose end it is to tell. */
  const watched = new Set<number>();
  prepareToFork();
  for (let count = 0; count < TEMPLATE_REHEARSALS; count++) practise();
  // Or else each copy would soon collect the same garbage.
  globalThis.gc?.();
  tell(process.pid);
  for (;;) {
    awaitRequest(watched);
    const request = takeRequest<CopyRequest>();
    if (!request) return false;
    const [socket] = request.descriptors as [number];
    const pid = fork();
    if (pid === 0) {
      moveDescriptor(socket, LINK_FD);
      return true;
    }
    closeSync(socket);
    if (pid > 0 && request.tellsEnd) watched.add(pid);
  }
}

function reapCopies(watched: Set<number>): void {
  for (let ended; (ended = reap(false));) {
    const [pid, { status, signal }] = ended;
    if (watched.delete(pid)) orElse(undefined, () => writeFileSync(LINK_FD, ` ${pid} ${status} ${signal}\n`));
  }
}

/** The watch does not last, since a copy would share it. */
function awaitRequest(watched: Set<number>): void {
  const signals = new SignalWatch(['SIGCHLD']);
  do {
    signals.take();
    reapCopies(watched);
  } while (poll(LINK_FD, POLLIN, signals.fd, Infinity) !== 'ready');
  signals.close();
}
