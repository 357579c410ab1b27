// Runs M in a process of its own, so that a peer in the test's process can answer it.

import { dialectNamed } from '../dialect/dialect.js';
import type { DialectName } from '../index.js';
import { checkList } from '../runtime/arguments.js';
import { checkFolder, checkSpelling } from './checks.js';
import { Child } from './child.js';
import { layered } from './environment.js';
import { zsocketCommand } from './hosts.js';
import { ReportedFiles } from './reported-files.js';
import { printedBy } from './paragraphs.js';
import { Scratch } from './scratch.js';
import { Spares } from './spares.js';
import { Deadline, DEFAULT_TIMEOUT } from './waiting.js';

export interface RunOptions {
  /** The program to be. Default: ZSOCKET_DIALECT, or else none. */
  readonly dialect?: DialectName | undefined;
  /** For $ZCMDLINE. */
  readonly args?: readonly string[];
  /** What READ gets from the principal device. */
  readonly input?: string | Uint8Array;
  /** Added to this process's environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
  /** Seconds after which the process and its JOBs are stopped and the promise rejects. Default: 30. */
  readonly timeout?: number;
  /** Stops them in the same way. */
  readonly signal?: AbortSignal;
  /** Of the output. Default: "utf8". */
  readonly encoding?: 'utf8' | 'latin1';
}

export interface RunResult {
  readonly stdout: string;
  /** It has the message of an error that nothing handled. */
  readonly stderr: string;
  /** The exit status: 0 unless there was such an error or a ZHALT. */
  readonly status: number;
}

/** Runs M commands, on one line or several. */
export function runM(code: string, options: RunOptions = {}): Promise<RunResult> {
  return runCommand('exec', code, options);
}

/** Runs NAME, LABEL^NAME or FILE.m, as `zsocket run` does. */
export function runRoutine(routine: string, options: RunOptions = {}): Promise<RunResult> {
  return runCommand('run', routine, options);
}

function checkOptions(options: RunOptions): void {
  checkSpelling(options, ['dialect', 'args', 'input', 'env', 'cwd', 'timeout', 'signal', 'encoding']);
  // To ignore gtmDist would let a test pass on zsocket that was meant for GT.M.
  const misplaced = ['routines', 'gtmDist', 'coverage'].find((name) => name in options);
  if (misplaced) throw new TypeError(`"${misplaced}" is an option of createSandbox, and not of runM or runRoutine`);
  checkList('args', options.args ?? []);
}

async function runCommand(command: string, what: string, options: RunOptions): Promise<RunResult> {
  checkOptions(options);
  const { args = [], input, encoding, timeout, signal } = options;
  const deadline = new Deadline({ timeout: timeout === 0 ? Infinity : timeout, signal }, DEFAULT_TIMEOUT);
  const cwd = options.cwd ? checkFolder('The cwd', options.cwd) : undefined;
  const dialect =
    options.dialect === undefined ? {} : { ZSOCKET_DIALECT: dialectNamed(options.dialect, 'dialect').name };
  const env = layered(process.env, options.env ?? {}, dialect);
  const scratch = new Scratch();
  let spares;
  try {
    await (spares = new Spares(env)).ready(deadline);
    const jobFiles = new ReportedFiles(cwd ?? '.', scratch.folder);
    const explain = (sentence: string, child: Child): Error =>
      new Error([`${sentence} ${printedBy(child)}`, ...jobFiles.paragraphs()].join('\n\n'));
    const words = [...zsocketCommand(), command, what, ...args] as const;
    const child = new Child('M', scratch, words, { cwd, env, input, encoding, spares, explain });
    const { stdout, stderr, status } = await child.finish(deadline);
    if (status === null) throw await child.endedError();
    await scratch.disposeAfter(child.family);
    return { stdout, stderr, status };
  } catch (error) {
    await scratch.dispose();
    throw error;
  } finally {
    spares?.close();
  }
}
