// The devices that the host brings to the runtime: standard input and output, files and pipes.

import { fstatSync } from 'node:fs';
import { MError, type Device, type OpenRequest, type PrincipalSide, type ReadResult } from '../../index.js';
import type { Machine } from '../process/machine.js';
import { Channel } from './channel.js';
import { openFile } from './file.js';
import { PipeDevice } from './pipe.js';
import { RecordDevice } from './record-device.js';

class StandardStream extends RecordDevice {
  override isStream = true;
  override wrap = false;

  close(): void {
    this.finishLine();
  }

  protected override reachEnd(): ReadResult {
    if (this.status.zeof) throw new MError('NOPRINCIO', 'READ from', 0, 'a file', 'end of file');
    return super.reachEnd();
  }
}

export class HostDevices {
  /** Set once the process is closing all its devices. */
  isEnding = false;
  readonly #machine: Machine;
  readonly #pipes = new Map<string, PipeDevice>();

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  principal(unread: string | undefined): { input: PrincipalSide; output: PrincipalSide } {
    const side = (fd: number, channel: Channel): PrincipalSide =>
      fstatSync(fd).isSocket()
        ? { fd, unread: fd === 0 ? unread : '' }
        : new StandardStream(channel, this.#machine.utf8);
    return { input: side(0, new Channel(0, undefined)), output: side(1, new Channel(undefined, 1)) };
  }

  open(request: OpenRequest): Device {
    const { name, type, parameters } = request;
    this.#pipes.delete(name);
    if (type === '') return openFile(name, parameters, this.#machine.utf8);
    if (type.toUpperCase() !== 'PIPE') throw new MError('INVMNEMCSPC', type);
    const pipe = PipeDevice.open(this.#machine, request);
    this.#pipes.set(name, pipe);
    return pipe;
  }

  /** WRITE /EOF, which means nothing to other devices. */
  endOutput(name: string): void {
    this.#pipes.get(name)?.endOutput();
  }
}
