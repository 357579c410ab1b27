// What the SOCKET devices of one runtime share: the dialect, limits, the socket pool, the TLS configuration and new handles.

import type { Environment } from '../common/environment.js';
import { toInteger } from '../common/text.js';
import type { Dialect } from '../dialect/dialect.js';
import { EnvironmentVariables } from '../dialect/environment.js';
import type { Hazards } from '../dialect/hazards.js';
import type { SystemError } from '../os/ffi.js';
import { Plugin } from '../tls/plugin.js';
import type { SocketDevice } from './socket-device.js';

function positiveSetting(env: EnvironmentVariables, name: string, fallback: number): number {
  const value = toInteger(env.text(name) ?? '');
  return value > 0 ? value : fallback;
}

/** Why an OPEN added no socket. */
export interface OpenFailure {
  /** The system's words, such as "Connection refused". */
  readonly reason: string;
  /** The errno. For a host name that was not found it is getaddrinfo's code, which is negative. */
  readonly errno: number;
  /** Its name, such as "ECONNREFUSED", "EADDRINUSE", "ETIMEDOUT" or "EAI_NONAME". */
  readonly code: string;
}

export class SocketContext {
  readonly env: EnvironmentVariables;
  readonly utf8: boolean;
  readonly maxSockets: number;
  /** How often a non-blocking WRITE waits for room before it fails. */
  readonly writeRetries: number;
  /** The seconds after which a new TCP socket sends keepalive probes, or 0 for none. */
  readonly keepAliveIdle: number;
  readonly isIpv4Only: boolean;
  openFailure: OpenFailure | undefined;
  /** Whether $PRINCIPAL has HUPENABLE. */
  hasHupEnable = false;
  /** Gives an EXCEPTION to the device that is being opened or used. It may refuse the code by throwing. */
  takeException: (code: string) => void = () => undefined;
  /** Made by the first DETACH or WRITE /ACCEPT. */
  pool: SocketDevice | undefined;
  readonly tls: Plugin;
  #lastHandle = 0;

  constructor(
    readonly environment: Environment,
    readonly dialect: Dialect,
    readonly hazards: Hazards | undefined,
    { utf8, maxSockets }: { readonly utf8: boolean | undefined; readonly maxSockets: number | undefined },
  ) {
    const env = (this.env = new EnvironmentVariables(dialect, environment));
    this.utf8 = utf8 ?? env.isUtf8Mode;
    this.tls = new Plugin(environment, dialect);
    this.maxSockets = maxSockets ?? positiveSetting(env, 'max_sockets', 64);
    this.writeRetries = positiveSetting(env, 'non_blocked_write_retries', 10);
    this.keepAliveIdle = positiveSetting(env, 'socket_keepalive_idle', 0);
    this.isIpv4Only = env.isOn('ipv4_only');
  }

  noteFailure({ description, errno, code }: Pick<SystemError, 'description' | 'errno' | 'code'>): void {
    this.openFailure = { reason: description, errno, code };
  }

  /** "h", the time in seconds, and a three-digit count that runs on into the time. */
  newHandle(taken: { has(handle: string): boolean }): string {
    this.#lastHandle = Math.max(this.#lastHandle + 1, Math.floor(Date.now() / 1000) * 1000);
    const handle = `h${this.#lastHandle}`;
    return taken.has(handle) ? this.newHandle(taken) : handle;
  }
}
