// The devices that the host brings to the runtime, and the way in to system/, which knows nothing of M's frames or syntax.
//
// Devices: a channel.ts moves bytes, record-device.ts and record-format.ts cut them into records, and file.ts, pipe.ts
// and the streams here add their OPEN and CLOSE. terminal.ts and null-device.ts have a screen.ts in place of records.
// Nothing is buffered on the way out, and each wait is a step for the runtime, so an interrupt can break into it.
//
// Processes: children.ts starts and reaps every child, and spare.ts and job-streams.ts make a JOB of one.
// A child gets three streams and no other descriptor. Every name and variable is a string of bytes.

import { fstatSync, type Stats } from 'node:fs';
import {
  MError,
  type Device,
  type DeviceParameter,
  type OpenRequest,
  type Outcome,
  type PrincipalSide,
  type ReadResult,
  type RuntimeOptions,
  type SocketInTransit,
} from '../../index.js';
import { isTerminal, terminalName } from '../../os/terminal.js';
import { Channel } from './channel.js';
import { DiskDevice } from './disk-device.js';
import { openFile } from './file.js';
import type { Owner } from './owner.js';
import { PipeDevice, type PipeOwner } from './pipe.js';
import { Terminal } from './terminal.js';

/** One side of the principal device. */
class StandardStream extends DiskDevice {
  constructor(channel: Channel, owner: Owner) {
    super(channel, owner);
    Object.assign(this.format, { isStream: true, wrap: false });
  }

  /** Each side gets every deviceparameter, and takes those that are about its own position. */
  protected override apply(parameter: DeviceParameter): void {
    const forOtherSide = this.channel.input === undefined ? /^(?:IN)?(?:SEEK|REWIND)$|FOLLOW$/ : /^OUT|^TRUNCATE$/;
    if (!forOtherSide.test(parameter.name)) super.apply(parameter);
  }

  override zkey(): string {
    return '';
  }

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
  /** The principal device, if it is a terminal both ways. */
  terminal: Terminal | undefined;
  /** The input side of the principal device, if that is a terminal. */
  keyboard: Terminal | undefined;
  /** $ZIO of the principal device. */
  principalName = '0';
  /** The sides of the principal device that are sockets. */
  readonly principalSockets: ('zpin' | 'zpout')[] = [];
  readonly #owner: PipeOwner;

  constructor(owner: Omit<PipeOwner, 'isEnding'>) {
    this.#owner = { ...owner, isEnding: () => this.isEnding };
  }

  principal(sockets: readonly Omit<SocketInTransit, 'fd'>[] | undefined): NonNullable<RuntimeOptions['principal']> {
    const owner = this.#owner;
    const [input, output] = [fstatSync(0), fstatSync(1)];
    const side = (fd: 0 | 1, found: Stats): PrincipalSide => {
      if (found.isSocket()) {
        this.principalSockets.push(fd === 0 ? 'zpin' : 'zpout');
        return { ...sockets?.[fd], fd };
      }
      if (found.isCharacterDevice() && isTerminal(fd)) return new Terminal(new Channel(fd, fd), owner);
      return new StandardStream(fd === 0 ? new Channel(0, undefined) : new Channel(undefined, 1), owner);
    };
    if (input.isCharacterDevice() && input.rdev === output.rdev && isTerminal(0)) {
      this.keyboard = this.terminal = new Terminal(new Channel(0, 1), owner);
      return { input: this.terminal, output: this.terminal, name: (this.principalName = terminalName(0) ?? '0') };
    }
    const sides = { input: side(0, input), output: side(1, output) };
    if (sides.input instanceof Terminal) this.keyboard = sides.input;
    return sides;
  }

  open(request: OpenRequest): Outcome<Device | undefined> {
    const { type } = request;
    if (type === '') return openFile(request, this.#owner);
    if (type.toUpperCase() !== 'PIPE') throw new MError('INVMNEMCSPC', type);
    return PipeDevice.open(this.#owner, request);
  }
}
