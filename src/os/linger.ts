// Closing a connection without losing what was sent on it.
//
// The kernel goes on sending after the last close(). But if the peer sends a single byte meanwhile, or has sent one
// that was not read, the kernel answers with a reset and drops the rest. TLS 1.3 servers do that unasked, with their
// session tickets. So a connection that is at risk is not closed, but passed to another process, the keeper
// (keeper.ts). Nothing more is then asked of this one, which may compute, end or be killed.

import { writeSync } from 'node:fs';
import { basename } from 'node:path';
import { encodeUtf8 } from '../common/text.js';
import * as C from './constants.js';
import { closeDescriptor, own } from './descriptors.js';
import { asSystemError, SystemError } from './ffi.js';
import { describeClosing, KEEPER_NAME } from './keeper-message.js';
import { discardInput, hasUnreadBytes, hasUnsentBytes, isInputOver } from './leftovers.js';
import { getInteger, setInteger } from './options.js';
import { createSocketPair, hasEnded, spawn } from './processes.js';
import { poll } from './readiness.js';
import { sendDescriptors } from './rights.js';
import { send, shutdown } from './sockets.js';

/** keeper.ts as one script. The build puts it here, so that it survives a user's bundler. */
declare const KEEPER_SCRIPT: string;

/** Milliseconds: how long a keeper may take to make room in its channel, and between looks for one that has ended. */
const [KEEPER_PATIENCE, REAPING_PAUSE] = [5000, 1000];

/** Each takes connections on its channel until it retires. The last is the newest. */
let keepers: { readonly pid: number; readonly channel: number }[] = [];
let reaping: NodeJS.Timeout | undefined;

/**
 * Call just before closing a connection that has been written to. `last` are bytes that have yet to be sent.
 * `mayBeShared` is false if no other descriptor can stand for the connection. It never waits for the peer.
 */
export function linger(fd: number, last: string, mayBeShared: boolean): void {
  let rest;
  try {
    rest = last.slice(send(fd, last));
    if (rest === '' && !isAtRisk(fd)) return;
    if (getInteger(fd, 'SO_LINGER') !== 0) return; // The program has chosen how to close.
    if (!mayBeShared) discardInput(fd);
    if (rest === '' && isInputOver(fd)) return;
    if (rest === '' && !mayBeShared) shutdown(fd, C.SHUT_WR); // The peer need not wait for the keeper to see the end.
  } catch (error) {
    return void asSystemError(error); // The connection is gone.
  }
  try {
    entrust(fd, describeClosing({ rest, mayBeShared }));
  } catch (error) {
    warn(`zsocket: CLOSE may lose the end of a reply, as no process can keep it: ${asSystemError(error).message}\n`);
  }
}

function isAtRisk(fd: number): boolean {
  if (hasUnreadBytes(fd)) return true;
  if (!hasUnsentBytes(fd) || getInteger(fd, 'TCP_NODELAY') !== 0) return hasUnsentBytes(fd);
  // Often it is only Nagle's algorithm that holds the last few bytes back.
  setInteger(fd, 'TCP_NODELAY', 1);
  setInteger(fd, 'TCP_NODELAY', 0);
  return hasUnsentBytes(fd);
}

/** A descriptor on its way holds the connection open, so nobody waits for the keeper to start. */
function entrust(fd: number, message: string): void {
  const offer = (channel: number): void => {
    const deadline = performance.now() + KEEPER_PATIENCE;
    while (!sendDescriptors(channel, message, [fd])) {
      if (performance.now() > deadline) throw new SystemError('sendmsg', C.ETIMEDOUT);
      poll(channel, C.POLLOUT, -1, deadline - performance.now());
    }
  };
  try {
    const newest = keepers.at(-1);
    if (newest) return offer(newest.channel);
  } catch (error) {
    asSystemError(error); // It has retired, or someone has stopped it.
  }
  offer(startKeeper());
}

function startKeeper(): number {
  reapKeepers();
  const [ours, theirs] = createSocketPair(C.SOCK_SEQPACKET);
  const channel = own(ours);
  try {
    // It has none of our streams, so whoever waits for those to close does not wait for it.
    const pid = spawn({ ...keeperCommand(), descriptors: [theirs, theirs, theirs], isDetached: true });
    keepers.push({ pid, channel });
  } catch (error) {
    closeDescriptor(channel);
    throw error;
  } finally {
    closeDescriptor(theirs);
  }
  reaping ??= setInterval(reapKeepers, REAPING_PAUSE).unref();
  return channel;
}

function keeperCommand(): { file: string; words: string[]; environment: string[] } {
  const { LD_LIBRARY_PATH, NODE_PATH } = process.env;
  const variables = Object.entries({ LD_LIBRARY_PATH, NODE_PATH, ZSOCKET_LIBRARY: import.meta.url });
  // An application that embeds Node would start itself again.
  const isEngine = /^(?:node|bun|deno)/.test(basename(process.execPath));
  return {
    file: isEngine ? encodeUtf8(process.execPath) : 'node',
    words: [KEEPER_NAME, isEngine && process.versions.deno ? 'eval' : '-e', KEEPER_SCRIPT],
    environment: variables.flatMap(([name, value]) => (value === undefined ? [] : encodeUtf8(`${name}=${value}`))),
  };
}

function reapKeepers(): void {
  const ended = keepers.filter(({ pid }) => hasEnded(pid));
  for (const { channel } of ended) closeDescriptor(channel);
  keepers = keepers.filter((keeper) => !ended.includes(keeper));
  if (keepers.length > 0) return;
  clearInterval(reaping);
  reaping = undefined;
}

/** Node's own warnings need the event loop, which a host may never turn. */
function warn(text: string): void {
  try {
    writeSync(2, text);
  } catch {
    // CLOSE must still close.
  }
}
