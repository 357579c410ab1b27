// Transfers of control that travel down the stack as exceptions.

import type { Action } from '../compiler/source.js';
import type { Frame } from './frame.js';

/** Ends the process. */
export class Halt extends Error {
  constructor(readonly status: number) {
    super('HALT');
  }
}

/** Drops the frames above one, which then goes on as `resume` says. */
export class Jump extends Error {
  constructor(
    readonly frame: Frame,
    readonly resume: Action,
  ) {
    super('ZGOTO');
  }
}
