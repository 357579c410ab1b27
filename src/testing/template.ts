// The template of which the processes on zsocket's host are copies, so that none waits for Node to start.
//
// It is a spare that is never assigned (os/spare-link.ts). So it has run nobody's code, and knows of no sandbox: each
// copy gets its streams, folder and environment afterwards. It ends with this process, or when nothing has held it for
// a while, since a test runner may load this file anew for each of its own.

import { spawn } from 'node:child_process';
import { Socket } from 'node:net';
import { constants, getPriority } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { orElse } from '../common/or-else.js';
import type { Environment } from '../index.js';
import { closeDescriptor } from '../os/descriptors.js';
import { ROOM_VARIABLE } from '../os/environment.js';
import { createSocketPair } from '../os/processes.js';
import { procFile } from '../os/procfs.js';
import { requestCopy, spareWords } from '../os/spare-link.js';
import { installedFile } from './installed.js';

export interface Ending {
  /** Null if a signal killed it. */
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

/** Node and the C library read these as they start, so a copy cannot be given others. */
const READ_AT_START = /^(?:NODE_(?!ENV$|EXTRA_CA_CERTS$)|LD_|UV_|MALLOC_|GLIBC_|OPENSSL_|SSL_|ICU_|LANG|LC_)/;
/** For the environment that /proc shows of a copy. */
const ROOM = 16_384;
/** In milliseconds. */
const RETIREMENT = 3000;

const templates = new Map<string, Template>();

const variablesAtStart = (env: Environment): [string, string | undefined][] =>
  Object.entries(env).filter(([name, value]) => READ_AT_START.test(name) && value !== undefined);

/** All that a copy has from its template, and that may differ from one process of a test to the next. */
function keyOf(env: Environment): string {
  const status = procFile('self/status').match(/^(?:Umask|Uid|Gid|Groups|Cpus_allowed):.*/gm);
  return JSON.stringify([variablesAtStart(env).sort(), status, procFile('self/limits'), getPriority()]);
}

const signalNamed = (number: number): NodeJS.Signals | null =>
  (Object.entries(constants.signals).find(([, each]) => each === number)?.[0] as NodeJS.Signals | undefined) ?? null;

export class Template {
  /** Comes when it has started, or has failed to. */
  readonly ready: Promise<unknown>;
  readonly #key: string;
  readonly #fd: number;
  readonly #socket: Socket;
  /** What to call when each copy ends, by its id. */
  readonly #running = new Map<number, (ending: Ending) => void>();
  #holders = 0;
  #holds = 0;

  /** The one for that environment, which stays until it is released. */
  static hold(env: Environment): Template {
    const key = keyOf(env);
    const template = templates.get(key) ?? new Template(key, env);
    templates.set(key, template);
    template.#holders++;
    template.#holds++;
    return template;
  }

  private constructor(key: string, env: Environment) {
    const words = spareWords(installedFile('zsocket.cjs'), true);
    const own = { ...Object.fromEntries(variablesAtStart(env)), TZ: env.TZ, [ROOM_VARIABLE]: ' '.repeat(ROOM) };
    const [fd, theirs] = createSocketPair();
    [this.#key, this.#fd] = [key, fd];
    this.#socket = new Socket({ fd, readable: true, writable: false }).unref();
    this.ready = new Promise((resolve) => this.#socket.once('data', resolve).once('close', resolve));
    this.#socket.on('error', () => {}).once('close', () => this.#close());
    const lines = createInterface({ input: this.#socket });
    lines.on('line', (line) => this.#noteEnd(line)).on('error', () => {});
    try {
      const child = spawn(process.execPath, words, {
        cwd: '/',
        env: own,
        stdio: ['ignore', 'ignore', 'ignore', theirs],
      });
      child.on('error', () => {}).unref();
    } finally {
      closeDescriptor(theirs);
    }
  }

  release(): void {
    const holds = this.#holds;
    if (--this.#holders > 0) return;
    void sleep(RETIREMENT, undefined, { ref: false }).then(() => holds === this.#holds && this.#close());
  }

  /** Whether a copy would be like a new process with that environment. */
  suits(env: Environment): boolean {
    return !this.#socket.destroyed && keyOf(env) === this.#key;
  }

  /** Returns the socket of a new copy. */
  copy(): number | undefined {
    return this.#socket.destroyed ? undefined : requestCopy(this.#fd, true);
  }

  watch(pid: number, onEnd: (ending: Ending) => void): void {
    this.#running.set(pid, onEnd);
  }

  /** If someone has killed it, nobody will hear how its copies end. So they end here. */
  #close(): void {
    if (templates.get(this.#key) === this) templates.delete(this.#key);
    this.#socket.destroy();
    for (const pid of this.#running.keys()) {
      orElse(false, () => process.kill(pid, 'SIGKILL'));
      this.#noteEnd(`${pid} 0 ${constants.signals.SIGKILL}`);
    }
  }

  #noteEnd(line: string): void {
    // The first line follows the greeting.
    const [pid, status, signal] = line.split(' ').slice(-3).map(Number) as [number, number, number];
    this.#running.get(pid)?.({ status: signal ? null : status, signal: signalNamed(signal) });
    this.#running.delete(pid);
  }
}
