// One process of a real GT.M or YottaDB, which runs a line of M and leaves nothing behind.

import { once } from 'node:events';
import { accessSync, constants, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { builtin } from '../../common/builtin.js';
import type { Environment } from '../../common/environment.js';

export interface Ending {
  /** Its exit status, or the signal that ended it. */
  readonly status: number | string;
  /** In bytes. */
  readonly stdout: string;
  readonly stderr: string;
}

export interface Mumps {
  readonly ended: Promise<Ending>;
  kill(): void;
}

/** It keeps a crash from leaving a core. A shell's ulimit will not do: shells drop gtmtls_passwd_my-server. */
const PRLIMIT = '/usr/bin/prlimit';
/** Kills a process group when its input ends, as it does even if this process is killed. */
const GUARD = 'read -r line; kill -s KILL -- "-$0"';
const MAX_OUTPUT = 65_536;

/** Such variables as gtmroutines and gtm_chset may be for another installation, and gtm_etrap holds code. */
const isKept = (name: string): boolean => !/^(?:gtm|ydb_)/.test(name) || /passwd|obfuscation_key|crypt/.test(name);

/** The path of an installation's executable. */
export function findMumps(folder: string): string {
  const refusal = (why: string): Error => new Error(`${folder} is not an installation of GT.M or YottaDB: ${why}`);
  if (!existsSync(folder)) throw refusal('there is no such folder');
  const path = ['mumps', 'yottadb'].map((name) => resolve(folder, name)).find(isProgram);
  if (path === undefined) throw refusal('it has no mumps or yottadb that you may run');
  return path;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The line goes to direct mode, since a routine would need a folder for its source and its object. */
export function startMumps(path: string, line: string, env: Environment): Mumps {
  const { spawn } = builtin('node:child_process');
  const dist = join(path, '..');
  const kept = Object.fromEntries(Object.entries(env).filter(([name]) => isKept(name)));
  const [file, ...words] = [...(isProgram(PRLIMIT) ? [PRLIMIT, '--core=0'] : []), path, '-direct'];
  const child = spawn(file, words, { env: { ...kept, gtm_dist: dist, ydb_dist: dist }, detached: true });
  const guard = spawn('/bin/sh', ['-c', GUARD, String(child.pid)], { env: {}, detached: true });
  const kill = (): void => void guard.stdin.end();
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name]
      .setEncoding('latin1')
      .on('data', (text) => (output[name] = `${output[name]}${text}`.slice(-MAX_OUTPUT)));
  for (const { stdin } of [child, guard]) stdin.on('error', () => {});
  // It gets the line only now that it is guarded. Without one, it ends with its input.
  child.on('exit', kill).on('error', kill).stdin.end(`${line}\n`);
  const ended = Promise.all([once(child, 'close'), once(guard, 'close')]).then(() => {
    if (child.exitCode !== 0) removeDumps(child.pid!);
    return { status: child.signalCode ?? child.exitCode!, ...output };
  });
  return { ended, kill };
}

/** A fatal error writes the process's state to the working directory. */
function removeDumps(pid: number): void {
  try {
    for (const name of readdirSync('.')) if (name.includes(`_FATAL_ERROR.ZSHOW_DMP_${pid}_`)) rmSync(name);
  } catch {
    // The crash is what has to be reported.
  }
}
