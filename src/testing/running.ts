// The M processes of a sandbox, as a test sees them.

import { MError, type DeviceDescription } from '../index.js';
import { checkString, wrongType } from '../runtime/arguments.js';
import type { ZsocketKeyword } from '../runtime/keywords.js';
import { checkNames, checkPort } from './checks.js';
import type { Child, Exit } from './child.js';
import { KEYWORDS, readDescription } from './description.js';
import { listenersOf, type Address } from './listeners.js';
import type { ProcessId } from './procfs.js';
import { Question } from './question.js';
import type { Limits } from './waiting.js';
import type { Workplace } from './workplace.js';

/** Seconds. An answer takes milliseconds, so a test should not wait long to hear that none will come. */
const ANSWER_TIMEOUT = 5;

/** A running M process. Its questions are answered inside it, by an interrupt that leaves its work undisturbed. */
export class MProcess {
  readonly pid: number;
  readonly #id: ProcessId;
  readonly #place: Workplace;

  /** @internal */
  constructor(place: Workplace, id: ProcessId) {
    this.pid = id.pid;
    this.#id = id;
    this.#place = place;
  }

  /** $ZSOCKET, with the arguments of `Runtime.zsocket`. */
  async zsocket(
    device: string | undefined,
    keyword: ZsocketKeyword,
    index?: string | number,
    detail?: string | number,
    limits: Limits = {},
  ): Promise<string> {
    const values = [device, checkString('The keyword', keyword), index, detail];
    const [result] = await this.#ask((q) => `do add($$zsocket(${q.actuals(values)}))`, limits);
    return result!;
  }

  /** Every keyword of every socket of a device at one moment, as `Runtime.describe` gives them. */
  async describe(device?: string, limits: Limits = {}): Promise<DeviceDescription> {
    return readDescription(await this.#ask((q) => `do describe(${q.actuals([device, KEYWORDS.join()])})`, limits));
  }

  /** @internal */
  protected endedError(): Error | Promise<Error> {
    return new Error(`Process ${this.pid} ended before it answered`);
  }

  async #ask(compose: (question: Question) => string, limits: Limits): Promise<string[]> {
    const place = this.#place;
    const patience = Math.min(place.timeout, ANSWER_TIMEOUT);
    place.checkInUse();
    const question = new Question(place.strings, compose);
    const answer = await place
      .mailboxOf(this.#id)
      .ask(question, limits, patience)
      .catch((error: unknown) => {
        if (!(error instanceof MError && error.code === 'IONOTOPEN')) throw error;
        throw error.withHint(`process ${this.pid} has no such device open; to ask one of its JOBs, use jobs()`);
      });
    if (answer === 'ended') throw await this.endedError();
    if (answer !== 'silent') return answer;
    throw new Error(
      `Process ${this.pid} did not answer an interrupt within ${limits.timeout ?? patience} s. If it sets ` +
        '$ZINTERRUPT, it must keep the code that was there, as in: set $zinterrupt="do mine^app "_$zinterrupt. ' +
        'Interrupts also wait for ZSYSTEM, and on GT.M for a WRITE that is blocked.',
    );
  }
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
    return this.#child.read('stdout');
  }

  get stderr(): string {
    return this.#child.read('stderr');
  }

  /** Waits until it or one of its JOBs listens, and gives the port: the first, unless `port` names one. */
  listening(options?: Limits & { readonly port?: number | string }): Promise<number>;
  /** The same for a LOCAL socket, by the path that the program gave it. */
  listening(options: Limits & { readonly path: string }): Promise<string>;
  async listening(
    options: Limits & { readonly port?: number | string; readonly path?: string } = {},
  ): Promise<Address> {
    checkNames(options, ['port', 'path', 'timeout', 'signal']);
    const { family } = this.#child;
    const { port, path, ...limits } = options;
    if (port !== undefined && path !== undefined) throw new TypeError('listening() takes a port or a path, not both');
    const wanted = port === undefined ? path : checkPort(port);
    const isWanted = (address: Address): boolean =>
      wanted === undefined ? typeof address === 'number' : address === wanted;
    const deadline = this.#place.deadline(limits);
    let seen: Address[] = [];
    const found = await deadline.until(() => {
      const { exit } = this.#child;
      seen = listenersOf(family.members().map(({ pid }) => pid));
      // A routine may JOB its server and quit.
      const hasDied = exit && !seen.some(isWanted) && (exit.status !== 0 || family.isGone());
      if (hasDied) throw this.#child.endedError('before it listened');
      return seen.find(isWanted);
    });
    if (found !== undefined) return found;
    const others = seen.length > 0 ? `, only on ${seen.join(' and ')}` : '';
    throw this.#child.error(`did not listen on ${wanted ?? 'a port'} within ${deadline.seconds} s${others}`);
  }

  /** Waits until `stdout` has the text, or a match. Gives the match and its groups. */
  async printed(pattern: string | RegExp, limits: Limits = {}): Promise<string[]> {
    const find = finderOf(pattern);
    const deadline = this.#place.deadline(limits);
    const found = await deadline.until(() => {
      const { exit } = this.#child;
      const match = find(this.stdout);
      if (exit && !match) throw this.#child.endedError(`before it printed ${String(pattern)}`);
      return match;
    });
    if (!found) throw this.#child.error(`did not print ${String(pattern)} within ${deadline.seconds} s`);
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
    if (!exit) throw this.#child.error(`did not end within ${deadline.seconds} s`);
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
}

function finderOf(pattern: string | RegExp): (text: string) => string[] | undefined {
  if (typeof pattern === 'string') return (text) => (text.includes(pattern) ? [pattern] : undefined);
  if (typeof pattern?.exec !== 'function') throw wrongType('The pattern', 'a string or a RegExp', pattern);
  return (text) => new RegExp(pattern).exec(text)?.slice();
}
