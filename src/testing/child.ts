// A process that a test has started, with its output and its descendants.

import { spawn } from 'node:child_process';
import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../index.js';
import { jobErrors, withRealFolders } from './evidence.js';
import type { Family } from './family.js';
import { Output } from './output.js';
import { statusOf, type ProcessId } from './procfs.js';
import type { Scratch } from './scratch.js';
import { Deadline, DEFAULT_TIMEOUT } from './waiting.js';

export type Command = readonly [file: string, ...words: string[]];

export interface ChildOptions {
  readonly cwd: string | undefined;
  readonly env: Environment;
  readonly input?: string | Uint8Array;
  readonly encoding?: 'utf8' | 'latin1';
  readonly onOutput?: (text: string, stream: 'stdout' | 'stderr') => void;
}

/** How a process ended, and all that it printed. */
export interface Exit {
  /** Null if a signal killed it. */
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

const OUTPUT_INTERVAL = 20;

export class Child {
  readonly id: ProcessId;
  readonly family: Family;
  readonly #outputs: Readonly<Record<'stdout' | 'stderr', Output>>;
  readonly #scratchFolder: string;
  readonly #jobErrors: () => string;
  #ending: Pick<Exit, 'status' | 'signal'> | undefined;
  #failure: Error | undefined;

  /** The streams are files: Node's pipes are sockets, which would make $PRINCIPAL a SOCKET device. */
  constructor(
    /** What messages call it. */
    readonly name: string,
    scratch: Scratch,
    [file, ...words]: Command,
    { cwd, env, input = '', encoding = 'utf8', onOutput }: ChildOptions,
  ) {
    const output = (stream: 'stdout' | 'stderr'): Output =>
      new Output(scratch.newPath(stream), encoding, (text) => onOutput?.(text, stream));
    const { stdout, stderr } = (this.#outputs = { stdout: output('stdout'), stderr: output('stderr') });
    const [mark, familyOf] = scratch.newMark();
    const stdin = scratch.newPath('stdin');
    const stdio: number[] = [];
    writeFileSync(stdin, input);
    const started = statSync(stdin).mtimeMs;
    this.#jobErrors = () => jobErrors(cwd ?? '.', started);
    this.#scratchFolder = scratch.folder;
    try {
      for (const path of [stdin, stdout.path, stderr.path]) stdio.push(openSync(path, path === stdin ? 'r' : 'a'));
      const child = spawn(file, words, { cwd, env: { ...env, ...mark }, stdio });
      child.on('exit', (status, signal) => (this.#ending = { status, signal }));
      child.on('error', (cause) => (this.#failure = new Error(`Could not start ${name}: ${cause.message}`, { cause })));
      // A test that forgets it still ends, and the watchdog then ends it.
      child.unref();
      this.id = statusOf(child.pid ?? 0) ?? { pid: child.pid ?? 0, started: -1 };
      this.family = familyOf(this.id);
    } finally {
      for (const fd of stdio) closeSync(fd);
    }
    if (onOutput) void this.#follow();
  }

  /** Undefined while it runs. Throws if it could not be started. */
  get exit(): Exit | undefined {
    if (this.#failure) throw this.#failure;
    return this.#ending && { ...this.#ending, stdout: this.read('stdout'), stderr: this.read('stderr') };
  }

  read(stream: 'stdout' | 'stderr'): string {
    return this.#outputs[stream].read(this.#ending !== undefined);
  }

  /** An error that says what it did or did not do, with its output and its JOBs' errors. */
  error(fate: string): Error {
    const printed = this.read('stdout') + this.read('stderr');
    const output = `It printed${printed === '' ? ' nothing.' : `:\n${printed}`}${this.#jobErrors()}`;
    return new Error(`${this.name} ${fate}. ${withRealFolders(output, this.#scratchFolder)}`);
  }

  /** The same, for one that has ended too soon. */
  endedError(circumstance = ''): Error {
    const { status, signal } = this.exit!;
    return this.error(`${signal ? `was ended by ${signal}` : `ended with status ${status}`} ${circumstance}`.trim());
  }

  /** Waits for its end. If that does not come, it is stopped. */
  async finish(deadline: Deadline): Promise<Exit> {
    const exit = await deadline
      .until(() => this.exit)
      .catch(async (reason: unknown) => {
        await this.stop();
        throw reason;
      });
    if (exit) return exit;
    await this.stop();
    throw this.error(`did not end within ${deadline.seconds} s`);
  }

  /** Ends it and its descendants. */
  async stop(): Promise<void> {
    await this.family.end();
    await new Deadline({}, DEFAULT_TIMEOUT).until(() => this.#failure ?? this.exit);
  }

  async #follow(): Promise<void> {
    while (!this.#ending && !this.#failure) {
      await sleep(OUTPUT_INTERVAL, undefined, { ref: false });
      this.read('stdout');
      this.read('stderr');
    }
  }
}
