// What the SOCKET devices of one runtime share: limits, the socket pool, the TLS configuration and new handles.

import { setting, type Environment } from '../common/environment.js';
import { toInteger } from '../common/text.js';
import { Plugin } from '../tls/plugin.js';
import type { SocketDevice } from './socket-device.js';

function positiveSetting(environment: Environment, name: string, fallback: number): number {
  const value = toInteger(setting(environment, name) ?? '');
  return value > 0 ? value : fallback;
}

export class SocketContext {
  readonly maxSockets: number;
  /** How often a non-blocking WRITE waits for room before it fails. */
  readonly writeRetries: number;
  /** Made by the first DETACH or WRITE /ACCEPT. */
  pool: SocketDevice | undefined;
  readonly tls: Plugin;
  #lastHandle = 0;

  constructor(
    readonly environment: Environment,
    readonly utf8: boolean,
    maxSockets?: number,
  ) {
    this.tls = new Plugin(environment);
    this.maxSockets = maxSockets ?? positiveSetting(environment, 'max_sockets', 64);
    this.writeRetries = positiveSetting(environment, 'non_blocked_write_retries', 10);
  }

  /** "h", the time in seconds, and a three-digit count that runs on into the time. */
  newHandle(taken: { has(handle: string): boolean }): string {
    this.#lastHandle = Math.max(this.#lastHandle + 1, Math.floor(Date.now() / 1000) * 1000);
    const handle = `h${this.#lastHandle}`;
    return taken.has(handle) ? this.newHandle(taken) : handle;
  }
}
