// What the processes of one sandbox share: a host, a folder, a database, routines and an environment.

import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { Environment, MError } from '../index.js';
import type { TextEncoding } from './bytes.js';
import { checkFolder, type Path } from './checks.js';
import { Child, type ChildOptions, type Command } from './child.js';
import { provideDatabase } from './empty-database.js';
import { givenEnvironment, layered } from './environment.js';
import { Evidence } from './evidence.js';
import { realHost, zsocketHost, type Host } from './hosts.js';
import { installedFile } from './installed.js';
import { ReportedFiles } from './reported-files.js';
import { Mailbox } from './mailbox.js';
import { takeAnswer, writeQuestion } from './messages.js';
import { openSandboxes } from './open-sandboxes.js';
import { PostMortem } from './post-mortem.js';
import type { ProcessId } from './procfs.js';
import type { Question } from './question.js';
import { callCircumstances, report, type ReportOptions } from './report.js';
import { linksOf, Scratch } from './scratch.js';
import { isLibrary, type Settings } from './settings.js';
import { Spares } from './spares.js';
import { checkSignal, Deadline, type Limits } from './waiting.js';

export interface ProcessOptions extends Partial<Omit<ChildOptions, 'cwd' | 'spares' | 'explain'>> {
  readonly cwd?: Path | undefined;
  /** Where it finds its questions. */
  readonly call?: string;
}

/** Of the processes that ran one call, reports show the last few. */
const KEPT_CALLS = 3;

export class Workplace {
  readonly settings: Settings;
  readonly host: Host;
  readonly scratch: Scratch;
  readonly encoding: TextEncoding;
  readonly timeout: number;
  /** In the order of the search path, and of their links. */
  readonly routines: readonly string[];
  readonly evidence: Evidence;
  readonly children = new Set<Child>();
  /** The sandbox's own helpers among those. */
  readonly unreported = new WeakSet<Child>();
  /** The test's connections to them. */
  readonly sockets = new Set<Socket>();
  readonly #cwd: string;
  readonly #env: Environment;
  readonly #calls: Child[] = [];
  readonly #mailboxes = new Map<string, Mailbox>();
  readonly #releases: (() => void)[] = [];
  #spares: Spares | undefined;
  #disposal: Promise<void> | undefined;

