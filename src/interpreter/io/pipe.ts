// PIPE devices. Node has no pipe() and reaps a child only on its event loop, so the pipes are FIFOs whose names are
// removed at once, and a shell in the background waits for the command and reports on it.

import { closeSync, constants, existsSync, openSync, readSync, rmSync } from 'node:fs';
import { MError, type DeviceParameter, type OpenRequest } from '../../index.js';
import type { Machine } from '../process/machine.js';
import { runProgram, toArgument, userShell } from '../process/processes.js';
import { Channel } from './channel.js';
import { RecordDevice } from './record-device.js';
import { onFile } from './system-error.js';

const { O_RDONLY, O_WRONLY, O_NONBLOCK } = constants;
const SUPERVISOR = `(
  "$0" -c "$1" <&4 >&5 2>&6 3>&- 4<&- 5>&- 6>&- &
  exec 4<&- 5>&- 6>&-
  echo $!; exec >&3; wait $!; echo $?
) &`;
/** How long CLOSE waits for the command to end, in seconds. */
const CLOSE_TIMEOUT = 2;

interface Ends {
  /** This end does not block. */
  readonly ours: number;
  readonly theirs: number;
}

function openFifo(path: string, weWrite: boolean): Ends {
  const reader = openSync(path, O_RDONLY | O_NONBLOCK);
  const writer = openSync(path, weWrite ? O_WRONLY | O_NONBLOCK : O_WRONLY);
  if (!weWrite) return { ours: reader, theirs: writer };
  const theirs = openSync(path, O_RDONLY);
  closeSync(reader);
  return { ours: writer, theirs };
}

/** The first is written by this process, and the others are read. */
function makePipes(folder: string, count: number): Ends[] {
  const paths = Array.from({ length: count }, (_, index) => `${folder}/pipe.${process.pid}.${index}`);
  runProgram('mkfifo', ['-m', '600', ...paths], {});
  try {
    return onFile(() => paths.map((path, index) => openFifo(path, index === 0)));
  } finally {
    for (const path of paths) rmSync(path, { force: true });
  }
}

function checkCommand(name: string, command: string | undefined, parses: boolean): string {
  if (!command) throw new MError('DEVOPENFAIL', name).because('Missing command string');
  const folders = (process.env.PATH ?? '').split(':');
  for (const stage of parses ? command.split('|') : []) {
    const [word = ''] = stage.trim().split(/\s/);
    const isFound = word.includes('/')
      ? existsSync(word)
      : word === 'cd' || folders.some((folder) => existsSync(`${folder}/${word}`));
    if (!isFound) throw new MError('DEVOPENFAIL', name).because(`Invalid command string: ${word}`);
  }
  return command;
}

export class PipeDevice extends RecordDevice {
  readonly #machine: Machine;
  readonly #given: ReadonlyMap<string, string>;
  /** Gives the command's exit status when it ends. */
  readonly #report: number;

  static open(machine: Machine, { name, parameters }: OpenRequest): PipeDevice {
    const given = new Map<string, string>(parameters.map(({ name, text }) => [name, text]));
    const command = checkCommand(name, given.get('COMMAND'), given.has('PARSE'));
    const errorName = given.get('STDERR');
    const pipes = makePipes(machine.location.directory, errorName === undefined ? 3 : 4);
    const [input, output, report, errors = output] = pipes as [Ends, Ends, Ends, Ends?];
    const channel = new Channel(output.ours, input.ours);
    try {
      const words = ['-c', SUPERVISOR, toArgument(given.get('SHELL') ?? '') || userShell(), toArgument(command)];
      const stdio = [report, input, output, errors].map(({ theirs }) => theirs);
      const { stdout } = runProgram('/bin/sh', words, { stdio: ['ignore', 'pipe', 'ignore', ...stdio] });
      const pipe = new PipeDevice(machine, channel, given, report.ours);
      pipe.status.key = String(stdout).trim();
      pipe.use(parameters);
      if (errorName !== undefined)
        machine.runtime.register(errorName, new ErrorStream(new Channel(errors.ours, undefined), machine.utf8));
      if (given.has('READONLY')) channel.closeOutput();
      return pipe;
    } catch (error) {
      for (const { ours } of pipes) closeSync(ours);
      throw error;
    } finally {
      for (const { theirs } of pipes) closeSync(theirs);
    }
  }

  private constructor(machine: Machine, channel: Channel, given: ReadonlyMap<string, string>, report: number) {
    super(channel, machine.utf8);
    this.#machine = machine;
    this.#given = given;
    this.#report = report;
  }

  override read(request: Parameters<RecordDevice['read']>[0]): ReturnType<RecordDevice['read']> {
    if (this.#given.has('WRITEONLY')) throw new MError('DEVICEWRITEONLY');
    return super.read(request);
  }

  /** WRITE /EOF */
  endOutput(): void {
    this.finishLine();
    this.channel.closeOutput();
  }

  override show(): string[] {
    const given = this.#given;
    const texts = ['SHELL', 'COMMAND', 'STDERR'].map((name) => given.has(name) && `${name}="${given.get(name)}"`);
    const flags = ['INDEPENDENT', 'PARSE'].filter((name) => given.has(name));
    return [this.describe(['PIPE', ...texts, ...flags], given.has('READONLY'))];
  }

  close(parameters: readonly DeviceParameter[]): void {
    const { runtime, settings, devices } = this.#machine;
    const errorName = this.#given.get('STDERR');
    try {
      this.finishLine();
    } catch {
      // The command has ended, and wants no more.
    }
    this.channel.close();
    if (errorName !== undefined && !devices.isEnding) runtime.close(errorName);
    const timeout = parameters.findLast(({ name }) => name === 'TIMEOUT')?.integer ?? CLOSE_TIMEOUT;
    if (!this.#given.has('INDEPENDENT')) settings.set('ZCLOSE', exitStatus(this.#report, timeout));
    closeSync(this.#report);
  }
}

class ErrorStream extends RecordDevice {
  close(): void {
    this.channel.close();
  }
}

/** $ZCLOSE: the status, or minus the signal, or -99 if the command has not ended in time. */
function exitStatus(report: number, timeout: number): number {
  const [text, pause] = [Buffer.alloc(8), new Int32Array(new SharedArrayBuffer(4))];
  for (
    const deadline = performance.now() + timeout * 1000;
    performance.now() < deadline;
    Atomics.wait(pause, 0, 0, 1)
  ) {
    try {
      const status = Number(text.toString('latin1', 0, readSync(report, text)));
      return status > 128 && status <= 128 + 64 ? 128 - status : status;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
    }
  }
  return -99;
}
