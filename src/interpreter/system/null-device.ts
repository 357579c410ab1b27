// /dev/null, which keeps $X and $Y as a terminal would, and nothing else.

import { DeviceStatus, MError } from '../../index.js';
import type { Device, DeviceParameter, Format, ReadResult } from '../../index.js';
import { Screen } from './screen.js';

export class NullDevice implements Device {
  readonly status = Object.assign(new DeviceStatus(), { device: '' });
  readonly ignoresMnemonics = true;
  /** It counts bytes even in UTF-8 mode. */
  readonly #screen = new Screen(this.status, false);
  #hasException = false;

  constructor(parameters: readonly DeviceParameter[]) {
    this.use(parameters);
  }

  use(parameters: readonly DeviceParameter[]): void {
    for (const parameter of parameters) {
      if (parameter.name === 'EXCEPTION') this.#hasException = parameter.text !== '';
      else this.#screen.apply(parameter);
    }
  }

  read(): ReadResult {
    const { status } = this;
    const isError = status.zeof || this.#hasException;
    Object.assign(status, { zeof: true, za: isError ? 9 : 0, x: 0, y: status.y + 1 });
    if (isError) throw new MError('IOEOF').withPartial('');
    return { text: '', timedOut: false };
  }

  write(items: readonly (string | Format)[]): void {
    this.status.zeof = false;
    for (const item of items) this.#screen.layOut(item);
  }
}
