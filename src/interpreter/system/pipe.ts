// PIPE devices: a shell command, with this process at the other end of its standard streams.

import { accessSync, closeSync, constants } from 'node:fs';
import { toBuffer } from '../../common/text.js';
import { MError, type DeviceParameter, type OpenRequest, type Runtime } from '../../index.js';
import { expandVariables, readVariable } from '../../os/environment.js';
import { createPipe, stopBlocking } from '../../os/processes.js';
import { Channel, patienceOf } from './channel.js';
import { startShell, userShell, type Child } from './children.js';
import type { Owner } from './owner.js';
import { RecordDevice } from './record-device.js';
import { onFile } from './system-error.js';

/** How long CLOSE waits for the command to end, in seconds. */
const CLOSE_TIMEOUT = 2;
/** $ZCLOSE when the command has not ended by then. */
const STILL_RUNNING = -99;

/** What a PIPE needs of the process that owns it. */
export interface PipeOwner extends Owner {
  readonly beforeChild: () => void;
  readonly runtime: () => Runtime;
  readonly isEnding: () => boolean;
  readonly setZclose: (status: number) => void;
}

const refusal = (name: string, reason: string): MError => new MError('DEVOPENFAIL', name).because(reason);

function isExecutable(path: string): boolean {
  try {
    accessSync(toBuffer(path), constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** PARSE: the first word of each stage must be a program. */
function checkStages({ env }: Owner, name: string, command: string): void {
  const folders = [...(readVariable('PATH') ?? '').split(':'), env.text('dist') ?? '.', '.'];
  for (const stage of command.split(/\|+/)) {
    const word = /^\s*(?:nohup\s+)?([^\s<>&;]*)/.exec(stage)![1]!;
    const path = expandVariables(word);
    const places = path.includes('/') ? [path] : folders.map((folder) => `${folder}/${path}`);
    if (word !== 'cd' && !places.some(isExecutable)) throw refusal(name, `Invalid command string: ${word}`);
  }
}

function checkParameters(owner: Owner, name: string, given: ReadonlyMap<string, string>): void {
  const [command, shell] = [given.get('COMMAND'), given.get('SHELL')];
  if (command === undefined) throw refusal(name, 'Missing command string');
  if (command === '') throw refusal(name, 'Command string has no value');
  for (const parameter of ['SHELL', 'STDERR'])
    if (given.get(parameter) === '') throw refusal(name, `${parameter} parameter has no value`);
  if (shell !== undefined && !isExecutable(shell)) throw refusal(name, `Invalid shell: ${shell}`);
  if (given.has('PARSE')) checkStages(owner, name, command);
}

export class PipeDevice extends RecordDevice {
  readonly mnemonics = { EOF: () => this.#endOutput() };
  readonly #owner: PipeOwner;
  readonly #given: ReadonlyMap<string, string>;
  #child: Child | undefined;

  static open(owner: PipeOwner, { name, parameters }: OpenRequest): PipeDevice {
    const given = new Map<string, string>(parameters.map(({ name, text }) => [name, text]));
    checkParameters(owner, name, given);
    const [ours, theirs]: [number[], number[]] = [[], []];
    const join = (weWrite: boolean): [ours: number, theirs: number] => {
      const ends = onFile(createPipe);
      if (weWrite) ends.reverse();
      ours.push(ends[0]);
      theirs.push(ends[1]);
      stopBlocking(ends[0]);
      return ends;
    };
    try {
      const errorName = given.get('STDERR');
      const input = join(true);
      // What this process will not read goes to its own streams.
      const output = given.has('WRITEONLY') ? undefined : join(false);
      const errors = errorName === undefined ? output : join(false);
      const pipe = new PipeDevice(owner, new Channel(output?.[0], input[0], { patience: patienceOf(owner) }), given);
      pipe.configure(parameters);
      pipe.#start([input[1], output?.[1] ?? 1, errors?.[1] ?? 2]);
      if (errorName !== undefined) {
        const stream = new ErrorStream(new Channel(errors![0], undefined), owner);
        stream.configure(parameters.filter(({ name }) => /^M$|CHSET$|FIXED$|^VARIABLE$/.test(name)));
        stream.isWriteOnly = pipe.isWriteOnly && !owner.dialect.readsStderrOfWriteOnly;
        if (owner.dialect.stderrReplacesDevice) owner.runtime().close(errorName);
        owner.runtime().register(errorName, stream);
      }
      if (pipe.isReadOnly) pipe.channel.closeOutput();
      return pipe;
    } catch (error) {
      for (const fd of ours) closeSync(fd);
      throw error;
    } finally {
      for (const fd of theirs) closeSync(fd);
    }
  }

  private constructor(owner: PipeOwner, channel: Channel, given: ReadonlyMap<string, string>) {
    super(channel, owner);
    this.#owner = owner;
    this.#given = given;
  }

  #start(descriptors: readonly number[]): void {
    const given = this.#given;
    this.#owner.beforeChild();
    this.#child = onFile(() => startShell(given.get('SHELL') ?? userShell(), given.get('COMMAND')!, descriptors));
    Object.assign(this.status, { key: String(this.#child.pid), device: '0' });
  }

  #endOutput(): void {
    this.finishLastLine();
    this.channel.closeOutput();
  }

  protected kind(): (string | false)[] {
    const given = this.#given;
    const texts = ['SHELL', 'COMMAND', 'STDERR'].map((name) => given.has(name) && `${name}="${given.get(name)}"`);
    return ['PIPE', ...texts, ...['INDEPENDENT', 'PARSE'].filter((name) => given.has(name))];
  }

  close(parameters: readonly DeviceParameter[]): void {
    const owner = this.#owner;
    const timeout = parameters.findLast(({ name }) => name === 'TIMEOUT')?.integer ?? CLOSE_TIMEOUT;
    if (timeout <= 0) throw new MError('DEVPARMTOOSMALL');
    this.#endOutput();
    this.channel.close();
    const errorName = this.#given.get('STDERR');
    if (errorName !== undefined && !owner.isEnding()) owner.runtime().close(errorName);
    if (this.#given.has('INDEPENDENT')) return;
    const ending = this.#child?.wait(timeout);
    owner.setZclose(ending ? -ending.signal || ending.status : STILL_RUNNING);
  }
}

class ErrorStream extends RecordDevice {
  override isReadOnly = true;
  readonly isUnlisted = true;

  protected kind(): string[] {
    return ['PIPE'];
  }

  close(): void {
    this.channel.close();
  }
}
