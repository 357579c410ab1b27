// Runs M in a process of its own, so that a peer in the test's process can answer it.

import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from './folder.js';

export interface RunOptions {
  /** For $ZCMDLINE. */
  readonly args?: readonly string[];
  /** What READ gets from the principal device. */
  readonly input?: string | Uint8Array;
  /** Added to this process's environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
  /** Seconds after which the process is stopped and the promise rejects. Default: 30. */
  readonly timeout?: number;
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

/** The streams are files: Node's pipes are sockets, which would make $PRINCIPAL a SOCKET device. */
async function runCommand(command: string, what: string, options: RunOptions): Promise<RunResult> {
  const { args = [], input = '', env, cwd, timeout = 30, encoding = 'utf8' } = options;
  const [folder, removeFolder] = temporaryFolder();
  const stdio: number[] = [];
  try {
    writeFileSync(`${folder}/0`, input);
    for (const fd of [0, 1, 2]) stdio.push(openSync(`${folder}/${fd}`, fd === 0 ? 'r' : 'a'));
    const words = [fileURLToPath(new URL('../zsocket.cjs', import.meta.url)), command, what, ...args];
    const child = spawn(process.execPath, words, {
      cwd,
      env: { ...process.env, ...env },
      stdio,
      timeout: Math.ceil(timeout * 1000),
    });
    const status = await new Promise<number | null>((resolve, reject) => child.on('exit', resolve).on('error', reject));
    const [stdout = '', stderr = ''] = [1, 2].map((fd) => readFileSync(`${folder}/${fd}`, encoding));
    if (status !== null && !child.killed) return { stdout, stderr, status };
    const fate = child.killed ? `did not end within ${timeout} s` : `was ended by ${child.signalCode}`;
    throw new Error(`M ${fate}. It printed:\n${stdout}${stderr}`);
  } finally {
    stdio.forEach((fd) => closeSync(fd));
    removeFolder();
  }
}
