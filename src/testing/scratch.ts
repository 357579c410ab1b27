// A temporary folder and the processes that work in it. Neither outlives the test's process, however that ends.
//
// A shell waits on a pipe from the test's process. If the pipe closes without a word, the shell becomes reaper.ts.

import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Family, type Moment } from './family.js';
import { temporaryFolder } from './folder.js';
import { installedFile } from './installed.js';
import { isAlive, newProcesses, statusOf, type ProcessId } from './procfs.js';
import { announce, Deadline, DEFAULT_TIMEOUT } from './waiting.js';

/** All that it takes to clean up, in a form that can be handed to another process. */
export interface Leftovers {
  readonly folder: string;
  /** The environment variable that marks the processes. */
  readonly variable: string;
  readonly gtmDist?: string | undefined;
  /** Whether the folder stays. */
  readonly keep?: boolean | undefined;
}

export const globalDirectoryIn = (folder: string): string => join(folder, 'mumps.gld');

/** The folder of the links to routines. It lies apart, so that whoever lists or copies a sandbox meets no link. */
export const linksOf = (folder: string): string => `${folder}-routines`;

export async function cleanUp(
  { folder, variable, gtmDist, keep }: Leftovers,
  since: Moment,
  parts: readonly Family[] = [],
): Promise<void> {
  await new Family(`${variable}=`, since).end(...parts);
  if (gtmDist !== undefined && existsSync(globalDirectoryIn(folder))) {
    // A GT.M process that was killed leaves the database's shared memory and semaphores behind.
    const env = { gtm_dist: gtmDist, gtmgbldir: globalDirectoryIn(folder), ZSOCKET_SANDBOX: folder };
    const timeout = DEFAULT_TIMEOUT * 1000;
    spawnSync(join(gtmDist, 'mupip'), ['rundown', '-region', 'DEFAULT'], { env, stdio: 'ignore', timeout });
  }
  for (const path of [linksOf(folder), ...(keep ? [] : [folder])]) rmSync(path, { recursive: true, force: true });
}

export class Scratch {
  readonly folder: string;
  /** Every process that was started here, and their descendants. */
  readonly family: Family;
  readonly #leftovers: Leftovers;
  readonly #watchdog: ChildProcess;
  readonly #watchdogId: ProcessId;
  /** The watchdog's start, since that is older than every process that has the mark. */
  readonly #since: Moment;
  #lastNumber = 0;

  constructor(options: Pick<Leftovers, 'gtmDist' | 'keep'> = {}) {
    const reaper = installedFile('testing/reaper.cjs');
    const [folder, remove] = temporaryFolder();
    this.folder = folder;
    this.#leftovers = { folder, variable: `ZSOCKET_TEST_${randomBytes(12).toString('hex')}`, ...options };
    const words = [
      '-c',
      'read -r _ || exec "$@"',
      'zsocket',
      process.execPath,
      reaper,
      JSON.stringify(this.#leftovers),
    ];
    const newIds = newProcesses();
    this.#watchdog = spawn('/bin/sh', words, {
      cwd: '/',
      env: { ...process.env, NODE_OPTIONS: undefined },
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    const id = statusOf(this.#watchdog.on('error', () => {}).pid ?? 0);
    if (!id) {
      remove();
      throw new Error('Could not start /bin/sh, or find it in /proc, to clean up after the test');
    }
    this.#watchdogId = id;
    this.#since = { started: id.started, newIds };
    this.family = new Family(`${this.#leftovers.variable}=`, this.#since);
    this.#watchdog.on('exit', announce).unref();
    (this.#watchdog.stdin as Socket).on('error', () => {}).unref();
  }

  /** A path in the folder that has not been used. */
  newPath(kind: string): string {
    return join(this.folder, `.${kind}-${++this.#lastNumber}`);
  }

  /** What to add to the environment of a new process, and the way to its family once it has started. */
  newMark(): [env: Record<string, string>, familyOf: (first: ProcessId | undefined) => Family] {
    const [{ variable }, value] = [this.#leftovers, String(++this.#lastNumber)];
    return [{ [variable]: value }, (first) => new Family(`${variable}=${value}\0`, this.#since, first)];
  }

  async dispose(families: readonly Family[] = []): Promise<void> {
    await cleanUp(this.#leftovers, this.#since, families);
    this.#watchdog.stdin!.end('\n');
    await new Deadline({}, DEFAULT_TIMEOUT).until(() => !isAlive(this.#watchdogId) || undefined);
  }

  /** Removes the folder now, but lets the processes run on for as long as the test's process does. */
  async disposeAfter(family: Family): Promise<void> {
    if (family.isGone()) return this.dispose();
    rmSync(this.folder, { recursive: true, force: true });
    void (async () => {
      while (!family.isGone()) await sleep(1000, undefined, { ref: false });
      await this.dispose();
    })();
  }
}
