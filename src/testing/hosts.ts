// What differs between zsocket's own M host and a real one: GT.M or YottaDB.

import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../index.js';
import { procLink } from '../os/procfs.js';
import { checkFolder } from './checks.js';
import type { Command } from './child.js';
import { installedFile } from './installed.js';
import { callFromAnywhere } from './messages.js';
import { catches, ownCommandLine, statusOf } from './procfs.js';
import { failuresIn } from './reported-files.js';
import { globalDirectoryIn } from './scratch.js';

export interface Host {
  /** With an entry reference and its arguments, it runs a routine. */
  readonly run: Command;
  readonly mupip: Command;
  /** What a process needs, given the folder of the sandbox and the search path of its routines. */
  environment(folder: string, searchPath: string): Environment;
  /** What makes a process say where it is. On zsocket's host it is not the signal of $ZINTERRUPT, which may be taken. */
  readonly whereSignal: NodeJS.Signals;
  /** Why a process may not answer that. */
  readonly silence: string;
  /** What it needs unless the user has said otherwise. */
  readonly defaults: Environment;
  /** Whether a process runs M and is ready for SIGUSR1, which would otherwise kill it or start Node's debugger. */
  takesInterrupts(pid: number): boolean;
}

const ANSWER = callFromAnywhere('answer');

export const zsocketCommand = (): Command => [process.execPath, installedFile('zsocket.cjs')];

export function zsocketHost(): Host {
  const command = zsocketCommand();
  return {
    run: [...command, 'run'],
    mupip: [...command, 'mupip'],
    environment: (folder, searchPath) => ({
      ZSOCKET_DB: join(folder, '.store'),
      ZSOCKET_FAILURES: failuresIn(folder),
      ZSOCKET_ON_SIGURG: ANSWER,
      ZSOCKET_ON_ERROR: callFromAnywhere('died'),
      gtmroutines: searchPath,
    }),
    whereSignal: 'SIGURG',
    silence: 'it may be in ZSYSTEM, or blocked on a file or a transaction',
    defaults: { gtm_zinterrupt: ANSWER },
    // Node catches SIGUSR1 from the start, but only the M host catches SIGHUP. A spare is no JOB yet.
    takesInterrupts: (pid) => /zsocket\.cjs(?!\0spare)/.test(ownCommandLine(pid)) && catches(pid, 'SIGHUP'),
  };
}

/** Returns the folder of the installation to use: GT.M has a second one for UTF-8. */
export function checkGtmDist(given: unknown, utf8: boolean): string {
  const dist = checkFolder('The gtmDist', given);
  if (!existsSync(join(dist, 'mumps')))
    throw new Error(`The gtmDist ${dist} has no GT.M or YottaDB: there is no file "mumps"`);
  return utf8 && existsSync(join(dist, 'utf8/mumps')) ? join(dist, 'utf8') : dist;
}

export function realHost(dist: string, utf8: boolean): Host {
  const [mumps, mupip] = [join(dist, 'mumps'), join(dist, 'mupip')];
  const library = ['libyottadbutil.so', 'libgtmutil.so'].map((name) => join(dist, name)).find(existsSync);
  const program = realpathSync(mumps);
  return {
    run: [mumps, '-run'],
    mupip: [mupip],
    environment: (folder, searchPath) => ({
      gtm_dist: dist,
      gtmgbldir: globalDirectoryIn(folder),
      gtmroutines: `${searchPath} ${library ?? dist}`,
    }),
    whereSignal: 'SIGUSR1',
    silence: 'it may have a $ZINTERRUPT of its own, or be in ZSYSTEM or a WRITE that is blocked',
    defaults: {
      gtm_zinterrupt: ANSWER,
      gtm_etrap: callFromAnywhere('unhandled'),
      // Without it, as in many containers, the TLS plugin fails and gives no reason.
      USER: 'zsocket',
      ...(utf8 && { gtm_icu_version: icuVersion() }),
    },
    // JOB makes two copies of the process on its way.
    takesInterrupts: (pid) =>
      statusOf(pid)?.isFork === false && catches(pid, 'SIGUSR1') && procLink(`${pid}/exe`) === program,
  };
}

/** GT.M cannot find ICU's functions unless it is told the version that is in their names. */
function icuVersion(): string | undefined {
  const folders = ['/usr/lib/x86_64-linux-gnu', '/usr/lib64', '/usr/lib'].filter((folder) => existsSync(folder));
  const names = folders.flatMap((folder) => readdirSync(folder));
  return names.map((name) => /^libicuio\.so\.(\d+\.\d+)$/.exec(name)?.[1]).find(Boolean);
}
