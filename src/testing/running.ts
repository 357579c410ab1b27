// A process that a test has started, as the test sees it.

import type { ConnectionOptions } from 'node:tls';
import type { Pki } from '../index.js';
import { checkString, wrongType } from '../runtime/arguments.js';
import { checkTextEncoding, type TextEncoding } from './bytes.js';
import { checkNames, checkPort } from './checks.js';
import type { Child, Exit } from './child.js';
import { openClient } from './client.js';
import type { Connection } from './connection.js';
import { listenersOf, type Address, type Listener } from './listeners.js';
import { MProcess } from './m-process.js';
import { tlsOptions } from './secure.js';
import type { Deadline, Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

export interface ConnectOptions extends Limits {
  /** Default: the first on which the process or one of its JOBs listens. It may be a proxy's. */
  readonly port?: number | string | undefined;
  /** A LOCAL socket, by the path that the program gave it. */
  readonly path?: string | undefined;
  /** A `temporaryPki()`, whose client it then is, or the options of node:tls. */
  readonly tls?: Pki | ConnectionOptions | undefined;
  /** Of the strings that it sends and reads. Default: as the sandbox's strings. */
  readonly encoding?: TextEncoding | undefined;
}

/** A process that a test has started, with the JOBs and programs that it starts in turn. */
export class StartedProcess extends MProcess implements AsyncDisposable {
  readonly #child: Child;
  readonly #place: Workplace;

  /** @internal */
  constructor(place: Workplace, child: Child) {
    super(place, child.id);
    this.#child = child;
    this.#place = place;
  }

  /** What it has printed so far. */
  get stdout(): string {
    return this.#child.stdout.text();
  }

  get stderr(): string {
    return this.#child.stderr.text();
  }

  /** Waits until it or one of its JOBs listens, and gives the port: the first, unless `port` names one. */
  listening(options?: Limits & { readonly port?: number | string }): Promise<number>;
  /** The same for a LOCAL socket, by the path that the program gave it. */
  listening(options: Limits & { readonly path: string }): Promise<string>;
  async listening(
    options: Limits & { readonly port?: number | string; readonly path?: string } = {},
  ): Promise<Address> {
    checkNames(options, ['port', 'path', 'timeout', 'signal']);
    const { port, path, ...limits } = options;
    return (await this.#listener(wantedAddress(port, path), this.#place.deadline(limits))).address;
  }

  /** Waits until it or one of its JOBs listens, and connects. The connection ends with the sandbox at the latest. */
  async connect(options: ConnectOptions = {}): Promise<Connection> {
    checkNames(options, ['port', 'path', 'tls', 'encoding', 'timeout', 'signal']);
    const { port, path, tls, encoding = this.#place.encoding, ...limits } = options;
    const [wanted, deadline] = [wantedAddress(port, path), this.#place.deadline(limits)];
    const secure = tls === undefined ? undefined : tlsOptions(tls, 'client');
    const setting = { tls: secure, encoding: checkTextEncoding(encoding), deadline };
    const proxy = listenersOf(wanted === undefined ? [] : [process.pid]).find(({ address }) => address === wanted);
    return openClient(this.#place, proxy ?? (await this.#listener(wanted, deadline)), setting);
  }

  /** Waits until `stdout` has the text, or a match. Gives the match and its groups. */
  async printed(pattern: string | RegExp, limits: Limits = {}): Promise<string[]> {
    const find = finderOf(pattern);
    const deadline = this.#place.deadline(limits);
    const found = await deadline.until(() => find(this.stdout) ?? (this.#child.exit && 'ended'));
    if (found === 'ended') throw await this.#child.endedError(`before it printed ${String(pattern)}`);
    if (!found) throw await this.#child.error(`did not print ${String(pattern)} within ${deadline.seconds} s`);
    return found;
  }

  /** The other M processes that descend from it and are running now, the oldest first. */
  jobs(): MProcess[] {
    const others = this.#child.family.members().filter(({ pid }) => pid !== this.pid);
    return others.filter(({ pid }) => this.#place.host.takesInterrupts(pid)).map((id) => new MProcess(this.#place, id));
  }

  /** Waits until it ends by itself. */
  async ended(limits: Limits = {}): Promise<Exit> {
    const deadline = this.#place.deadline(limits);
    const exit = await deadline.until(() => this.#child.exit);
    if (!exit) throw await this.#child.error(`did not end within ${deadline.seconds} s`);
    return exit;
  }

  /** Ends it and its JOBs: by SIGTERM, and after two seconds by SIGKILL. */
  async stop(): Promise<Exit> {
    await this.#child.stop();
    return this.ended();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }

  /** @internal */
  protected override async endedError(): Promise<Error> {
    await this.ended();
    return this.#child.endedError(`before it answered${this.jobs().length > 0 ? ', but see its jobs()' : ''}`);
  }

  async #listener(wanted: Address | undefined, deadline: Deadline): Promise<Listener> {
    const child = this.#child;
    const isWanted = ({ address, alias }: Listener): boolean =>
      wanted === undefined ? typeof address === 'number' : address === wanted || alias === wanted;
    let seen: Listener[] = [];
    const found = await deadline.until(() => {
      const { exit, family } = child;
      seen = listenersOf((exit ? family.members() : family.recentMembers()).map(({ pid }) => pid));
      // A routine may JOB its server and quit.
      return seen.find(isWanted) ?? (exit && (exit.status !== 0 || family.isGone()) ? 'ended' : undefined);
    });
    if (found === 'ended') throw await child.endedError('before it listened');
    if (found) return found;
    const others = seen.length > 0 ? `, only on ${seen.map(({ address }) => address).join(' and ')}` : '';
    throw await child.error(`did not listen on ${wanted ?? 'a port'} within ${deadline.seconds} s${others}`);
  }
}

function wantedAddress(port: number | string | undefined, path: string | undefined): Address | undefined {
  if (port !== undefined && path !== undefined) throw new TypeError('Give a port or a path, not both');
  if (port !== undefined) return checkPort(port);
  return path === undefined ? undefined : checkString('The path', path);
}

function finderOf(pattern: string | RegExp): (text: string) => string[] | undefined {
  if (typeof pattern === 'string') return (text) => (text.includes(pattern) ? [pattern] : undefined);
  if (typeof pattern?.exec !== 'function') throw wrongType('The pattern', 'a string or a RegExp', pattern);
  return (text) => new RegExp(pattern).exec(text)?.slice();
}
