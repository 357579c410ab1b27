// What a JOB's parameters name in the file system: its folder, its three streams and its STARTUP script.

import { closeSync, constants as files, existsSync, fstatSync, openSync, renameSync } from 'node:fs';
import { constants } from 'node:os';
import { normalize } from 'node:path';
import { toBuffer } from '../../common/text.js';
import { MError } from '../../index.js';
import { offsetOf } from '../../os/descriptors.js';
import { peerAddress } from '../../os/sockets.js';
import { inFolder, openFolder } from './paths.js';
import { systemError } from './system-error.js';

const { O_WRONLY, O_CREAT, O_TRUNC, O_APPEND } = files;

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

/** In a JOB whose streams were kept apart: whether both wrote to one file. */
export function hasWrittenTwoWays(): boolean {
  const [output, errors] = [fstatSync(1), fstatSync(2)];
  return (
    output.isFile() && output.ino === errors.ino && output.dev === errors.dev && offsetOf(1) > 0 && offsetOf(2) > 0
  );
}

export class JobStreams {
  /** Standard input, output and error, and then the folder. */
  readonly descriptors: number[] = [];
  /** The path of the STARTUP script. */
  readonly startup: string | undefined;
  readonly #opened: number[] = [];
  readonly #created = new Map<string, number>();

  /** `sockets` has a descriptor for each stream that is not a file. `keepsApart` is for `hasWrittenTwoWays`. */
  constructor(
    routine: string,
    parameters: ReadonlyMap<string, string>,
    sockets: readonly (number | undefined)[],
    keepsApart: boolean,
  ) {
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
      const paths = STREAMS.map((stream, index) => inFolder(parameters.get(stream) || usual[index]!, folder));
      const appends = keepsApart && normalize(paths[1]!) === normalize(paths[2]!);
      for (const [index, path] of paths.entries()) {
        const open = (): number =>
          index === 0 ? this.#keep(openSync(toBuffer(path), 'r')) : this.#create(path, appends);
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

  /** One file for both OUTPUT and ERROR is opened once, or else for appending, so that neither overwrites the other. */
  #create(path: string, appends: boolean): number {
    const flags = O_WRONLY | O_CREAT | O_TRUNC | (appends ? O_APPEND : 0);
    const fd = (appends ? undefined : this.#created.get(path)) ?? this.#keep(openSync(toBuffer(path), flags));
    this.#created.set(path, fd);
    return fd;
  }

  #keep(fd: number): number {
    this.#opened.push(fd);
    return fd;
  }
}