  constructor(settings: Settings) {
    const { dist, utf8, keep } = (this.settings = settings);
    this.timeout = settings.timeout;
    this.encoding = utf8 ? 'utf8' : 'latin1';
    this.host = dist === undefined ? zsocketHost() : realHost(dist, utf8);
    const { folder } = (this.scratch = new Scratch({ gtmDist: dist, keep }));
    this.#cwd = settings.cwd ?? folder;
    this.routines = [installedFile('testing'), ...settings.routines, this.#cwd];
    const trace = settings.trace ? join(folder, 'trace.log') : undefined;
    this.evidence = new Evidence(folder, new ReportedFiles(this.#cwd, folder, trace));
    // A search path cannot hold a space, a bracket or a dollar, so it names links, through a variable.
    const entries = this.routines.map((path, index) =>
      isLibrary(path)
        ? `$ZSOCKET_ROUTINES/${index}.so`
        : `$ZSOCKET_SANDBOX/.objects/${index}($ZSOCKET_ROUTINES/${index})`,
    );
    const own = { ZSOCKET_SANDBOX: folder, ZSOCKET_ROUTINES: linksOf(folder), ZSOCKET_TRACE: trace };
    this.#env = layered(this.host.defaults, settings.env, this.host.environment(folder, entries.join(' ')), own);
    openSandboxes.add(this);
  }

  get isDisposed(): boolean {
    return this.#disposal !== undefined;
  }

  makeFolders(): void {
    const { folder } = this.scratch;
    for (const path of [linksOf(folder), join(folder, '.messages'), join(folder, '.errors')]) mkdirSync(path);
    for (const [index, path] of this.routines.entries()) {
      symlinkSync(path, join(linksOf(folder), `${index}${isLibrary(path) ? '.so' : ''}`));
      mkdirSync(join(folder, `.objects/${index}`), { recursive: true });
    }
  }

  /** What its host needs before any process: a spare for zsocket's, and a database for a real one. */
  async prepare(limits: Limits): Promise<void> {
    const { dist } = this.settings;
    if (dist !== undefined) return provideDatabase(this, dist, limits);
    await (this.#spares = new Spares(this.#env)).ready(this.deadline(limits));
  }

  start(name: string, command: Command, options: ProcessOptions = {}): Child {
    this.checkInUse();
    const cwd = checkFolder('The cwd', options.cwd ?? this.#cwd);
    const env = layered(this.#env, givenEnvironment(options.env), { ZSOCKET_CALL: options.call });
    const explain: ChildOptions['explain'] = (headline, child) => this.failure({ headline, child });
    const spares = this.host.run.every((word, at) => word === command[at]) ? this.#spares : undefined;
    const child = new Child(name, this.scratch, command, { ...options, cwd, env, spares, explain });
    this.evidence.files.watch(cwd);
    this.children.add(child);
    return child;
  }

  /** Starts a process and waits for its end. Its JOBs run on. */
  async run(name: string, command: Command, options: ProcessOptions, limits: Limits): Promise<Child> {
    const deadline = this.deadline(limits);
    const child = this.start(name, command, options);
    await child.finish(deadline).finally(() => {
      if (this.#calls.push(child) > KEPT_CALLS) this.children.delete(this.#calls.shift()!);
    });
    this.checkInUse();
    return child;
  }

  /** Has a new process answer one question. */
  async call(name: string, { fields }: Question, limits: Limits): Promise<[results: string[], child: Child]> {
    this.checkInUse();
    const call = this.scratch.newPath('call');
    writeQuestion(call, fields);
    const child = await this.run(name, [...this.host.run, 'call^%zsocket'], { call }, limits);
    const answer = takeAnswer(call);
    if (!answer) throw await child.endedError('before it returned');
    if (answer.failure) throw this.callError(answer.failure, child.stdout.bytes() + child.stderr.bytes());
    return [answer.results, child];
  }

  /** The error for a call that the test made. The test gets it, so it counts as read. */
  callError(failure: readonly string[], printed: string): MError {
    const error = new PostMortem(failure);
    this.evidence.collect().errors.push(error);
    const message = callCircumstances(this, error, printed);
    const cause = Object.assign(new Error(message), { stack: message });
    return Object.defineProperty(error.asMError(this.encoding), 'cause', { value: cause, configurable: true });
  }

  async failure(options: ReportOptions): Promise<Error> {
    return new Error(await report(this, options));
  }

  deadline(limits: Limits): Deadline {
    return new Deadline(limits, this.timeout);
  }

  mailboxOf(target: ProcessId): Mailbox {
    const key = `${target.pid} ${target.started}`;
    const { host, timeout } = this;
    const folder = join(this.scratch.folder, '.messages');
    if (!this.#mailboxes.has(key)) this.#mailboxes.set(key, new Mailbox(target, { host, folder, timeout }));
    return this.#mailboxes.get(key)!;
  }

  /** Throws if the signal is aborted already. It is let go of with the sandbox. */
  onAbort(signal: AbortSignal | undefined, stop: () => Promise<void> | undefined): void {
    checkSignal(signal);
    // What cannot be stopped is reported by dispose().
    const listener = (): void => void stop()?.catch(() => {});
    signal?.addEventListener('abort', listener, { once: true });
    this.#releases.push(() => signal?.removeEventListener('abort', listener));
  }

  checkInUse(): void {
    if (this.#disposal) throw new Error('The sandbox has been disposed of');
  }

  dispose(): Promise<void> {
    for (const release of this.#releases.splice(0)) release();
    openSandboxes.delete(this);
    return (this.#disposal ??= this.#tearDown());
  }

  /** What the teardown itself brings about is no evidence. The connections go last, so that they cause nothing. */
  async #tearDown(): Promise<void> {
    const whole = this.settings.keep && report(this, { isWhole: true });
    try {
      if (whole) writeFileSync(join(this.scratch.folder, 'report.txt'), `${await whole}\n`);
    } finally {
      this.evidence.close();
      const running = [...this.children].filter((child) => !child.fate);
      await this.scratch.dispose(running.map(({ family }) => family)).finally(async () => {
        await Promise.all(running.map((child) => child.awaitFate()));
        this.#spares?.close();
        for (const socket of this.sockets) socket.destroy();
      });
    }
  }
}
