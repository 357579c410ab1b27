// A host's device with a page in front of it, which keeps $X and $Y and turns formats into text.

import type { Device, DeviceStatus, Format, ReadRequest, ReadResult } from './device.js';
import type { DeviceParameter } from './parameters.js';
import { stepsOf, type Outcome, type Steps } from './steps.js';
import { M, UTF8, type Charset } from './text/charsets.js';
import { Page } from './text/page.js';

export class LaidOutDevice implements Device {
  readonly status: DeviceStatus;
  readonly #device: Device;
  readonly #page: Page;
  readonly #isUtf8Mode: boolean;

  /** `parameters` are those of the OPEN that made the device. */
  constructor(device: Device, isUtf8Mode: boolean, parameters: readonly DeviceParameter[]) {
    this.status = device.status;
    this.#device = device;
    this.#isUtf8Mode = isUtf8Mode;
    this.#page = new Page(this.status);
    this.#page.wrap = false;
    for (const parameter of parameters) this.#page.apply(parameter);
  }

  get utf8(): { input: boolean; output: boolean } {
    return this.#device.utf8 ?? { input: true, output: true };
  }

  get mnemonics(): NonNullable<Device['mnemonics']> {
    return this.#device.mnemonics ?? {};
  }

  get ignoresMnemonics(): boolean {
    return this.#device.ignoresMnemonics ?? false;
  }

  get isUnlisted(): boolean {
    return this.#device.isUnlisted ?? false;
  }

  *read(request: ReadRequest): Steps<ReadResult> {
    const charset = this.#charset('input');
    const result = yield* stepsOf(this.#device.read({ ...request, utf8: charset === UTF8 }));
    if (this.status.zb === '') this.#page.passOver(charset.measure(result.text, Infinity).characters);
    else this.#page.newLine();
    return result;
  }

  write(items: readonly (string | Format)[]): Outcome<void> {
    const charset = this.#charset('output');
    const { x, y } = this.status;
    let text = '';
    try {
      for (const item of items) text += this.#page.layOutAs(item, charset, '\n', '\f');
    } catch (error) {
      Object.assign(this.status, { x, y }); // Nothing is written.
      throw error;
    }
    return this.#device.write([text]);
  }

  use(parameters: readonly DeviceParameter[]): Outcome<void> {
    for (const parameter of parameters) this.#page.apply(parameter);
    return this.#device.use?.(parameters);
  }

  close(parameters: readonly DeviceParameter[]): void {
    this.#device.close?.(parameters);
  }

  zkey(): string {
    return this.#device.zkey?.() ?? '';
  }

  show(): string[] {
    return this.#device.show?.() ?? [];
  }

  #charset(side: 'input' | 'output'): Charset {
    return this.#isUtf8Mode && this.utf8[side] ? UTF8 : M;
  }
}
