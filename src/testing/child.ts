// A process that a test has started, with its output and its descendants.

import { spawn } from 'node:child_process';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Environment } from '../index.js';
import { closeDescriptor } from '../os/descriptors.js';
import { checkTextEncoding, type TextEncoding } from './bytes.js';
import type { Family } from './family.js';
import { Output } from './output.js';
import { statusOf, type ProcessId } from './procfs.js';
import type { Scratch } from './scratch.js';
import type { Launch, Spares } from './spares.js';
import type { Ending } from './template.js';
import { announce, Deadline, DEFAULT_TIMEOUT } from './waiting.js';

export type Command = readonly [file: string, ...words: string[]];

export interface ChildOptions {
  readonly cwd: string | undefined;
  readonly env: Environment;
  readonly input?: string | Uint8Array;
  readonly encoding?: TextEncoding;
  readonly onOutput?: (text: string, stream: 'stdout' | 'stderr') => void;
  /** For a command that runs M on zsocket's host. */
  readonly spares?: Spares | undefined;
  /** Makes the error for a failure of the process, from the sentence that says what it did or did not do. */
  readonly explain: (sentence: string, child: Child) => Error | Promise<Error>;
}

/** How a process ended, and all that it printed. */
export interface Exit extends Ending {
  readonly stdout: string;
  readonly stderr: string;
}

export class Child {
  readonly id: ProcessId;
  readonly family: Family;
  readonly stdout: Output;
  readonly stderr: Output;
  /** Comes when it has ended, or could not be started. */
  readonly closed: Promise<void>;
  readonly #explain: ChildOptions['explain'];
  #ending: Ending | undefined;
  #failure: Error | undefined;

  constructor(
    /** What messages call it. */
    readonly name: string,
    scratch: Scratch,
    [file, ...words]: Command,
    { cwd, env, input = '', encoding = 'utf8', onOutput, spares, explain }: ChildOptions,
  ) {
    checkTextEncoding(encoding);
    this.#explain = explain;
    const [mark, familyOf] = scratch.newMark();
    const inputPath = scratch.newPath('stdin');
    writeFileSync(inputPath, input);
    const stdin = openSync(inputPath, 'r');
    this.stdout = new Output(encoding, onOutput && ((text) => onOutput(text, 'stdout')));
    this.stderr = new Output(encoding, onOutput && ((text) => onOutput(text, 'stderr')));
    const outputs = [this.stdout, this.stderr];
    try {
      // The mark comes first, where /proc is sure to show it.
      const launch = { cwd, env: { ...mark, ...env, ...mark }, stdio: [stdin, ...outputs.map(({ writer }) => writer)] };
      let close!: () => void;
      this.closed = new Promise((resolve) => (close = resolve));
      const end = (ending: Ending): void => {
        this.#ending = ending;
        for (const output of outputs) output.finish();
        close();
        announce();
      };
      const pid = spares?.start(words.slice(1), launch, end) ?? this.#spawn(file, words, launch, end, close);
      this.id = statusOf(pid) ?? { pid, started: -1 };
      this.family = familyOf(this.id);
    } finally {
      closeSync(stdin);
      for (const { writer } of outputs) closeDescriptor(writer);
    }
  }

  #spawn(file: string, words: string[], launch: Launch, end: (ending: Ending) => void, close: () => void): number {
    const child = spawn(file, words, { ...launch, stdio: [...launch.stdio] });
    child.on('exit', (status, signal) => end({ status, signal })).on('close', close);
    child.on(
      'error',
      (cause) => (this.#failure = new Error(`Could not start ${this.name}: ${cause.message}`, { cause })),
    );
    // A test that forgets it still ends, and the watchdog then ends it.
    child.unref();
    return child.pid ?? 0;
  }

  /** Undefined while it runs. Throws if it could not be started. */
  get exit(): Exit | undefined {
    if (this.#failure) throw this.#failure;
    return this.#ending && { ...this.#ending, stdout: this.stdout.text(), stderr: this.stderr.text() };
  }

  /** How it ended, in words. */
  get fate(): string | undefined {
    if (!this.#ending) return this.#failure && 'could not be started';
    const { status, signal } = this.#ending;
    return signal ? `was ended by ${signal}` : `ended with status ${status}`;
  }

  /** An error that says what it did or did not do, and all that may explain it. */
  async error(fate: string): Promise<Error> {
    return this.#explain(`${this.name} ${fate}.`, this);
  }

  /** The same, for one that has ended too soon. */
  endedError(circumstance = ''): Promise<Error> {
    return this.error(`${this.fate} ${circumstance}`.trim());
  }

  /** Waits until `look` gives something. If the time runs out or the wait is aborted, the process is stopped. */
  async orStop<Found>(deadline: Deadline, deed: string, look: () => Found | undefined): Promise<Found> {
    try {
      const found = await deadline.until(look);
      if (found === undefined) throw await this.error(`did not ${deed} within ${deadline.seconds} s`);
      return found;
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** Waits for its end. */
  finish(deadline: Deadline): Promise<Exit> {
    return this.orStop(deadline, 'end', () => this.exit);
  }

  /** Ends it and its descendants. */
  async stop(): Promise<void> {
    await this.family.end();
    await this.awaitFate();
  }

  /** The news of its end comes a little after that. */
  async awaitFate(): Promise<void> {
    await new Deadline({}, DEFAULT_TIMEOUT).until(() => this.fate);
  }
}
