// Closing a connection without losing what was sent on it.
//
// The kernel goes on sending after the last close(). But if the peer sends a single byte meanwhile, or has sent one
// that was not read, the kernel answers with a reset and drops the rest. TLS 1.3 servers do that unasked, with their
// session tickets. So a connection that is at risk is not closed, but passed to another process, the keeper
// (keeper.ts). Nothing more is then asked of this one, which may compute, end or be killed.

import { writeSync } from 'node:fs';
import { basename } from 'node:path';
import { encodeUtf8 } from '../common/text.js';
import type { Address } from './address.js';
import { SHUT_WR } from './constants.js';
import { asSystemError } from './ffi.js';
import { KEEPER_NAME, openDoor, sendClosing, type Closing } from './keeper-door.js';
import { discardInput, hasUnreadBytes, hasUnsentBytes, isInputOver } from './leftovers.js';
import { getInteger, setInteger } from './options.js';
import { hasEnded, spawn } from './processes.js';
import { send, shutdown } from './sockets.js';

/** keeper.ts as one script. The build puts it here, so that it survives a user's bundler. */
declare const KEEPER_SCRIPT: string;

/** Milliseconds between two looks for a keeper that has ended. */
const REAPING_PAUSE = 1000;

/** That of the newest keeper. */
let door: Address | undefined;
let keepers: number[] = [];
let reaping: NodeJS.Timeout | undefined;

/**
 * Call just before closing a connection that has been written to. `last` are bytes that have yet to be sent.
 * `mayBeShared` is false if no other descriptor can stand for the connection. It never waits for the peer.
 * `endsCleanly` also spares the peer a reset when all has been sent.
 */
export function linger(fd: number, last: string, mayBeShared: boolean, endsCleanly = true): void {
  let rest;
  try {
    rest = last.slice(send(fd, last));
    if (rest === '' && !(endsCleanly && hasUnreadBytes(fd)) && !isStillSending(fd)) return;
    if (getInteger(fd, 'SO_LINGER') !== 0) return; // The program has chosen how to close.
    if (!mayBeShared) discardInput(fd);
    if (rest === '' && isInputOver(fd)) return;
    if (rest === '' && !mayBeShared) shutdown(fd, SHUT_WR); // The peer need not wait for the keeper to see the end.
  } catch (error) {
    return void asSystemError(error); // The connection is gone.
  }
  try {
    entrust({ fd, rest, mayBeShared });
  } catch (error) {
    warn(`zsocket: CLOSE may lose the end of a reply, as no process can keep it: ${asSystemError(error).message}\n`);
  }
}

function isStillSending(fd: number): boolean {
  if (!hasUnsentBytes(fd)) return false;
  if (getInteger(fd, 'TCP_NODELAY') !== 0) return true;
  // Often it is only Nagle's algorithm that holds the last few bytes back.
  setInteger(fd, 'TCP_NODELAY', 1);
  setInteger(fd, 'TCP_NODELAY', 0);
  return hasUnsentBytes(fd);
}

function entrust(closing: Closing): void {
  try {
    if (door) return sendClosing(door, closing);
  } catch (error) {
    asSystemError(error);
  }
  sendClosing((door = openDoor(startKeeper)), closing);
}

function startKeeper(listener: number): void {
  reapKeepers();
  const { LD_LIBRARY_PATH, NODE_PATH } = process.env;
  const variables = Object.entries({ LD_LIBRARY_PATH, NODE_PATH, ZSOCKET_LIBRARY: import.meta.url });
  // An application that embeds Node would start itself again.
  const isEngine = /^(?:node|bun|deno)/.test(basename(process.execPath));
  const pid = spawn({
    file: isEngine ? encodeUtf8(process.execPath) : 'node',
    words: [KEEPER_NAME, isEngine && process.versions.deno ? 'eval' : '-e', KEEPER_SCRIPT],
    environment: variables.flatMap(([name, value]) => (value === undefined ? [] : encodeUtf8(`${name}=${value}`))),
    // It has none of our streams, so whoever waits for those to close does not wait for it.
    descriptors: [listener, listener, listener],
    isDetached: true,
  });
  keepers.push(pid);
  reaping ??= setInterval(reapKeepers, REAPING_PAUSE).unref();
}

function reapKeepers(): void {
  keepers = keepers.filter((pid) => !hasEnded(pid));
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
