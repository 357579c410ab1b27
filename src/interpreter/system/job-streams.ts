// What a JOB's parameters name in the file system: its folder, its three streams and its STARTUP script.

import { closeSync, existsSync, openSync, renameSync } from 'node:fs';
import { constants } from 'node:os';
import { toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { peerAddress } from '../../os/sockets.js';
import { inFolder, openFolder } from './paths.js';
import { systemError } from './system-error.js';

export const STREAMS = ['INPUT', 'OUTPUT', 'ERROR'] as const;
const ACTIONS = ['opening STDIN', 'creating STDOUT', 'creating STDERR'];

export const jobFailure = (reason: string): MError => new MError('JOBFAIL').because(reason);

export function jobStep<Result>(reason: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw jobFailure(reason).because(systemError(error));
  }
}

/** On GT.M, a process cannot start with a $PRINCIPAL whose peer has reset the connection. */
export function requirePeer(fd: number): void {
  if (peerAddress(fd)) return;
  const reset = { errno: constants.errno.ECONNRESET, description: 'Connection reset by peer' };
  throw jobFailure('Job error in socketpair').because(reset);
}

export class JobStreams {
  /** Standard input, output and error, and then the folder. */
  readonly descriptors: number[] = [];
  /** The path of the STARTUP script. */
  readonly startup: string | undefined;
  readonly #opened: number[] = [];
  readonly #created = new Map<string, number>();

  /** `sockets` has a descriptor for each stream that is not a file. */
  constructor(routine: string, parameters: ReadonlyMap<string, string>, sockets: readonly (number | undefined)[]) {
    // Unlike OPEN, JOB takes a $ in a path as it stands.
    const folder = parameters.get('DEFAULT') || '.';
    const stem = routine.replace(/^%/, '_');
    const usual = ['/dev/null', `${stem}.mjo`, `${stem}.mje`];
    for (const name of sockets[0] === undefined ? ['INPUT', 'STARTUP'] : ['STARTUP']) {
      const path = parameters.get(name);
      const isMissing = path && ![path, inFolder(path, folder)].some((place) => existsSync(toBuffer(place)));
      if (isMissing) throw new MError('PARFILSPC', name, path);
    }
    this.startup = parameters.get('STARTUP') || undefined;
    try {
      const folderFd = this.#keep(jobStep('Job error - CHDIR error', () => openFolder(folder)));
      for (const [index, stream] of STREAMS.entries()) {
        const path = inFolder(parameters.get(stream) || usual[index]!, folder);
        const open = (): number => (index === 0 ? this.#keep(openSync(toBuffer(path), 'r')) : this.#create(path));
        this.descriptors.push(sockets[index] ?? jobStep(`Job error in ${ACTIONS[index]}`, open));
      }
      this.descriptors.push(folderFd);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** VIEW "JOBPID": the names of the output files end in the job's id. */
  numberFiles(pid: number): void {
    for (const path of this.#created.keys()) {
      if (path.startsWith('/dev/')) continue;
      jobStep('Job error in renaming its output', () => renameSync(toBuffer(path), toBuffer(`${path}.${pid}`)));
    }
  }

  close(): void {
    for (const fd of this.#opened) closeSync(fd);
  }

  /** One file for both OUTPUT and ERROR is opened once, so that neither overwrites the other. */
  #create(path: string): number {
    const fd = this.#created.get(path) ?? this.#keep(openSync(toBuffer(path), 'w'));
    this.#created.set(path, fd);
    return fd;
  }

  #keep(fd: number): number {
    this.#opened.push(fd);
    return fd;
  }
}
